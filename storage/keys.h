// Every key of the store. Numbers in keys are eight bytes, big-endian, so they
// sort.

#ifndef HIMAG_STORAGE_KEYS_H_
#define HIMAG_STORAGE_KEYS_H_

#include <cstdint>
#include <string>
#include <string_view>

namespace himag::storage {

inline constexpr std::string_view kFormatKey = "format";
inline constexpr std::string_view kLastGraphNumberKey = "last-graph";
// Then the graph's id. A GraphRecord.
inline constexpr std::string_view kGraphsPrefix = "G";
// Then the graph's number and a GraphTable.
inline constexpr std::string_view kGraphDataPrefix = "D";

// Each comment gives the rest of the key, and the value.
enum class GraphTable : char {
  kSimilarities = 's',  // Version. SimilarityRecord.
  kRevisions = 'n',     // First revision. A block of them.
  kTexts = 't',         // First revision. The texts of that block, if any.
  kVectors = 'f',       // First revision. The vectors of a run of revisions.
  kAddedEdges = 'e',    // First index. An edge block.
  kRetiredEdges = 'x',  // First index. Indexes of added edges.
  kBatches = 'b',       // Request id. BatchRecord.
  kLinkState = 'L',     // Nothing. LinkState.
  kLinkSteps = 'l',     // Step. Its moves and histogram.
  kLinkEdges = 'k',     // Edges stored before it. An edge block.
  kClusterings = 'c',   // Id. ClusteringRecord.
  kResults = 'r',       // The clustering's number, then a ResultTable.
  kLabelSets = 'a',     // Id. Classes or must-links.
  kJobs = 'j',          // Number. JobRecord.
  kVersions = 'v',      // Version. VersionRecord.
  kCuration = 'u',      // Nothing. CurationRecord.
};

enum class ResultTable : char {
  kSnapshots = 's',    // Number. SnapshotRecord.
  kHierarchies = 'h',  // Snapshot. Its rows, levels and clusters.
  kLineages = 'i',     // Snapshot. Its ids and changes.
  kAssignments = 'g',  // Snapshot. The clusters given to its background.
  kMergers = 'a',     // Retired id. The snapshot, and the id that it went into.
  kEssentials = 'e',  // Edges stored before it. An edge block.
  kModels = 'm',      // Snapshot. What the method left for the next refresh.
  kOwnLinkSteps = 'l',  // As kLinkSteps, for links that belong to a clustering.
  kOwnLinkEdges = 'k',  // As kLinkEdges, for links that belong to a clustering.
};

// A key, or the start of some.
class Key {
 public:
  explicit Key(std::string_view start) : bytes_(start) {}

  static Key OfGraph(uint64_t graph) { return Key(kGraphDataPrefix) / graph; }

  Key operator/(std::string_view text) const {
    return Key(bytes_ + std::string(text));
  }
  Key operator/(GraphTable table) const {
    return Key(bytes_ + static_cast<char>(table));
  }
  Key operator/(ResultTable table) const {
    return Key(bytes_ + static_cast<char>(table));
  }
  Key operator/(uint64_t number) const {
    Key longer = *this;
    for (int shift = 56; shift >= 0; shift -= 8) {
      longer.bytes_ += static_cast<char>(number >> shift);
    }
    return longer;
  }

  // NOLINTNEXTLINE(google-explicit-constructor): a key is its bytes.
  operator std::string_view() const { return bytes_; }

  // The number that `key` ends with.
  static uint64_t LastNumber(std::string_view key) {
    uint64_t number = 0;
    for (const char byte : key)
      number = number << 8 | static_cast<uint8_t>(byte);
    return number;
  }

 private:
  std::string bytes_;
};

}  // namespace himag::storage

#endif  // HIMAG_STORAGE_KEYS_H_
