#include "server/queries/briefing_posts.h"

#include <algorithm>
#include <map>
#include <memory>
#include <utility>

#include "engine/briefing/subject.h"
#include "engine/words/naming.h"
#include "engine/words/query_terms.h"
#include "server/base/task_mutex.h"
#include "server/graphs/footprint.h"
#include "server/queries/hidden.h"
#include "server/queries/snapshot_posts.h"
#include "storage/graph_codec.h"
#include "util/status.h"

namespace himag {
namespace {

using briefing::PostFacts;

// A place in an IndexCache for an index whose building may fail or take long.
template <typename Index>
class CostlyIndex {
 public:
  // Unless the index exists, calls `build`.
  absl::StatusOr<const Index*> Get(
      absl::FunctionRef<absl::StatusOr<Index>()> build) const {
    LOCK_OR_RETURN(mutex_);
    if (index_ == nullptr) {
      ASSIGN_OR_RETURN(Index built, build());
      index_ = std::make_unique<const Index>(std::move(built));
    }
    return index_.get();
  }

 private:
  mutable TaskMutex mutex_;
  mutable std::unique_ptr<const Index> index_ GUARDED_BY(mutex_);
};

struct WordsOfView {
  const PostWords& words;
  briefing::TagTerms tags;
};

// An index of a view.
struct KeptTopicNames {
  mutable Mutex mutex;
  mutable std::map<uint32_t, std::string> names
      GUARDED_BY(mutex);  // By cluster.
};

absl::StatusOr<PostFacts> ReadPostFacts(const storage::GraphStore& store,
                                        const NodeLog& nodes,
                                        const Context& context) {
  Reservation memory;
  RETURN_IF_ERROR(
      memory.Add("finding the posts' voices", PostFacts::PeakBytesFor(nodes)));
  std::vector<storage::TextReader> readers(context.threads,
                                           storage::TextReader(store));
  const auto read = [&](uint32_t revision,
                        int worker) -> absl::StatusOr<briefing::PostBody> {
    if (nodes.revision(revision).fingerprint == 0) return briefing::PostBody();
    ASSIGN_OR_RETURN(const std::string_view bytes,
                     readers[worker].Read(revision));
    ASSIGN_OR_RETURN(storage::PostText text, storage::DecodeText(bytes));
    return briefing::PostBody{text.caption, std::move(text.attributes)};
  };
  return PostFacts::Find(nodes, read, context);
}

}  // namespace

BriefingPosts::BriefingPosts(const storage::GraphStore& store,
                             const SnapshotView& view, Context context,
                             const PostFacts& facts)
    : store_(&store),
      view_(&view),
      context_(std::move(context)),
      facts_(&facts) {}

absl::StatusOr<BriefingPosts> BriefingPosts::Of(
    const storage::GraphStore& store, const SnapshotView& view,
    Context context) {
  const auto build = [&] {
    return ReadPostFacts(store, view.nodes(), context);
  };
  ASSIGN_OR_RETURN(const PostFacts* facts,
                   view.indexes().Get<CostlyIndex<PostFacts>>().Get(build));
  return BriefingPosts(store, view, std::move(context), *facts);
}

absl::StatusOr<Reservation> BriefingPosts::ClaimForAnswer() const {
  Reservation memory;
  RETURN_IF_ERROR(
      memory.Add("the answer", NodeWorkBytes(view_->nodes().size())));
  return memory;
}

absl::StatusOr<briefing::WordedPosts> BriefingPosts::Worded() const {
  const auto build = [&]() -> absl::StatusOr<WordsOfView> {
    SnapshotPosts posts(*store_, *view_);
    ASSIGN_OR_RETURN(
        const TermReader* reader,
        TermsForQueries(posts.ToLink(), view_->indexes(), context_));
    return WordsOfView{reader->words(), {*facts_, reader->words()}};
  };
  // The words claim their memory through the context, as they are read.
  ASSIGN_OR_RETURN(const WordsOfView* index,
                   view_->indexes().Get<CostlyIndex<WordsOfView>>().Get(build));
  return briefing::WordedPosts{*facts_, index->words, index->tags};
}

absl::StatusOr<std::vector<bool>> BriefingPosts::PostsAbout(
    std::string_view text) const {
  ASSIGN_OR_RETURN(const briefing::WordedPosts all, Worded());
  return view_->indexes()
      .Get<briefing::SubjectFinder>(all, view_->similarity())
      .PostsAbout(text);
}

absl::StatusOr<std::vector<briefing::Suggestion>> BriefingPosts::SuggestTags(
    std::string_view caption, briefing::PostList posts) const {
  ASSIGN_OR_RETURN(const briefing::WordedPosts all, Worded());
  return view_->indexes()
      .Get<briefing::TagSuggester>(all, view_->similarity())
      .Suggest(caption, posts);
}

absl::StatusOr<std::string> BriefingPosts::NameOf(uint32_t cluster) const {
  const auto& kept = view_->indexes().Get<KeptTopicNames>();
  if (const MutexLock lock(kept.mutex); kept.names.contains(cluster))
    return kept.names.at(cluster);
  RETURN_IF_ERROR(context_.Progress("naming topics", 0));
  RETURN_IF_ERROR(
      Worded().status());  // Unlike NameTopic(), it can be cancelled.
  SnapshotPosts posts(*store_, *view_);
  ASSIGN_OR_RETURN(
      const TopicName topic,
      NameTopic(posts.ToLink(), view_->indexes(), view_->MembersOf(cluster)));
  const MutexLock lock(kept.mutex);
  kept.names.emplace(cluster, topic.name);
  return topic.name;
}

HiddenPosts::HiddenPosts(const Curation& curation, const SnapshotView& view,
                         Exceptions shown)
    : hidden_(view.nodes().node_limit()) {
  for (const auto& [key, mark] : curation.clusters) {
    if (!mark.hidden || key.clustering != view.clustering_number()) continue;
    const uint32_t cluster = view.FindCluster(key.id);
    if (cluster == kNone || cluster == shown.cluster) continue;
    for (const uint32_t node : view.MembersOf(cluster)) hidden_[node] = true;
  }
  if (curation.hidden_authors.empty()) return;
  const NodeLog& nodes = view.nodes();
  const std::vector<bool> authors = HiddenAuthors(curation, nodes);
  nodes.ForEach([&](uint32_t node) {
    const uint32_t author = nodes.Of(node).author;
    if (author != kNone && author != shown.author && authors[author])
      hidden_[node] = true;
  });
}

std::vector<uint32_t> HiddenPosts::RemoveFrom(briefing::PostList posts) const {
  std::vector<uint32_t> shown;
  shown.reserve(posts.size());
  for (const uint32_t node : posts) {
    if (!hidden_[node]) shown.push_back(node);
  }
  return shown;
}

std::vector<uint32_t> ShownMembersOf(const Curation& curation,
                                     const SnapshotView& view,
                                     uint32_t cluster) {
  std::vector<uint32_t> members = view.MembersOf(cluster);
  if (curation.hidden_authors.empty()) return members;
  const NodeLog& nodes = view.nodes();
  const auto is_hidden = [&](uint32_t node) {
    const uint32_t author = nodes.Of(node).author;
    return author != kNone &&
           curation.hidden_authors.contains(nodes.authors()[author]);
  };
  if (!std::ranges::all_of(members, is_hidden))
    std::erase_if(members, is_hidden);
  return members;
}

uint32_t MainClusterOf(const SnapshotView& view, briefing::PostList posts) {
  std::map<uint32_t, size_t> counts;
  for (const uint32_t node : posts)
    ++counts[view.SelectedCluster(view.RowOf(node))];
  counts.erase(kNone);
  const auto most = std::ranges::max_element(
      counts, {}, [](const auto& entry) { return entry.second; });
  const bool found = most != counts.end() && 3 * most->second >= posts.size();
  return found ? most->first : kNone;
}

}  // namespace himag
