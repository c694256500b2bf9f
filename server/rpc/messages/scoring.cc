#include "server/rpc/messages/scoring.h"

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <map>
#include <mutex>
#include <set>

#include "absl/cleanup/cleanup.h"
#include "server/base/task.h"
#include "server/graphs/batch.h"
#include "storage/label_store.h"

namespace himag::rpc {
namespace {

// Finds nodes by id, and remembers the ids that are missing.
class NodeFinder {
 public:
  explicit NodeFinder(const NodeLog& nodes) : nodes_(nodes) {}

  uint32_t operator()(std::string_view id) {
    const uint32_t node = nodes_.Find(id);
    if (node == kNone) missing_.insert(id);
    return node;
  }

  const std::set<std::string_view>& missing() const { return missing_; }

 private:
  const NodeLog& nodes_;
  std::set<std::string_view> missing_;
};

absl::Status AddClasses(const v1::Labels& given, const Limits& limits,
                        NodeFinder& find, LabelSet& labels) {
  std::map<uint32_t, std::string_view> by_node;
  for (int i = 0; i < given.ids_size(); ++i) {
    const std::string& name = given.classes(i);
    RETURN_IF_ERROR(CheckLength("a class", name, limits));
    const uint32_t node = find(given.ids(i));
    if (node == kNone) continue;
    const std::string_view known = by_node.emplace(node, name).first->second;
    if (known != name) {
      return InvalidArgument("{} is in both {} and {}, but can have one class",
                             Quoted(given.ids(i)), Quoted(known), Quoted(name));
    }
  }
  std::map<std::string_view, uint32_t> numbers;
  for (const auto& [node, name] : by_node) numbers[name] = kNone;
  for (auto& [name, number] : numbers) {
    if (name.empty()) continue;
    number = labels.class_names.size();
    labels.class_names.emplace_back(name);
  }
  for (const auto& [node, name] : by_node) {
    labels.classes.emplace_back(node, numbers[name]);
  }
  return absl::OkStatus();
}

void AddLinks(const v1::Labels& given, NodeFinder& find, LabelSet& labels) {
  for (int i = 0; i < given.link_sources_size(); ++i) {
    const uint32_t a = find(given.link_sources(i));
    const uint32_t b = find(given.link_targets(i));
    if (a == kNone || b == kNone || a == b) continue;
    labels.links.emplace_back(std::min(a, b), std::max(a, b));
  }
  std::ranges::sort(labels.links);
  labels.links.erase(std::ranges::unique(labels.links).begin(),
                     labels.links.end());
}

void SetBackground(const v1::Labels& given, LabelSet& labels) {
  const std::set<std::string_view> background(
      given.background_classes().begin(), given.background_classes().end());
  for (auto& [node, label] : labels.classes) {
    if (label != kNone && background.contains(labels.class_names[label])) {
      label = kNone;
    }
  }
  labels.DropEmptyClasses();
}

absl::StatusOr<LabelSet> Resolve(const Call& call, const Target& target,
                                 NodeFinder& find, const v1::Labels& given) {
  if (given.ids_size() != given.classes_size() ||
      given.link_sources_size() != given.link_targets_size()) {
    return InvalidArgument(
        "give one class for each id, and one link target for each source");
  }
  if (!given.label_set().empty() + !given.ids().empty() +
          !given.link_sources().empty() !=
      1) {
    return InvalidArgument("give one of classes, links and a label set");
  }
  LabelSet labels;
  if (!given.label_set().empty()) {
    ASSIGN_OR_RETURN(labels, FindLabelSet(target, given.label_set()));
    if (labels.classes.empty() && labels.links.empty()) {
      return FailedPrecondition("all nodes of the label set have been erased");
    }
  }
  RETURN_IF_ERROR(AddClasses(given, call.limits(), find, labels));
  AddLinks(given, find, labels);
  if (labels.classes.empty() && labels.links.empty()) {
    if (find.missing().empty()) {
      return InvalidArgument("no link joins two different nodes");
    }
    return InvalidArgument("none is of the graph's nodes; it lacks {}, for one",
                           Quoted(*find.missing().begin()));
  }
  SetBackground(given, labels);
  return labels;
}

}  // namespace

absl::StatusOr<LabelSet> FindLabelSet(const Target& target,
                                      std::string_view name) {
  ASSIGN_OR_RETURN(const Name parts, ParseName(name, kLabelSetPattern));
  if (parts.graph != target.graph->id()) {
    return InvalidArgument("{} belongs to another graph", Quoted(name));
  }
  return storage::LabelStore(target.graph->store()).Get(parts.label_set);
}

absl::StatusOr<LabelSet> ResolveLabels(const Call& call, const Target& target,
                                       const NodeLog& nodes,
                                       std::string_view field,
                                       const v1::Labels& given,
                                       int64_t& unknown) {
  NodeFinder find(nodes);
  absl::StatusOr<LabelSet> labels = Resolve(call, target, find, given);
  RETURN_IF_ERROR(Annotate(labels.status(), field));
  unknown += find.missing().size();
  return labels;
}

absl::Status Compute(const Call& call,
                     absl::FunctionRef<absl::Status(const Context&)> work) {
  // For the whole process, so that these calls cannot crowd out the jobs.
  static std::mutex mutex;
  static std::condition_variable finished;
  static int free_turns = 2;
  {
    Task::Wait wait(Task::Current());
    std::unique_lock lock(mutex);
    while (!finished.wait_for(lock, std::chrono::milliseconds(100),
                              [] { return free_turns > 0; })) {
      RETURN_IF_ERROR(wait.Check("waiting for its turn to compute"));
    }
    --free_turns;
  }
  const absl::Cleanup leave = [] {
    const std::lock_guard lock(mutex);
    ++free_turns;
    finished.notify_one();
  };
  return work(call.MakeContext());
}

void FillScores(const PairScores& scores, v1::PairScores& out) {
  out.set_coverage(scores.Coverage());
  out.set_cluster_count(scores.clusters());
  out.set_point_precision(scores.PointPrecision());
  out.set_edge_precision(scores.EdgePrecision());
  out.set_edge_recall(scores.EdgeRecall());
  out.set_pair_f1(scores.PairF1());
  out.set_ari(scores.Ari());
  out.set_edge_ari(scores.EdgeAri());
}

}  // namespace himag::rpc
