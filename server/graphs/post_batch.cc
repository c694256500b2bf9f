#include "server/graphs/post_batch.h"

#include <algorithm>

#include "engine/data/hashtags.h"
#include "himag/v1/graphs.pb.h"
#include "server/graphs/stored_vectors.h"
#include "storage/graph_codec.h"
#include "util/assert.h"
#include "util/status.h"

namespace himag {
namespace {

// How far a caller's clock may be ahead before its posts count as future ones.
constexpr int64_t kClockSkew = int64_t{5} * 60 * 1'000'000;

absl::StatusOr<int64_t> TimeOf(const v1::Post& post) {
  constexpr int64_t kYear1 = -62'135'596'800;
  constexpr int64_t kYear10000 = 253'402'300'800;
  if (!post.has_post_time()) return kNoTime;
  const google::protobuf::Timestamp& time = post.post_time();
  if (time.seconds() < kYear1 || time.seconds() >= kYear10000 ||
      time.nanos() < 0 || time.nanos() >= 1'000'000'000) {
    return InvalidArgument("post_time is not a time in the years 1 to 9999");
  }
  return time.seconds() * 1'000'000 + time.nanos() / 1000;
}

// Gives the numbers of a batch's dictionary those of the graph's.
class Renumbering {
 public:
  Renumbering(const Dictionary& from, Dictionary& to)
      : from_(from), to_(to), numbers_(from.size(), kNone) {}

  uint32_t operator()(uint32_t number) {
    if (number == kNone) return kNone;
    if (numbers_[number] == kNone) numbers_[number] = to_.Intern(from_[number]);
    return numbers_[number];
  }

