// The nodes of a graph, and what clustering needs to know of their posts.

#ifndef HIMAG_ENGINE_DATA_NODE_LOG_H_
#define HIMAG_ENGINE_DATA_NODE_LOG_H_

#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "engine/data/dictionary.h"
#include "engine/data/shared_vector.h"

namespace himag {

inline constexpr int64_t kNoTime = std::numeric_limits<int64_t>::min();

// One state of one node.
struct Revision {
  enum class Kind : uint8_t {
    kPresent,
    kRemoved,
    kErased,  // It was present, but its content has been purged.
  };

  uint32_t node;
  Kind kind;
  bool only_vector;  // It has a vector, and neither tags nor a caption.
  uint32_t author;   // A number in NodeLog::authors(), or kNone.
  int64_t time;      // Microseconds since 1970, or kNoTime.
  // Of the caption, URL and attributes; 0 if it has none.
  uint64_t fingerprint;
  uint64_t vector_fingerprint;  // 0 if it has no vector.

  static Revision Empty(uint32_t node, Kind kind) {
    return {.node = node, .kind = kind, .author = kNone, .time = kNoTime};
  }

  bool has_vector() const { return vector_fingerprint != 0; }
};

// Adding, replacing or removing a node appends a revision, so any version of
// the graph is a prefix of the log. Nodes and revisions keep their numbers for
// good; those of tags and authors last only while the log is in memory.
//
// A copy takes four bytes a node, and shares the rest under the rules of
// SharedVector.
class NodeLog {
 public:
  uint32_t size() const { return size_; }  // Nodes that are present.
  uint32_t node_limit() const { return ids_.size(); }  // Above every node.
  uint32_t revision_count() const { return tag_lists_.size(); }
  size_t tag_count() const {
    return tag_lists_.total_size();
  }  // In all revisions.

  const Dictionary& ids() const { return ids_; }
  const Dictionary& tags() const { return tags_; }
  const Dictionary& authors() const { return authors_; }
  Dictionary& ids() { return ids_; }
  Dictionary& tags() { return tags_; }
  Dictionary& authors() { return authors_; }

  // The revision that `node` is at, or kNone if it is not present.
  uint32_t Current(uint32_t node) const {
    return node < current_.size() ? current_[node] : kNone;
  }
  bool Has(uint32_t node) const { return Current(node) != kNone; }

  // Calls `visit` with each node that is present.
  template <typename Visit>
  void ForEach(Visit visit) const {
    for (uint32_t node = 0; node < current_.size(); ++node) {
      if (current_[node] != kNone) visit(node);
    }
  }

  // The node with this id if it is present, or kNone.
  uint32_t Find(std::string_view id) const {
    const uint32_t node = ids_.Find(id);
    return Has(node) ? node : kNone;
  }

  const Revision& revision(uint32_t index) const { return revisions_[index]; }
  // Ascending numbers in tags().
  std::span<const uint32_t> revision_tags(uint32_t index) const {
    return tag_lists_[index];
  }

  // The current revision of `node`, which must be present.
  const Revision& Of(uint32_t node) const { return revision(current_[node]); }
  std::span<const uint32_t> TagsOf(uint32_t node) const {
    return revision_tags(current_[node]);
  }

  // The newest time, up to `limit`, of a post that is present, or kNoTime.
  int64_t NewestTime(int64_t limit = std::numeric_limits<int64_t>::max()) const;

  // Whether `revision`, with these tags, would leave its present node as it is.
  bool IsAt(const Revision& revision, std::span<const uint32_t> tags) const;

  // The revisions, ascending, whose content was replaced or removed by one of
  // those from `begin` up to `end`.
  std::vector<uint32_t> SupersededBy(uint32_t begin, uint32_t end) const;

  void Append(const Revision& revision, std::span<const uint32_t> tags = {});
  void Reserve(size_t revisions, size_t tags);

  // The nodes as they were after `revision_count` revisions, for reading only.
  // A node whose revision of that time is erased is at its newest one, if any.
  NodeLog AsOf(uint32_t revision_count) const;

 private:
  Dictionary ids_;
  Dictionary tags_;
  Dictionary authors_;
  SharedVector<Revision> revisions_;
  SharedLists<uint32_t> tag_lists_;
  std::vector<uint32_t> current_;
  uint32_t size_ = 0;
};

// Puts nodes in the order of their ids, and keeps up as the log grows.
class IdOrder {
 public:
  // The nodes that are present. `nodes` extends the log of the previous call.
  std::vector<uint32_t> Sort(const NodeLog& nodes);

 private:
  std::vector<uint32_t> sorted_;  // Absent nodes too.
};

}  // namespace himag

#endif  // HIMAG_ENGINE_DATA_NODE_LOG_H_
