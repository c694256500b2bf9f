// The packed records of a snapshot. Decoding is safe on any bytes, fails with
// DATA_LOSS, and returns only what is safe to index with.

#ifndef HIMAG_STORAGE_SNAPSHOT_CODEC_H_
#define HIMAG_STORAGE_SNAPSHOT_CODEC_H_

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/clusters/assignment.h"
#include "engine/clusters/lineage.h"
#include "engine/coding.h"
#include "engine/hierarchy.h"

namespace himag::storage {

void EncodeHierarchy(const Hierarchy& hierarchy, Encoder& out);
absl::StatusOr<Hierarchy> DecodeHierarchy(std::string_view bytes,
                                          uint32_t node_limit);

void EncodeLineage(const Lineage& lineage, Encoder& out);
absl::StatusOr<Lineage> DecodeLineage(std::string_view bytes,
                                      size_t cluster_count);

void EncodeAssignments(std::span<const Assignment> assignments, Encoder& out);
absl::StatusOr<std::vector<Assignment>> DecodeAssignments(
    std::string_view bytes, uint32_t node_limit, size_t cluster_count);

}  // namespace himag::storage

#endif  // HIMAG_STORAGE_SNAPSHOT_CODEC_H_
