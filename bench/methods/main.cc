// Usage: bench_methods [small] [large] [aqcm]
//
// The four methods beside igraph's Leiden and Infomap, on graphs with known
// classes (small) and without (large), and AQCM at the paper's size beside
// OpenBLAS (aqcm), which takes minutes and runs only if it is named.

#include <algorithm>
#include <cstdio>
#include <fstream>
#include <numeric>
#include <set>
#include <thread>

#include "bench/methods/baselines.h"
#include "bench/support/data.h"
#include "bench/support/leiden.h"
#include "bench/support/measure.h"
#include "engine/method.h"
#include "engine/ranks.h"
#include "engine/scores/agreement.h"
#include "engine/scores/structure.h"

namespace himag::bench {
namespace {

// Beyond these numbers of nodes, the two take minutes.
constexpr uint32_t kMostForAqcm = 10'000;
constexpr uint32_t kMostForInfomap = 100'000;

int Threads() {
  return static_cast<int>(std::max(1U, std::thread::hardware_concurrency()));
}

// A graph numbered as the server would number it, and its classes if known.
struct Task {
  Task(const PlainGraph& plain, bool has_weights, const Partition& labels = {})
      : twins(plain.twins), keys(twins.size()), weighted(has_weights) {
    std::iota(keys.begin(), keys.end(), 0);
    std::ranges::sort(keys, {}, [&](uint32_t key) { return plain.ids[key]; });
    std::vector<uint32_t> ranks(keys.size());
    for (uint32_t rank = 0; rank < keys.size(); ++rank) {
      ranks[keys[rank]] = rank;
      if (!labels.empty()) classes.push_back(labels[keys[rank]]);
    }
    edges = SortByRank(plain.edges, ranks);
  }

  Graph graph() const { return {twins, edges}; }

  double Score(const Partition& clusters) const {
    return classes.empty() ? Modularity(edges, clusters)
                           : MustLinks(classes).Score(clusters).Ari();
  }

