#include "engine/words/word_links.h"

#include <algorithm>
#include <memory>
#include <utility>

#include "engine/neighbor_links.h"
#include "engine/words/neighbor_lists.h"
#include "engine/words/neighbor_search.h"
#include "engine/words/query_terms.h"
#include "engine/words/term_index.h"
#include "engine/words/term_reader.h"
#include "engine/words/word_cohesion.h"
#include "engine/words/word_estimate.h"
#include "util/assert.h"
#include "util/status.h"

namespace himag {
namespace {

struct WordLinkCache final : LinkCache {
  uint64_t bytes() const override { return reader.bytes() + lists.bytes(); }

  TermReader reader;
  NeighborLists lists;
};

absl::StatusOr<NeighborLists> LoadNeighborLists(const NodeLog& nodes,
                                                const LinkStore& store,
                                                const Context& context) {
  ASSIGN_OR_RETURN(const std::vector<std::string> steps, store.ReadSteps());
  NeighborLists lists;
  for (size_t step = 0; step < steps.size(); ++step) {
    RETURN_IF_ERROR(context.Progress("loading links",
                                     static_cast<double>(step) / steps.size()));
    RETURN_IF_ERROR(lists.Replay(steps[step], nodes, context.threads));
  }
  return lists;
}

// One update of the links.
class WordLinkUpdate {
 public:
  WordLinkUpdate(const LinkInput& input, LinkStore& store,
                 const Context& context)
      : input_(input), store_(store), context_(context) {}

  absl::StatusOr<std::unique_ptr<Links>> Run() {
    ASSIGN_OR_RETURN(const NeighborLists::Plan plan, PlanStep());
    RETURN_IF_ERROR(
        cache_->reader.Update(input_, context_, cache_->lists.bytes()));
    LinkProgress& progress = store_.progress;
    const bool up_to_date = progress.steps > 0 && plan.gone.empty() &&
                            plan.choosers.empty() &&
                            progress.graph_version == input_.graph_version;
    Encoder record;
    if (!up_to_date) RETURN_IF_ERROR(TakeStep(plan, record));
    RETURN_IF_ERROR(ListEdges());
    progress.graph_version = input_.graph_version;
    progress.pairs = edges_.size();
    if (!up_to_date) store_.AppendStep(record.bytes(), {}, context_.threads);
    return std::make_unique<NeighborLinks>(input_.nodes, std::move(edges_),
                                           &cache_->reader.words());
  }

 private:
  // Takes the lists from the cache or the store, or else starts an epoch.
  absl::StatusOr<NeighborLists::Plan> PlanStep() {
    LinkProgress& progress = store_.progress;
    const NodeLog& nodes = input_.nodes;
    if (!input_.rebuild && progress.steps > 0 &&
        progress.similarity_version == input_.similarity_version) {
      cache_ = dynamic_cast<WordLinkCache*>(store_.cache.get());
      if (cache_ == nullptr) {
        EmptyCache();
        ASSIGN_OR_RETURN(cache_->lists,
                         LoadNeighborLists(nodes, store_, context_));
      }
      NeighborLists::Plan plan = cache_->lists.PlanStep(nodes);
      if (!cache_->lists.IsOutgrown(nodes, plan)) return plan;
    }
    EmptyCache();
    progress = {.epoch = progress.epoch + 1,
                .similarity_version = input_.similarity_version};
    return cache_->lists.PlanStep(nodes);
  }

  void EmptyCache() {
    auto cache = std::make_unique<WordLinkCache>();
    cache_ = cache.get();
    store_.cache = std::move(cache);
  }

