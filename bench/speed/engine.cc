// The engine alone, on data in memory.

#include <algorithm>
#include <filesystem>
#include <numeric>

#include "bench/speed/suite.h"
#include "bench/support/leiden.h"
#include "bench/support/measure.h"
#include "engine/himag/essential.h"
#include "engine/himag/forest.h"
#include "engine/himag/himag.h"
#include "engine/himag/rows.h"
#include "engine/tags/linker.h"
#include "storage/tables.h"
#include "tests/engine/himag/literal.h"
#include "tests/support/random_graphs.h"

namespace himag::bench {
namespace {

constexpr int kRuns = 9;

double TimeHierarchy(const Graph& graph, const HimagOptions& options,
                     int threads, size_t* clusters = nullptr) {
  const std::vector<uint32_t> vertex_of = Iota(graph.size());
  return BestSeconds(kRuns, [&] {
    const HimagOutput output =
        Must(RunHimag({graph, vertex_of}, options, {threads}));
    if (clusters != nullptr) *clusters = output.hierarchy.clusters.size();
  });
}

// Sim-2, or else the city's edges.
void MeasureAgainstSorting(const Suite& suite, const PlainGraph& city) {
  const bool sim2 = HavePublicData();
  const std::string name = sim2 ? "Sim-2" : "the city";
  const PlainGraph points =
      sim2 ? ReadGraph(PublicData("sim2/points.csv"),
                       {.as = files::Content::kPoints, .columns = {"x", "y"}})
           : city;
  const HimagOptions options =
      sim2 ? HimagOptions{.min_flow = 400, .shave_rate = 0.01} : HimagOptions();
  size_t clusters = 0;
  const Side ours{
      fmt::format("hierarchy of {}, {} edges", name, points.edges.size()),
      TimeHierarchy(points.graph(), options, suite.threads, &clusters)};
  const std::vector<Edge> edges(points.edges.begin(), points.edges.end());
  const double sorting = Best(kRuns, [&] {
    std::vector<Edge> copy = edges;
    return Seconds([&] {
      std::sort(copy.begin(), copy.end(), [](const Edge& a, const Edge& b) {
        return a.weight > b.weight;
      });
    });
  });
  ReportFaster(ours, {"`std::sort` of the edges", sorting}, 4);
  const double literal = Seconds([&] {
    Check(literal::Run(points.ids.size(), edges, options).clusters.size() ==
              clusters,
          "the paper's algorithm finds other clusters");
  });
  Report({"the paper's literal algorithm on " + name, literal},
         {"the engine", ours.seconds});
}

// The plain way to join: count each set's overlap with all earlier ones.
EdgeList CountOverInvertedLists(const TagSets& sets, uint32_t tag_count) {
  const SimilaritySettings settings;
  std::vector<std::vector<uint32_t>> lists(tag_count);
  std::vector<uint32_t> counts(sets.size());
  std::vector<uint32_t> sizes(sets.size());
  std::vector<uint32_t> touched;
  EdgeList edges;
  for (uint32_t set = 0; set < sets.size(); ++set) {
    sizes[set] = sets[set].size();
    for (const uint32_t tag : sets[set]) {
      for (const uint32_t other : lists[tag]) {
        if (counts[other]++ == 0) touched.push_back(other);
      }
      lists[tag].push_back(set);
    }
    for (const uint32_t other : touched) {
      const uint32_t shared = std::exchange(counts[other], 0);
      const double weight =
          shared / (sizes[set] + sizes[other] - shared + settings.regularizer);
      if (weight >= settings.threshold) edges.push_back({set, other, weight});
    }
    touched.clear();
  }
  return edges;
}

// The best time to index all groups and collect their edges.
double TimeJoin(const NodeLog& nodes, int threads, EdgeList& edges) {
  const std::vector<LinkRecord> grouping = {
      Must(Linker({}, nodes).Advance(nodes, {}, {threads})).record};
  return Best(kRuns, [&] {
    Linker linker({}, nodes, grouping);
    const std::vector<uint32_t> all = Iota(linker.groups().size());
    edges = {};
    return Seconds([&] { edges = Must(linker.EdgesOf(all, {threads})); });
  });
}

void MeasureJoin(const std::string& name, const NodeLog& nodes, int threads,
                 bool has_target) {
  EdgeList edges;
  const double ours = TimeJoin(nodes, threads, edges);
  std::erase_if(edges, [](const Edge& edge) { return edge.a == edge.b; });
  TwinGroups groups;
  groups.Advance(nodes, 0, Similarity({}, nodes.tags()));
  const double plain = BestSeconds(3, [&] {
    Check(CountOverInvertedLists(groups.sets(), nodes.tags().size()).size() ==
              edges.size(),
          "the plain join finds other edges");
  });
  const Side work{
      fmt::format("join of {}, {} edges between tag sets", name, edges.size()),
      ours};
  const Side baseline{"counting over inverted lists", plain};
  if (!has_target) return Report(work, baseline);
  ReportFaster(work, baseline, 10);

  storage::Transaction transaction;
  storage::AppendEdges(
      storage::Key::OfGraph(1) / storage::GraphTable::kLinkEdges, 0, edges,
      threads, transaction);
  ReportAtMost("stored size of one of those edges, before compression",
               static_cast<double>(transaction.bytes()) / edges.size(), 8,
               "bytes");
}

void MeasureDblp(const Suite& suite) {
  const PlainGraph dblp = ReadGraph(PublicData("graphs/dblp.tsv.gz"));
  const Parameters defaults = Must(CompleteParameters(HimagMethod(), {}));
  const double ours = BestSeconds(3, [&] {
    Must(HimagMethod().Run({dblp.graph(), false}, defaults, {suite.threads}));
  });
  Report({fmt::format("weights and hierarchy of DBLP, {} edges",
                      dblp.edges.size()),
          ours},
         {"Leiden", RunLeiden(dblp.graph()).seconds});
}

// The best time to read `bytes` once from memory.
double TimeReading(size_t bytes) {
  const Buffer<uint64_t> words(bytes / sizeof(uint64_t) / 4 * 4, 1);
  return BestSeconds(kRuns, [&] {
    uint64_t sums[4] = {};
    for (size_t i = 0; i < words.size(); i += 4) {
      for (size_t lane = 0; lane < 4; ++lane) sums[lane] += words[i + lane];
    }
    Check(sums[0] + sums[1] + sums[2] + sums[3] == words.size(),
          "a sum is wrong");
  });
}

struct Discard : files::Sink {
  absl::Status AddPost(v1::Post& /*post*/) override { return absl::OkStatus(); }
  absl::Status AddEdges(v1::EdgeBlock& /*block*/) override {
    return absl::OkStatus();
  }
  void Warn(std::string_view /*message*/) override {}
};

}  // namespace

void MeasureEngine(const Suite& suite) {
  const NodeLog nodes = LogOf(suite.city.posts);
  const PlainGraph city = LinkPosts(nodes);
  MeasureAgainstSorting(suite, city);
  ReportFaster(
      {fmt::format("hierarchy of the city, {} edges", city.edges.size()),
       TimeHierarchy(city.graph(), {}, suite.threads)},
      {"Leiden", Best(3, [&] { return RunLeiden(city.graph()).seconds; })}, 25);
  MeasureJoin("the city", nodes, suite.threads, true);

  const NodeLog wellness =
      LogOf(GeneratePosts({.posts = 35'000, .density = 0.014}));
  MeasureJoin("35000 generated posts", wellness, suite.threads, false);
  const PlainGraph dense = LinkPosts(wellness);
  Report({fmt::format("hierarchy of those, {} edges", dense.edges.size()),
          TimeHierarchy(dense.graph(), {}, suite.threads)},
         {"Leiden", RunLeiden(dense.graph()).seconds});
  if (HavePublicData()) MeasureDblp(suite);
}

void MeasureStages(const Suite& suite) {
  const auto report = [](const std::string& stage, size_t bytes,
                         double seconds) {
    Report({"stage: " + stage, seconds},
           {fmt::format("reading its {:.1f} MB once", bytes / 1e6),
            TimeReading(bytes)});
  };
  const auto measure = [&](const std::string& stage, size_t bytes,
                           const std::function<void()>& work) {
    report(stage, bytes, BestSeconds(kRuns, work));
  };
  const int threads = suite.threads;
  measure("parsing the CSV file", std::filesystem::file_size(suite.city.path),
          [&] {
            Discard discard;
            Must(files::ReadFiles({&suite.city.path, 1}, {}, discard));
          });

  const NodeLog nodes = LogOf(suite.city.posts);
  const Similarity similarity({}, nodes.tags());
  const size_t tag_bytes = nodes.tag_count() * sizeof(uint32_t);
  measure("grouping twins", tag_bytes,
          [&] { TwinGroups().Advance(nodes, 0, similarity); });
  TwinGroups groups;
  groups.Advance(nodes, 0, similarity);
  EdgeList edges;
  report("the join", groups.sets().total_size() * sizeof(uint32_t),
         TimeJoin(nodes, threads, edges));

  const size_t edge_bytes = edges.size() * sizeof(Edge);
  measure("encoding edges", edge_bytes, [&] {
    storage::Transaction transaction;
    storage::AppendEdges(storage::Key("k"), 0, edges, threads, transaction);
  });
  measure("ordering edges", edge_bytes,
          [&] { WeightBins(edges, threads).SortIntoBins(); });
  const WeightBins weights(edges, threads);
  const EdgeList binned = weights.SortIntoBins();
  const BinnedGraph graph{{groups.twins(), binned}, weights};
  Forest forest;
  measure("births and the forest", edge_bytes,
          [&] { forest = Must(GrowForest(graph, 1, {threads})); });
  measure("essential edges", edge_bytes,
          [&] { EssentialEdges(graph, forest, 1, similarity.threshold()); });
  std::vector<uint32_t> vertex_of = Iota(nodes.node_limit());
  for (uint32_t& vertex : vertex_of) vertex = groups.GroupOf(vertex);
  measure("ordering rows", forest.links.size() * sizeof(ForestEdge),
          [&] { ArrangeRows(vertex_of, forest.births, forest.links); });
}

}  // namespace himag::bench