  std::vector<uint32_t> twins;
  std::vector<uint32_t> keys;
  EdgeList edges;
  bool weighted;
  Partition classes;
};

Task Unlabelled(std::string_view name) {
  return {ReadGraph(PublicData(name)), false};
}

Task Labelled(const std::string& stem, const std::string& kind = "labels") {
  const PlainGraph plain = ReadGraph(PublicData(stem + ".tsv"));
  Partition classes(plain.ids.size(), kNone);
  Dictionary names;
  std::ifstream file(PublicData(fmt::format("{}.{}.tsv", stem, kind)));
  for (std::string id, name; file >> id >> name;) {
    const uint32_t node = plain.ids.Find(id);
    if (node != kNone) classes[node] = names.Intern(name);
  }
  Check(names.size() > 0, "a file of labels is missing");
  return {plain, false, classes};
}

Task PostsByAuthor(std::string_view name) {
  const NodeLog posts = LogOf(ReadPosts(PublicData(name)));
  Partition authors(posts.node_limit());
  for (uint32_t node = 0; node < authors.size(); ++node) {
    authors[node] = posts.Of(node).author;
  }
  return {LinkPosts(posts), true, authors};
}

Outcome RunMethod(std::string_view name, const Task& task,
                  const Parameters& given = {}) {
  const Method* method = Must(FindMethod(name));
  const Parameters values = Must(CompleteParameters(*method, given));
  MethodOutput output;
  const double seconds = Seconds([&] {
    output = Must(method->Run({task.graph(), task.weighted, task.keys}, values,
                              {.threads = Threads()}));
  });
  return {SelectedPartition(output.hierarchy, task.keys.size()), seconds};
}

void PrintComparisonHead(std::string_view score) {
  fmt::print("\n{} and time, on {} threads:\n", score, Threads());
  PrintHead(
      "Graph | Nodes | himag | lambdacc | ksc | aqcm | aqcm, refined | Leiden "
      "| Infomap");
}

// One row, with the means over `tasks`.
void Compare(std::string_view name, const std::vector<Task>& tasks) {
  const uint32_t nodes = tasks[0].graph().size();
  fmt::print("| {} | {} |", name, nodes);
  const auto cell = [&](uint32_t most, const auto& run) {
    if (nodes > most) return fmt::print(" |");
    double score = 0;
    double seconds = 0;
    for (const Task& task : tasks) {
      const Outcome outcome = run(task);
      score += task.Score(outcome.clusters);
      seconds += outcome.seconds;
    }
    const auto count = static_cast<double>(tasks.size());
    fmt::print(" {:.3f}, {} |", score / count, FormatSeconds(seconds / count));
  };
  for (const char* method : {"himag", "lambdacc", "ksc"}) {
    cell(kNone, [&](const Task& task) { return RunMethod(method, task); });
  }
  for (const double refined : {0, 1}) {
    cell(kMostForAqcm, [&](const Task& task) {
      return RunMethod("aqcm", task,
                       {{"expand", refined}, {"disjoint", refined}});
    });
  }
  cell(kNone, [](const Task& task) {
    auto [communities, seconds] =
        RunLeiden(task.graph(), {.modularity = true, .resolution = 1});
    return Outcome{std::move(communities), seconds};
  });
  cell(kMostForInfomap,
       [](const Task& task) { return RunInfomap(task.graph()); });
  fmt::print("\n");
}

// The most memory that the process holds during `work`, in GB.
double PeakGigabytes(const std::function<void()>& work) {
  std::ofstream("/proc/self/clear_refs") << "5";  // Resets the peak.
  work();
  std::ifstream status("/proc/self/status");
  std::string word;
  while (status >> word && word != "VmHWM:") {
  }
  double kibibytes = 0;
  Check(static_cast<bool>(status >> kibibytes), "/proc has no peak of memory");
  return kibibytes * 1024 / 1e9;
}

void MeasureSmall() {
  PrintComparisonHead("ARI");
  for (const int mixing : {30, 40, 50}) {
    std::vector<Task> tasks;
    for (int i = 1; i <= 5; ++i) {
      tasks.push_back(Labelled(fmt::format("lfr/mu{}-test{}", mixing, i)));
    }
    Compare(fmt::format("LFR, {}% mixing", mixing), tasks);
  }
  Compare("Two levels, coarse", {Labelled("lfr/two-level", "coarse")});
  Compare("Two levels, fine", {Labelled("lfr/two-level", "fine")});
  Compare("Email", {Labelled("graphs/email")});
  Compare("Posts, by author", {PostsByAuthor("posts/influencers.csv")});
}

void MeasureLarge() {
  PrintComparisonHead("Modularity");
  Compare("Facebook", {Unlabelled("graphs/facebook.txt")});
  Compare("CondMat", {Unlabelled("graphs/condmat.txt.gz")});
  const std::vector<Task> dblp = {Unlabelled("graphs/dblp.tsv.gz")};
  Compare("DBLP", dblp);
  fmt::print("\nMH-KSC on DBLP peaks at {:.2f} GB.\n",
             PeakGigabytes([&] { RunMethod("ksc", dblp[0]); }));
}

void MeasureAqcm() {
  const Task task = Unlabelled("graphs/condmat.txt.gz");
  const int order = static_cast<int>(task.keys.size());
  Outcome outcome;
  const double peak = PeakGigabytes([&] { outcome = RunMethod("aqcm", task); });
  fmt::print("\nAQCM on CondMat, {} nodes: {}, {:.2f} GB, modularity {:.3f}.\n",
             order, FormatSeconds(outcome.seconds), peak,
             task.Score(outcome.clusters));
  const Product product = TimeProduct(order, Threads());
  fmt::print(
      "One product of that order ({} kernel): {}. AQCM takes {:.2f} times as "
      "long as two.\n",
      product.kernel, FormatSeconds(product.seconds),
      outcome.seconds / (2 * product.seconds));
}

}  // namespace
}  // namespace himag::bench

int main(int argc, char** argv) {
  namespace bench = himag::bench;
  std::set<std::string_view> parts(argv + 1, argv + argc);
  if (parts.empty()) parts = {"small", "large"};
  const bool small = parts.erase("small") > 0;
  const bool large = parts.erase("large") > 0;
  const bool aqcm = parts.erase("aqcm") > 0;
  bench::Check(parts.empty(), "the parts are small, large and aqcm");
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  if (!bench::HavePublicData()) {
    fmt::print("Skipped: the methods are compared on public data.\n");
    return 0;
  }
  if (small) bench::MeasureSmall();
  if (large) bench::MeasureLarge();
  if (aqcm) bench::MeasureAqcm();
}
