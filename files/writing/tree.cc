#include "files/writing/tree.h"

#include <algorithm>
#include <optional>
#include <string_view>

#include "util/status.h"

namespace himag::files {

std::vector<std::string> AssignedColumns(bool assigns,
                                         std::vector<std::string> before) {
  if (assigns) before.insert(before.end(), {"assigned", "score"});
  return before;
}

void PrintAssigned(const Assignment* assignment, RowPrinter& printer) {
  if (assignment == nullptr) {
    printer.Bool(false).Null();
  } else {
    printer.Bool(true).Number(assignment->score);
  }
}

absl::Status Tree::Add(v1::ReadTreeResponse& part) {
  for (std::string& id : *part.mutable_row_ids())
    rows_.push_back(std::move(id));
  for (Entry& entry : *part.mutable_entries()) {
    const v1::Cluster& cluster = entry.cluster();
    if (cluster.begin_row() < 0 || cluster.begin_row() > cluster.end_row() ||
        cluster.end_row() > std::ssize(rows_) ||
        std::ranges::any_of(entry.extra_rows(),
                            [&](size_t row) { return row >= rows_.size(); })) {
      return Internal("cluster {} has rows that were not sent", cluster.id());
    }
    entries_.push_back(std::move(entry));
  }
  return absl::OkStatus();
}

const Assignment* Tree::AssignmentOf(const std::string& id) const {
  if (!assignments_) return nullptr;
  const auto found = assignments_->find(id);
  return found == assignments_->end() ? nullptr : &found->second;
}

std::map<int64_t, std::vector<std::string>> Tree::AssignedNodes() const {
  std::map<int64_t, std::vector<std::string>> nodes;
  if (!assignments_) return nodes;
  for (const auto& [id, assignment] : *assignments_) {
    nodes[assignment.cluster].push_back(id);
  }
  return nodes;
}

std::vector<uint32_t> Tree::MembersOf(const Entry& entry) const {
  const v1::Cluster& cluster = entry.cluster();
  std::vector<uint32_t> members;
  members.reserve(cluster.end_row() - cluster.begin_row());
  for (int64_t row = cluster.begin_row(); row < cluster.end_row(); ++row) {
    if (!rows_[row].empty()) members.push_back(row);
  }
  for (const uint32_t row : entry.extra_rows()) {
    if (!rows_[row].empty()) members.push_back(row);
  }
  return members;
}

std::vector<int64_t> Tree::SelectedClusters() const {
  std::vector<int64_t> ids(rows_.size());
  for (const Entry& entry : entries_) {
    const v1::Cluster& cluster = entry.cluster();
    if (!cluster.selected()) continue;
    std::fill(ids.begin() + cluster.begin_row(),
              ids.begin() + cluster.end_row(), cluster.id());
    for (const uint32_t row : entry.extra_rows()) {
      if (ids[row] == 0) ids[row] = cluster.id();
    }
  }
  return ids;
}

absl::Status WriteClusters(const Tree& tree, Format format, std::FILE* out,
                           const std::map<int64_t, v1::Cluster>* topics) {
  std::vector<std::string> columns = {
      "id", "parent", "parents", "size", "stability", "cohesion", "selected"};
  if (topics != nullptr) columns.insert(columns.end(), {"name", "terms"});
  columns.emplace_back("members");
  if (tree.assignments()) columns.insert(columns.end(), {"assigned", "scores"});
  auto assigned = tree.AssignedNodes();
  RowPrinter printer(format, std::move(columns), out);
  std::vector<std::string_view> members;
  for (const Tree::Entry& entry : tree.entries()) {
    const v1::Cluster& cluster = entry.cluster();
    members.clear();
    for (const uint32_t row : tree.MembersOf(entry)) {
      members.push_back(tree.rows()[row]);
    }
    printer.Integer(cluster.id());
    (cluster.parent_id() == 0 ? printer.Null()
                              : printer.Integer(cluster.parent_id()))
        .Integers({cluster.parent_ids().data(),
                   static_cast<size_t>(cluster.parent_ids_size())})
        .Integer(cluster.size())
        .Number(cluster.has_stability() ? std::optional(cluster.stability())
                                        : std::nullopt)
        .Number(cluster.cohesion())
        .Bool(cluster.selected());
    if (topics != nullptr) {
      const auto topic = topics->find(cluster.id());
      PrintTopic(topic == topics->end() ? cluster : topic->second, printer);
    }
    printer.Texts(members);
    if (!tree.assignments()) continue;
    std::vector<double> scores;
    for (const std::string& id : assigned[cluster.id()]) {
      scores.push_back(tree.AssignmentOf(id)->score);
    }
    printer.Texts(assigned[cluster.id()]).Numbers(scores);
  }
  return printer.Finish();
}

RowPrinter& PrintTopic(const v1::Cluster& cluster, RowPrinter& printer) {
  const std::vector<std::string_view> terms(cluster.terms().begin(),
                                            cluster.terms().end());
  if (cluster.title().empty()) return printer.Null().Texts(terms);
  return printer.Text(cluster.title()).Texts(terms);
}

}  // namespace himag::files
