// The inner loops of the search, in the best vector code that the processor
// has. Their results are the same on all processors.

#ifndef HIMAG_ENGINE_VECTORS_KERNELS_H_
#define HIMAG_ENGINE_VECTORS_KERNELS_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "engine/vectors/vector_space.h"

namespace himag {

// A strip holds the rows of so many vectors: all their first words, then all
// their second words, and so on. It starts on a line of the processor's cache.
inline constexpr size_t kStripWidth = 32;

// The vectors that are compared with a strip at one time.
inline constexpr size_t kQueriesAtOnce = 6;
using QueryRows = std::array<VectorRow, kQueriesAtOnce>;

// Stands for a Euclidean distance whose square is out of the range of floats.
inline constexpr Distance kUnmeasured = -1;

// Writes the distance from query q to vector v of `strips` to
// out[q * width + v], where `width` is the number of vectors in the strips.
// Returns whether any is kUnmeasured.
bool MeasureStrips(const VectorSpace& space, const QueryRows& queries,
                   std::span<const int32_t> strips, Distance* out);

// Writes to `places` where a distance is at most `bound`, or at most its own of
// `bounds`, and returns how many those are. The sizes are whole strips.
size_t FindWithinBounds(std::span<const Distance> distances,
                        const Distance* bounds, Distance bound,
                        uint32_t* places);

// Adds the coordinates of `row` to `sums`, which has the vectors' dimension.
void AddRow(Metric metric, VectorRow row, std::span<double> sums);

}  // namespace himag

#endif  // HIMAG_ENGINE_VECTORS_KERNELS_H_
