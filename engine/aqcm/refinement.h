// The paper's post-processing of a selected clustering.

#ifndef HIMAG_ENGINE_AQCM_REFINEMENT_H_
#define HIMAG_ENGINE_AQCM_REFINEMENT_H_

#include <vector>

#include "absl/status/statusor.h"
#include "engine/aqcm/similarity.h"
#include "engine/aqcm/tree.h"
#include "engine/context.h"

namespace himag::aqcm {

// Both steps keep each cluster at its index, even if it is left too small.

// Each point in no cluster joins the cluster, or the other such point, with
// which its mutual preference is highest, if that is unique and at least
// `threshold` (the paper's rho). New clusters are appended.
absl::Status Expand(const Similarity& similarity, double threshold,
                    std::vector<Members>& clusters, const Context& context);

// Each point in several clusters stays in the one to whose core it contributes
// most. The paper leaves a tie open; here the whole cluster decides it, and
// then the lower index, so that no overlap is left.
void RemoveMultipleMembership(const Similarity& similarity,
                              std::vector<Members>& clusters);

// The members of the selected nodes, in order.
std::vector<Members> SelectedClusters(const Tree& tree);

// Puts `clusters`, a refinement of SelectedClusters(), in their place. Primary
// descendants lose the points that left, and primary ancestors gain those that
// came. A new cluster hangs from the smallest node that holds it. Densities are
// not brought up to date.
Tree ReplaceSelected(Tree tree, std::vector<Members> clusters);

}  // namespace himag::aqcm

#endif  // HIMAG_ENGINE_AQCM_REFINEMENT_H_
