// The node log in the store: the part of graph_store.h that deals in revisions.

#include <algorithm>

#include "storage/graph_codec.h"
#include "storage/graph_store.h"
#include "storage/vector_store.h"
#include "util/assert.h"

namespace himag::storage {
namespace {

using enum GraphTable;

// Reading one caption reads its whole block.
constexpr uint32_t kRevisionsPerBlock = 128;

void ToStored(const NodeLog& nodes, uint32_t index, StoredRevision& stored) {
  const Revision& revision = nodes.revision(index);
  stored.node = revision.node;
  stored.kind = revision.kind;
  stored.id = nodes.ids()[revision.node];
  stored.author =
      revision.author == kNone ? "" : nodes.authors()[revision.author];
  stored.time = revision.time;
  stored.fingerprint = revision.fingerprint;
  stored.vector_fingerprint = revision.vector_fingerprint;
  stored.only_vector = revision.only_vector;
  stored.tags.clear();
  for (const uint32_t tag : nodes.revision_tags(index))
    stored.tags.push_back(nodes.tags()[tag]);
}

}  // namespace

absl::StatusOr<NodeLog> GraphStore::LoadNodes(const LogSizes& sizes) const {
  // A node's first revisions may be erased, and its id known only from a later
  // one. So the ids are numbered last.
  NodeLog nodes;
  SharedLists<char> ids;
  std::vector<uint32_t> id_index_of(sizes.node_limit(), kNone);
  std::vector<uint32_t> tags;
  const auto add = [&](const StoredRevision& stored) {
    if (stored.kind == Revision::Kind::kPresent &&
        id_index_of[stored.node] == kNone) {
      id_index_of[stored.node] = ids.size();
      ids.Append(stored.id);
    }
    tags.clear();
    for (const std::string_view tag : stored.tags)
      tags.push_back(nodes.tags().Intern(tag));
    std::ranges::sort(tags);
    const uint32_t author =
        stored.author.empty() ? kNone : nodes.authors().Intern(stored.author);
    nodes.Append({.node = stored.node,
                  .kind = stored.kind,
                  .only_vector = stored.only_vector,
                  .author = author,
                  .time = stored.time,
                  .fingerprint = stored.fingerprint,
                  .vector_fingerprint = stored.vector_fingerprint},
                 tags);
  };
  RETURN_IF_ERROR(database_->Scan(
      Table(kRevisions), [&](std::string_view, std::string_view block) {
        return DecodeRevisions(block, sizes.node_limit(), add);
      }));

  nodes.ids().Reserve(sizes.node_limit());
  for (const uint32_t id_index : id_index_of) {
    if (id_index == kNone) {
      nodes.ids().Skip();
    } else {
      nodes.ids().Intern({ids[id_index].data(), ids[id_index].size()});
    }
  }
  if (nodes.revision_count() != sizes.revisions() ||
      nodes.node_limit() != sizes.node_limit()) {
    return DataLoss("the store is damaged: a block of posts is missing");
  }
  return nodes;
}

void GraphStore::AppendRevisions(const NodeLog& nodes, uint32_t first,
                                 std::span<const std::string_view> texts,
                                 Transaction& transaction) const {
  Encoder block;
  Encoder text_block;
  StoredRevision stored;
  auto next_text = texts.begin();
  for (uint32_t begin = first; begin < nodes.revision_count();
       begin += kRevisionsPerBlock) {
    const uint32_t end =
        std::min(begin + kRevisionsPerBlock, nodes.revision_count());
    const auto first_text = next_text;
    block.Clear();
    text_block.Clear();
    for (uint32_t index = begin; index < end; ++index) {
      ToStored(nodes, index, stored);
      EncodeRevision(stored, block);
      ASSERT(stored.fingerprint == 0 || next_text != texts.end());
      text_block.String(stored.fingerprint != 0 ? *next_text++ : "");
    }
    transaction.Put(Table(kRevisions) / begin, block.bytes());
    if (next_text != first_text)
      transaction.Put(Table(kTexts) / begin, text_block.bytes());
  }
  ASSERT(next_text == texts.end());
}

absl::StatusOr<uint64_t> GraphStore::EraseRevisions(
    std::span<const uint32_t> revisions, Transaction& transaction) const {
  ASSERT(std::ranges::is_sorted(revisions));
  uint64_t erased = 0;
  TextReader texts(*this);
  std::vector<uint32_t> with_vectors;
  auto next = revisions.begin();
  const auto rewrite = [&](std::string_view key, std::string_view old_block) {
    const uint64_t first = Key::LastNumber(key);
    uint32_t index = first;
    Encoder block;
    Encoder text_block;
    absl::Status status;
    RETURN_IF_ERROR(
        DecodeRevisions(old_block, kNone, [&](StoredRevision stored) {
          if (next != revisions.end() && *next == index) {
            ++next;
            erased += stored.kind == Revision::Kind::kPresent ? 1 : 0;
            if (stored.vector_fingerprint != 0) with_vectors.push_back(index);
            stored = {stored.node, Revision::Kind::kErased};
          }
          EncodeRevision(stored, block);
          const absl::StatusOr<std::string_view> text =
              stored.fingerprint != 0 ? texts.Read(index) : std::string_view();
          status.Update(text.status());
          text_block.String(text.value_or(""));
          ++index;
        }));
    transaction.Put(key, block.bytes());
    transaction.Put(Table(kTexts) / first, text_block.bytes());
    return status;
  };
  while (next != revisions.end()) {
    const auto before = next;
    RETURN_IF_ERROR(database_->VisitFloor(Table(kRevisions),
                                          Table(kRevisions) / *next, rewrite));
    if (next == before)
      return DataLoss("the store is damaged: a block of posts is missing");
  }
  RETURN_IF_ERROR(EraseVectors(*this, with_vectors, transaction));
  return erased;
}

absl::StatusOr<std::string_view> TextReader::Read(uint32_t revision) {
  const auto is_loaded = [&] {
    return revision >= first_ && revision - first_ < texts_.size();
  };
  if (!is_loaded()) {
    const Key table = store_.Table(kTexts);
    RETURN_IF_ERROR(store_.database().VisitFloor(
        table, table / revision,
        [&](std::string_view key, std::string_view block) {
          texts_.clear();
          first_ = Key::LastNumber(key);
          block_ = block;
          ASSIGN_OR_RETURN(texts_, SplitTexts(block_));
          return absl::OkStatus();
        }));
  }
  return is_loaded() ? texts_[revision - first_] : "";
}

}  // namespace himag::storage
