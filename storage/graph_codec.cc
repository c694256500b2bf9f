#include "storage/graph_codec.h"

#include <bit>

#include "storage/weight_dictionary.h"

namespace himag::storage {
namespace {

// The flags of a revision. Its kind takes the two lowest bits.
constexpr uint32_t kKindMask = 3;
constexpr uint32_t kHasTime = 4;
constexpr uint32_t kHasText = 8;
constexpr uint32_t kHasVector = 16;
constexpr uint32_t kOnlyVector = 32;

}  // namespace

void EncodeRevision(const StoredRevision& revision, Encoder& out) {
  out.Number(revision.node);
  const auto kind = static_cast<uint32_t>(revision.kind);
  if (revision.kind != Revision::Kind::kPresent) return out.Number(kind);
  const bool has_time = revision.time != kNoTime;
  const bool has_text = revision.fingerprint != 0;
  const bool has_vector = revision.vector_fingerprint != 0;
  out.Number(kind | (has_time ? kHasTime : 0) | (has_text ? kHasText : 0) |
             (has_vector ? kHasVector : 0) |
             (revision.only_vector ? kOnlyVector : 0));
  out.String(revision.id);
  out.String(revision.author);
  if (has_time) out.Signed(revision.time);
  if (has_text) out.Fixed(revision.fingerprint);
  if (has_vector) out.Fixed(revision.vector_fingerprint);
  out.Number(revision.tags.size());
  for (const std::string_view tag : revision.tags) out.String(tag);
}

absl::Status DecodeRevisions(
    std::string_view block, uint32_t node_limit,
    absl::FunctionRef<void(const StoredRevision&)> visit) {
  Decoder in(block);
  StoredRevision revision;
  while (!in.done()) {
    revision.tags.clear();
    revision = {.node = in.Below(node_limit), .tags = std::move(revision.tags)};
    const uint32_t flags = in.Below(2 * kOnlyVector);
    revision.kind = static_cast<Revision::Kind>(flags & kKindMask);
    if (revision.kind == Revision::Kind::kPresent) {
      revision.id = in.String();
      revision.author = in.String();
      if ((flags & kHasTime) != 0) revision.time = in.Signed();
      if ((flags & kHasText) != 0) revision.fingerprint = in.Fixed();
      if ((flags & kHasVector) != 0) revision.vector_fingerprint = in.Fixed();
      revision.only_vector = (flags & kOnlyVector) != 0;
      revision.tags.resize(in.Count());
      for (std::string_view& tag : revision.tags) tag = in.String();
    }
    if (in.Require(revision.kind <= Revision::Kind::kErased)) visit(revision);
  }
  return in.Finish("a block of posts");
}

void EncodeText(const PostText& text, Encoder& out) {
  if (text.caption.empty() && text.url.empty() && text.attributes.empty())
    return;
  out.String(text.caption);
  out.String(text.url);
  for (const auto& [name, value] : text.attributes) {
    out.String(name);
    out.String(value);
  }
}

absl::StatusOr<PostText> DecodeText(std::string_view bytes) {
  if (bytes.empty()) return PostText();
  Decoder in(bytes);
  PostText text{in.String(), in.String()};
  while (!in.done()) {
    const std::string_view name = in.String();
    text.attributes.emplace_back(name, in.String());
  }
  RETURN_IF_ERROR(in.Finish("the text of a post"));
  return text;
}

absl::StatusOr<std::vector<std::string_view>> SplitTexts(
    std::string_view block) {
  Decoder in(block);
  std::vector<std::string_view> texts;
  while (!in.done()) texts.push_back(in.String());
  RETURN_IF_ERROR(in.Finish("a block of texts"));
  return texts;
}

void EncodeEdges(std::span<const Edge> edges, Encoder& out) {
  uint32_t bits = 1;
  for (const Edge& edge : edges) bits |= edge.b;
  const size_t width = (std::bit_width(bits) + 7) / 8;
  out.Number(width);
  WeightEncoder dictionary;
  int64_t previous = 0;
  for (size_t begin = 0, end = 0; begin < edges.size(); begin = end) {
    const uint32_t a = edges[begin].a;
    while (end < edges.size() && edges[end].a == a) ++end;
    out.Signed(a - std::exchange(previous, a));
    out.Number(end - begin);
    for (const Edge& edge : edges.subspan(begin, end - begin)) {
      out.Fixed(edge.b, width);
      dictionary.Put(edge.weight, out);
    }
  }
}

absl::Status DecodeEdges(std::string_view block, uint32_t vertex_limit,
                         EdgeList& edges) {
  Decoder in(block);
  const size_t width = in.Below(5);
  WeightDecoder dictionary;
  uint64_t a = 0;
  while (!in.done()) {
    a += in.Signed();
    for (size_t count = in.Count(); count > 0; --count) {
      const uint64_t b = in.Fixed(width);
      const double weight = dictionary.Get(in);
      if (!in.Require(a < vertex_limit && b < vertex_limit && weight > 0 &&
                      weight <= 1))
        break;
      edges.push_back(
          {static_cast<uint32_t>(a), static_cast<uint32_t>(b), weight});
    }
  }
  return in.Finish("a block of edges");
}

}  // namespace himag::storage