 private:
  const Dictionary& from_;
  Dictionary& to_;
  std::vector<uint32_t> numbers_;
};

// A stored post that a batch replaces.
struct Replacement {
  uint32_t old_revision;
  std::string_view new_text;  // Encoded.
};

bool LosesPart(const storage::PostText& before,
               const storage::PostText& after) {
  const auto has_value = [&](std::string_view name) {
    const auto found = std::ranges::lower_bound(
        after.attributes, std::pair(name, std::string_view()));
    return found != after.attributes.end() && found->first == name &&
           !found->second.empty();
  };
  return (!before.caption.empty() && after.caption.empty()) ||
         (!before.url.empty() && after.url.empty()) ||
         std::ranges::any_of(before.attributes, [&](const auto& attribute) {
           return !attribute.second.empty() && !has_value(attribute.first);
         });
}

// How many of the replaced posts have lost a field that they had.
absl::StatusOr<uint64_t> CountBlanked(std::vector<Replacement> replacements,
                                      const BatchTarget& target) {
  const NodeLog& nodes = target.data.nodes;
  // In this order, each block of texts is read once.
  std::ranges::sort(replacements, {}, &Replacement::old_revision);
  storage::TextReader texts(target.store);
  uint64_t blanked = 0;
  for (const auto& [index, new_text] : replacements) {
    const Revision& old = nodes.revision(index);
    const Revision& now = nodes.Of(old.node);
    if ((old.author != kNone && now.author == kNone) ||
        (old.time != kNoTime && now.time == kNoTime) ||
        (old.has_vector() && !now.has_vector()) ||
        (!nodes.revision_tags(index).empty() &&
         nodes.TagsOf(old.node).empty())) {
      ++blanked;
    } else if (old.fingerprint != 0 && old.fingerprint != now.fingerprint) {
      ASSIGN_OR_RETURN(const std::string_view old_text, texts.Read(index));
      ASSIGN_OR_RETURN(const auto before, storage::DecodeText(old_text));
      ASSIGN_OR_RETURN(const auto after, storage::DecodeText(new_text));
      if (LosesPart(before, after)) ++blanked;
    }
  }
  return blanked;
}

// Of the post at revision `index`. `tags` has those of the log's tags.
uint64_t FingerprintOfPost(const NodeLog& posts, uint32_t index,
                           std::span<const uint64_t> tags) {
  const Revision& post = posts.revision(index);
  uint64_t tag_sum = 0;
  for (const uint32_t tag : posts.revision_tags(index)) tag_sum += tags[tag];
  const uint64_t but_vector = Fingerprint(
      {Fingerprint(posts.ids()[post.node]), tag_sum,
       post.author == kNone ? 0 : Fingerprint(posts.authors()[post.author]),
       static_cast<uint64_t>(post.time), post.fingerprint});
  // Release 1.0.0 has stored sums of those without a vector.
  if (!post.has_vector()) return but_vector;
  return Fingerprint({but_vector, post.vector_fingerprint});
}

std::string PlaceOfPost(uint64_t index, std::string_view id) {
  return fmt::format("post {} of the batch (id {})", index + 1, Quoted(id));
}

}  // namespace

absl::Status PostBatch::Add(const v1::Post& post) {
  const absl::Status status = Pack(post);
  if (status.ok()) return absl::OkStatus();
  return Annotate(status, PlaceOfPost(size(), post.id()));
}

absl::Status PostBatch::AtPost(uint32_t revision,
                               const absl::Status& status) const {
  const uint32_t post = posts_.revision(revision).node;
  return Annotate(status, PlaceOfPost(revision, posts_.ids()[post]));
}

absl::Status PostBatch::Pack(const v1::Post& post) {
  RETURN_IF_ERROR(CheckId(post.id(), limits_));
  RETURN_IF_ERROR(CheckLength("the author", post.author(), limits_));
  ASSIGN_OR_RETURN(const int64_t time, TimeOf(post));
  ASSIGN_OR_RETURN(const uint64_t fingerprint, ReadText(post));
  RETURN_IF_ERROR(ReadTags(post));
  ASSIGN_OR_RETURN(const uint64_t vector_fingerprint, ReadVector(post));
  const bool has_words = !tags_.empty() || !post.caption().empty();
  const uint32_t author =
      post.author().empty() ? kNone : posts_.authors().Intern(post.author());
  texts_.Append(text_.bytes());
  posts_.Append({.node = posts_.ids().Intern(post.id()),
                 .kind = Revision::Kind::kPresent,
                 .only_vector = vector_fingerprint != 0 && !has_words,
                 .author = author,
                 .time = time,
                 .fingerprint = fingerprint,
                 .vector_fingerprint = vector_fingerprint},
                tags_);
  return absl::OkStatus();
}

absl::StatusOr<uint64_t> PostBatch::ReadText(const v1::Post& post) {
  storage::PostText text{post.caption(), post.url()};
  size_t bytes = text.caption.size() + text.url.size();
  for (const auto& [name, value] : post.attributes()) {
    text.attributes.emplace_back(name, value);
    bytes += name.size() + value.size();
  }
  if (bytes > limits_.max_caption_bytes) {
    return ResourceExhausted(
        "the caption, URL and attributes have {} bytes, but the limit is {} "
        "(--max-caption-bytes)",
        bytes, limits_.max_caption_bytes);
  }
  std::ranges::sort(text.attributes);
  text_.Clear();
  storage::EncodeText(text, text_);
  return text_.bytes().empty() ? 0 : Fingerprint(text_.bytes());
}

absl::StatusOr<uint64_t> PostBatch::ReadVector(const v1::Post& post) {
  const std::span<const float> vector(post.vector().data(), post.vector_size());
  if (vector.empty()) return 0;
  RETURN_IF_ERROR(CheckVector(vector));
  vectors_.resize(size());
  vectors_.emplace_back(vector.begin(), vector.end());
  return Fingerprint(storage::BytesOfVector(vector));
}

absl::Status PostBatch::ReadTags(const v1::Post& post) {
  tags_.clear();
  absl::Status status;
  const auto add = [&](std::string_view name) {
    if (name.size() > limits_.max_id_bytes)
      status = CheckLength("a tag", name, limits_);
    const uint32_t tag = posts_.tags().Intern(name);
    if (tag == last_use_.size()) last_use_.push_back(kNone);
    ASSERT(tag < last_use_.size());
    if (last_use_[tag] != size()) tags_.push_back(tag);
    last_use_[tag] = size();
  };
  for (const std::string& item : post.tags()) ScanTag(item, add);
  if (post.tags().empty()) ScanCaption(post.caption(), add);
  if (tags_.size() <= limits_.max_tags) return status;
  return ResourceExhausted("it has {} tags, but the limit is {} (--max-tags)",
                           tags_.size(), limits_.max_tags);
}

uint64_t PostBatch::ContentFingerprint() const {
  const std::vector<uint64_t> tags = Fingerprints(posts_.tags());
  uint64_t sum = 0;
  posts_.ForEach([&](uint32_t node) {
    sum += FingerprintOfPost(posts_, posts_.Current(node), tags);
  });
  return sum;
}

absl::Status PostBatch::Check(const storage::VectorsRecord& graph) const {
  RETURN_IF_ERROR(CheckVectors(graph));
  return CheckNoneReplaces(posts_, "later in the batch");
}

absl::Status PostBatch::CheckVectors(
    const storage::VectorsRecord& graph) const {
  size_t dimension = graph.dimension();
  for (uint32_t index = 0; index < vectors_.size(); ++index) {
    const std::vector<float>& vector = vectors_[index];
    if (vector.empty()) continue;
    if (dimension == 0) dimension = vector.size();
    const absl::Status status =
        CheckVectorFits(vector, dimension, MetricOf(graph));
    if (!status.ok()) return AtPost(index, status);
  }
  return absl::OkStatus();
}

absl::Status PostBatch::CheckNoneReplaces(const NodeLog& others,
                                          std::string_view where) const {
  if (!only_new_) return absl::OkStatus();
  const std::vector<uint64_t> own_tags = Fingerprints(posts_.tags());
  const std::vector<uint64_t> other_tags = Fingerprints(others.tags());
  for (uint32_t index = 0; index < size(); ++index) {
    const uint32_t other =
        others.Find(posts_.ids()[posts_.revision(index).node]);
    if (other == kNone ||
        FingerprintOfPost(posts_, index, own_tags) ==
            FingerprintOfPost(others, others.Current(other), other_tags)) {
      continue;
    }
    return AtPost(index,
                  AlreadyExists("another post {} has this id, and one would "
                                "overwrite the other; give the posts ids of "
                                "their own",
                                where));
  }
  return absl::OkStatus();
}

absl::Status PostBatch::Apply(BatchTarget& target) const {
  if (size() == 0) return absl::OkStatus();
  storage::GraphRecord& graph = target.state.record;
  if (graph.kind() == storage::GraphRecord::EDGES) {
    return FailedPrecondition(
        "graph {} holds edges; upload posts to a graph of their own",
        Quoted(graph.id()));
  }
  if (graph.kind() == storage::GraphRecord::UNSETTLED) {
    graph.set_kind(storage::GraphRecord::POSTS);
  }

  NodeLog& nodes = target.data.nodes;
  RETURN_IF_ERROR(Check(graph.vectors()));
  RETURN_IF_ERROR(CheckNoneReplaces(nodes, "in the graph"));
  nodes.ids().Reserve(posts_.size());
  nodes.tags().Reserve(posts_.tags().size());
  nodes.Reserve(posts_.size(), posts_.tag_count());
  Renumbering tag_of(posts_.tags(), nodes.tags());
  Renumbering author_of(posts_.authors(), nodes.authors());
  const int64_t window_start = target.Expire(posts_);
  const int64_t future_start = Now() + kClockSkew;
  storage::BatchRecord& counts = target.counts;
  counts.set_unchanged(size() - posts_.size());
  std::vector<uint32_t> backdated;
  std::vector<Replacement> replacements;
  std::vector<uint32_t> tags;
  posts_.ForEach([&](uint32_t post) {
    Revision revision = posts_.Of(post);
    if (revision.time > future_start) counts.set_future(counts.future() + 1);
    if (revision.time != kNoTime && revision.time < window_start) {
      counts.set_expired(counts.expired() + 1);
      counts.set_expired_on_arrival(counts.expired_on_arrival() + 1);
      counts.set_window_start(window_start);
      const uint32_t node = nodes.Find(posts_.ids()[post]);
      if (node != kNone) backdated.push_back(node);
      return;
    }
    revision.node = nodes.ids().Intern(posts_.ids()[post]);
    revision.author = author_of(revision.author);
    tags.clear();
    for (const uint32_t tag : posts_.TagsOf(post)) tags.push_back(tag_of(tag));
    std::ranges::sort(tags);
    const std::span<const char> bytes = texts_[posts_.Current(post)];
    const std::string_view text(bytes.data(), bytes.size());
    if (!nodes.Has(revision.node)) {
      counts.set_added(counts.added() + 1);
    } else if (nodes.IsAt(revision, tags)) {
      return counts.set_unchanged(counts.unchanged() + 1);
    } else {
      replacements.push_back({nodes.Current(revision.node), text});
    }
    nodes.Append(revision, tags);
    if (!text.empty()) target.texts.push_back(text);
    if (revision.has_vector())
      target.vectors.emplace_back(vectors_[posts_.Current(post)]);
  });
  if (!target.vectors.empty())
    graph.mutable_vectors()->set_dimension(target.vectors.front().size());
  target.Remove(backdated);
  counts.set_replaced(replacements.size());
  ASSIGN_OR_RETURN(const uint64_t blanked,
                   CountBlanked(std::move(replacements), target));
  counts.set_blanked(blanked);
  return absl::OkStatus();
}

}  // namespace himag
