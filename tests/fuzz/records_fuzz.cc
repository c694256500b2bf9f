// The store's records, models and backups. The first byte chooses the decoder.
// What decodes must come back the same from another round of encoding and
// decoding.

#include <zstd.h>

#include <cstdlib>
#include <string>

#include "engine/ksc/model.h"
#include "engine/tags/link_record.h"
#include "storage/backup.h"
#include "storage/graph_codec.h"
#include "storage/snapshot_codec.h"
#include "util/status.h"

namespace himag::storage {
namespace {

constexpr uint32_t kNodes = 1000;

// Decodes `in`, and encodes that into `out`.
using Recode = absl::Status (*)(std::string_view in, Encoder& out);

absl::Status Revisions(std::string_view in, Encoder& out) {
  return DecodeRevisions(
      in, kNodes, [&](const StoredRevision& r) { EncodeRevision(r, out); });
}

absl::Status Texts(std::string_view in, Encoder& out) {
  SplitTexts(in).IgnoreError();
  ASSIGN_OR_RETURN(const PostText text, DecodeText(in));
  EncodeText(text, out);
  return absl::OkStatus();
}

absl::Status Edges(std::string_view in, Encoder& out) {
  EdgeList edges;
  RETURN_IF_ERROR(DecodeEdges(in, kNodes, edges));
  for (const Edge& edge : edges) {
    if (edge.a >= kNodes || edge.b >= kNodes) std::abort();
  }
  EncodeEdges(edges, out);
  return absl::OkStatus();
}

absl::Status Links(std::string_view in, Encoder& out) {
  ASSIGN_OR_RETURN(const auto record, DecodeLinkRecord(in, kNodes, kNodes));
  EncodeLinkRecord(record, out);
  return absl::OkStatus();
}

absl::Status Hierarchies(std::string_view in, Encoder& out) {
  ASSIGN_OR_RETURN(const Hierarchy hierarchy, DecodeHierarchy(in, kNodes));
  for (const Cluster& cluster : hierarchy.clusters) {
    cluster.ForEachRow([&](uint32_t row) {
      if (hierarchy.nodes.at(row) >= kNodes) std::abort();
    });
  }
  EncodeHierarchy(hierarchy, out);
  return absl::OkStatus();
}

absl::Status Lineages(std::string_view in, Encoder& out) {
  ASSIGN_OR_RETURN(const Lineage lineage, DecodeLineage(in, 2));
  EncodeLineage(lineage, out);
  return absl::OkStatus();
}

void ReadAsBackup(std::string_view bytes) {
  CheckBackup([&] { return std::exchange(bytes, {}); }).IgnoreError();
}

void Fuzz(size_t choice, std::string_view bytes) {
  constexpr std::array<Recode, 6> kRecoders = {
      Revisions, Texts, Edges, Links, Hierarchies, Lineages};
  if (choice >= kRecoders.size()) {
    constexpr uint32_t kKeys[] = {0, 1, 2, 3};
    ksc::Decode(bytes, kKeys).IgnoreError();
    ReadAsBackup(bytes);
    std::string frame(ZSTD_compressBound(bytes.size()), '\0');
    frame.resize(ZSTD_compress(frame.data(), frame.size(), bytes.data(),
                               bytes.size(), 1));
    return ReadAsBackup(frame);
  }
  Encoder once;
  Encoder twice;
  if (!kRecoders[choice](bytes, once).ok()) return;
  if (!kRecoders[choice](once.bytes(), twice).ok() ||
      once.bytes() != twice.bytes()) {
    std::abort();
  }
}

}  // namespace
}  // namespace himag::storage

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size == 0) return 0;
  himag::storage::Fuzz(data[0] % 7,
                       {reinterpret_cast<const char*>(data) + 1, size - 1});
  return 0;
}
