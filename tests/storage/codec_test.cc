// Packed records come back as they went in, and a cut one is never taken for
// whole.

#include "engine/himag/himag.h"
#include "engine/tags/link_record.h"
#include "storage/graph_codec.h"
#include "storage/snapshot_codec.h"
#include "tests/support/random_graphs.h"
#include "tests/support/testing.h"

namespace himag::storage {
namespace {

constexpr uint32_t kSize = 70000;  // Vertex numbers of up to three bytes.

template <typename Decode>
void ExpectEveryCutFails(std::string_view bytes, Decode decode) {
  for (size_t size = 0; size < bytes.size(); ++size) {
    ASSERT_TRUE(absl::IsDataLoss(decode(bytes.substr(0, size)).status()))
        << size;
  }
}

TEST(Codecs, KeepEdgesInOrder) {
  for (int seed = 0; seed < 20; ++seed) {
    Dice dice(seed);
    const std::vector<Edge> edges =
        RandomEdges(dice, dice.OneOf({9U, 300U, kSize}), 200);
    Encoder out;
    EncodeEdges(edges, out);
    EdgeList decoded;
    Must(DecodeEdges(out.bytes(), kSize, decoded));
    EXPECT_TRUE(std::ranges::equal(decoded, edges));
    EXPECT_THAT(DecodeEdges(out.bytes(), 2, decoded),
                IsError(absl::StatusCode::kDataLoss, "edges"));
  }
}

TEST(Codecs, KeepAssignments) {
  const std::vector<Assignment> assignments = {
      {0, 2, 1}, {1, 0, 0.25}, {kSize - 1, 1, 0.5}};
  Encoder out;
  EncodeAssignments(assignments, out);
  EXPECT_TRUE(Must(DecodeAssignments(out.bytes(), kSize, 3)) == assignments);
  EXPECT_FALSE(DecodeAssignments(out.bytes(), kSize - 1, 3).ok());
  EXPECT_FALSE(DecodeAssignments(out.bytes(), kSize, 2).ok());
  ExpectEveryCutFails(out.bytes(), [](auto bytes) {
    return DecodeAssignments(bytes, kSize, 3);
  });
}

TEST(Codecs, KeepSnapshots) {
  Dice dice(3);
  const std::vector<Edge> edges = RandomEdges(dice, 80, 300);
  const std::vector<uint32_t> twins(80, 1);
  Hierarchy tree =
      Must(RunHimag({{twins, edges}, Iota(80)}, {.min_flow = 0.3}, {}))
          .hierarchy;
  ASSERT_GT(tree.clusters.size(), 2);
  tree.clusters[1].stability.reset();
  tree.clusters[2].other_parents = {1};
  tree.clusters[2].extra_rows = {0, 1};
  Encoder out;
  EncodeHierarchy(tree, out);
  EXPECT_TRUE(Must(DecodeHierarchy(out.bytes(), 80)) == tree);
  ExpectEveryCutFails(out.bytes(),
                      [](auto bytes) { return DecodeHierarchy(bytes, 80); });

  Lineage lineage = TraceLineage({}, {}, tree, Iota(80));
  lineage.changes.push_back(
      {Change::Kind::kMerged, uint64_t{1} << 40, {7, 8}, 9, 5});
  out.Clear();
  EncodeLineage(lineage, out);
  const auto decode = [&](auto bytes) {
    return DecodeLineage(bytes, tree.clusters.size());
  };
  EXPECT_TRUE(Must(decode(out.bytes())) == lineage);
  ExpectEveryCutFails(out.bytes(), decode);

  lineage.old_revisions = 300;  // What format 2 adds.
  lineage.changes.back().new_nodes = 4;
  lineage.changes.back().selection_only = true;
  out.Clear();
  EncodeLineage(lineage, out);
  EXPECT_TRUE(Must(decode(out.bytes())) == lineage);
  EXPECT_FALSE(decode(out.bytes().substr(0, out.bytes().size() - 1)).ok());
}

TEST(Codecs, KeepLinkSteps) {
  const LinkRecord record{9,
                          {{3, 0}, {4, kNone}},
                          Histogram({{1, uint64_t{1} << 40}, {0.25, 1}}),
                          true};
  Encoder out;
  EncodeLinkRecord(record, out);
  const auto decode = [](auto bytes) { return DecodeLinkRecord(bytes, 9, 5); };
  const LinkRecord decoded = Must(decode(out.bytes()));
  EXPECT_EQ(decoded.revision_count, 9);
  EXPECT_EQ(decoded.moves, record.moves);
  EXPECT_EQ(decoded.histogram.bars(), record.histogram.bars());
  EXPECT_TRUE(decoded.recounted);
  ExpectEveryCutFails(out.bytes(), decode);
}

}  // namespace
}  // namespace himag::storage
