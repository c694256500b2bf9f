// Tag weights and the selection, as settings of the API.

#ifndef HIMAG_SERVER_RPC_QUALITY_SETTINGS_H_
#define HIMAG_SERVER_RPC_QUALITY_SETTINGS_H_

#include <string_view>

#include "absl/status/status.h"
#include "engine/similarity/similarity.h"
#include "himag/v1/clusterings.pb.h"
#include "himag/v1/snapshots.pb.h"
#include "storage/records.pb.h"

namespace himag::rpc {

// Weights that have been computed stay if their source does.
absl::Status SetTagWeights(const v1::TagWeights& given,
                           SimilaritySettings& settings);
void FillTagWeights(const SimilaritySettings& settings, v1::TagWeights& out);

// `path` is `selection` or one of its fields, as in an update mask.
absl::Status SetSelection(std::string_view path, const v1::Selection& given,
                          storage::Recipe& recipe);
void FillSelection(const storage::Recipe& recipe, v1::Selection& out);

void FillWarnings(const storage::SnapshotRecord& record, v1::Snapshot& out);

}  // namespace himag::rpc

#endif  // HIMAG_SERVER_RPC_QUALITY_SETTINGS_H_