  absl::Status TakeStep(const NeighborLists::Plan& plan, Encoder& record) {
    const NodeLog& nodes = input_.nodes;
    const TermReader& reader = cache_->reader;
    std::vector<WordList> lists;
    if (!plan.choosers.empty()) {
      // A list, and its part of the record.
      constexpr uint64_t kBytesPerList = 2 * sizeof(WordLink) * kWordNeighbors;
      RETURN_IF_ERROR(context_.CheckMemory(
          "linking posts by their words",
          cache_->bytes() + TermIndex::BytesFor(nodes, reader) +
              context_.threads * BytesOfWordSearch(nodes, reader) +
              kBytesPerList * plan.choosers.size()));
      RETURN_IF_ERROR(context_.Progress("indexing words", 0));
      const TermIndex index(nodes, reader);
      std::vector<uint8_t> has_list(nodes.node_limit(), 1);
      for (const uint32_t node : plan.choosers) has_list[node] = 0;
      ASSIGN_OR_RETURN(lists, ChooseWordNeighbors(nodes, index, plan.choosers,
                                                  has_list, context_));
    }
    cache_->lists.TakeStep(nodes, plan, std::move(lists), context_.threads,
                           record);
    return absl::OkStatus();
  }

  absl::Status ListEdges() {
    constexpr uint32_t kNodesPerRound = 4096;
    const NeighborLists& lists = cache_->lists;
    // Untouched pages cost nothing.
    edges_.reserve(std::min<uint64_t>(
        lists.link_count(), context_.memory_budget / kPeakBytesPerEdge));
    for (uint32_t node = 0; node < lists.node_limit(); ++node) {
      lists.AppendEdgesOf(node, edges_);
      const uint32_t done = node + 1;
      if (done % kNodesPerRound != 0 && done != lists.node_limit()) continue;
      RETURN_IF_ERROR(context_.Progress(
          "listing edges", static_cast<double>(done) / lists.node_limit()));
      RETURN_IF_ERROR(context_.CheckEdges(
          edges_.size(), cache_->bytes() + edges_.size() * kPeakBytesPerEdge));
    }
    return absl::OkStatus();
  }

  const LinkInput& input_;
  LinkStore& store_;
  const Context& context_;
  WordLinkCache* cache_ = nullptr;  // The store's.
  EdgeList edges_;
};

class WordKind final : public LinkKind {
 public:
  std::string_view name() const override { return "words"; }
  bool belongs_to_clustering() const override { return true; }
  bool finds_edges() const override { return true; }

  absl::StatusOr<std::unique_ptr<Links>> Update(
      const LinkInput& input, LinkStore& store,
      const Context& context) const override {
    return WordLinkUpdate(input, store, context).Run();
  }

  void SetCohesion(const LinkInput& /*input*/, const LinkCache* cache,
                   int threads, Hierarchy& hierarchy) const override {
    ASSERT(cache != nullptr);
    const TermReader& reader =
        dynamic_cast<const WordLinkCache&>(*cache).reader;
    SetCohesionFromWords(reader.words(), threads, hierarchy);
  }

  absl::StatusOr<std::unique_ptr<LinkCache>> ReadForCohesion(
      const LinkInput& input, const Context& context) const override {
    auto cache = std::make_unique<WordLinkCache>();
    RETURN_IF_ERROR(cache->reader.Update(input, context));
    return cache;
  }

  void ShareWithQueries(const LinkCache& cache,
                        const IndexCache& indexes) const override {
    SetTermsForQueries(dynamic_cast<const WordLinkCache&>(cache).reader,
                       indexes);
  }

  absl::StatusOr<LinkEstimate> Estimate(const LinkInput& input,
                                        const Context& context) const override {
    return EstimateWordLinks(input, context);
  }

  absl::Status ForEachPair(const LinkInput& input, const LinkStore& store,
                           const Context& context,
                           PairVisitor visit) const override {
    const NodeLog& nodes = input.nodes;
    ASSIGN_OR_RETURN(const NeighborLists lists,
                     LoadNeighborLists(nodes, store, context));
    return VisitUnpurgedEdges(nodes, lists, lists, visit);
  }

  absl::StatusOr<uint32_t> Verify(const LinkInput& input,
                                  const LinkStore& store,
                                  const Context& context) const override {
    RETURN_IF_ERROR(LoadNeighborLists(input.nodes, store, context).status());
    return input.nodes.node_limit();
  }

  absl::StatusOr<std::vector<Neighbor>> Nearest(const LinkInput& input,
                                                const IndexCache& indexes,
                                                const NewPost& post,
                                                size_t limit) const override {
    return NearestByWords(input, indexes, post, limit);
  }
};

}  // namespace

const LinkKind& WordLinkKind() {
  static const WordKind kind;
  return kind;
}

}  // namespace himag
