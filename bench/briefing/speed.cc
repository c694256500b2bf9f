// How long the answers take at ten times Copenhagen's posts.

#include <algorithm>
#include <random>
#include <string>

#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "bench/briefing/parts.h"
#include "bench/support/measure.h"

namespace himag::bench {
namespace {

using client::Briefings;
using client::Snapshots;

constexpr int kRowsOfAPage = 20;

// Ten posts at the time of each one given. Three words in ten are replaced by
// words drawn from all captions. One post in five has no author.
std::vector<v1::Post> MakeVariants(const std::vector<v1::Post>& originals) {
  using Words = std::vector<absl::string_view>;
  constexpr int kVariants = 10;
  constexpr uint32_t kAuthors = 50'000;
  std::vector<Words> texts;
  Words pool;
  for (const v1::Post& post : originals) {
    const Words& words = texts.emplace_back(absl::StrSplit(
        post.caption(), absl::ByAnyChar(" \n"), absl::SkipEmpty()));
    pool.insert(pool.end(), words.begin(), words.end());
  }
  std::mt19937 chance(1);
  std::vector<v1::Post> posts;
  for (size_t original = 0; original < originals.size(); ++original) {
    for (int variant = 0; variant < kVariants; ++variant) {
      Words words = texts[original];
      for (absl::string_view& word : words) {
        if (chance() % 10 < 3) word = pool[chance() % pool.size()];
      }
      v1::Post& post = posts.emplace_back();
      post.set_id(fmt::format("p{}", posts.size()));
      post.set_caption(absl::StrJoin(words, " "));
      *post.mutable_post_time() = originals[original].post_time();
      (*post.mutable_attributes())["likes"] = std::to_string(chance() % 1000);
      if (chance() % 5 == 0) continue;
      const uint32_t author = chance() % kAuthors;
      post.set_author(fmt::format("a{}", author));
      (*post.mutable_attributes())["followers"] = std::to_string(author + 100);
    }
  }
  return posts;
}

class QueryTimer {
 public:
  QueryTimer(const client::Client& client, const std::string& snapshot)
      : client_(client) {
    v1::LookupNodesRequest request;
    request.set_snapshot(snapshot);
    request.add_ids("p1");
    lookup_seconds_ = Repeat(&Snapshots::LookupNodes, request);
    fmt::print("\nA lookup takes {}.\n", FormatSeconds(lookup_seconds_));
    PrintHead("Query | First | Repeated, in lookups | Next page, in lookups");
  }

  // Prints a row, and returns the seconds of the first call.
  template <typename Stub, typename Request, typename Response>
  double Time(std::string_view name,
              client::UnaryRpc<Stub, Request, Response> rpc,
              Request request) const {
    if constexpr (requires { request.page_size(); })
      request.set_page_size(kRowsOfAPage);
    Response reply;
    const auto call = [&] { reply = Must(client_.Call(rpc, request)); };
    const double first = Seconds(call);
    const double repeated = Repeat(rpc, request);
    std::string next_page;
    if constexpr (requires { request.page_size(); }) {
      constexpr size_t kPages = 5;
      std::vector<double> pages;
      while (pages.size() < kPages && !reply.next_page_token().empty()) {
        request.set_page_token(reply.next_page_token());
        pages.push_back(Seconds(call));
      }
      if (!pages.empty())
        next_page = fmt::format("{:.0f}", Median(pages) / lookup_seconds_);
    }
    fmt::print("| {} | {} | {:.0f} | {} |\n", name, FormatSeconds(first),
               repeated / lookup_seconds_, next_page);
    return first;
  }

 private:
  static double Median(std::vector<double> values) {
    std::ranges::sort(values);
    return values[values.size() / 2];
  }

  // The median seconds of many calls.
  template <typename Rpc, typename Request>
  double Repeat(Rpc rpc, const Request& request) const {
    std::vector<double> seconds(201);
    for (double& one : seconds)
      one = Seconds([&] { Must(client_.Call(rpc, request)); });
    return Median(seconds);
  }

  const client::Client& client_;
  double lookup_seconds_ = 0;
};

}  // namespace

void MeasureBriefingSpeed(const Site& site,
                          const std::vector<v1::Post>& posts) {
  const std::string graph = client::GraphName(Daemon::kGraph);
  const std::string snapshot = client::SnapshotName(Daemon::kGraph);
  const Daemon daemon(site);
  v1::UpdateClusteringRequest update;
  update.mutable_clustering()->set_name(client::ClusteringName(Daemon::kGraph));
  update.mutable_clustering()->set_method("topics");
  Must(daemon.client().Call(&client::Clusterings::UpdateClustering, update));
  const double refresh = JobSeconds(daemon.AddAndRefresh(MakeVariants(posts)));
  const QueryTimer timer(daemon.client(), snapshot);

  v1::GetReportRequest report;
  report.set_parent(graph);
  const double first = timer.Time("GetReport", &Briefings::GetReport, report);
  v1::ListTrendsRequest trends;
  trends.set_parent(graph);
  timer.Time("ListTrends", &Briefings::ListTrends, trends);
  v1::ListInfluencersRequest influencers;
  influencers.set_parent(graph);
  timer.Time("ListInfluencers", &Briefings::ListInfluencers, influencers);
  influencers.set_about("coffee");
  timer.Time("ListInfluencers about coffee", &Briefings::ListInfluencers,
             influencers);
  v1::SuggestTagsRequest suggest;
  suggest.set_parent(graph);
  suggest.set_caption("Fresh coffee and a croissant this morning");
  timer.Time("SuggestTags", &Briefings::SuggestTags, suggest);
  v1::ListPostsRequest listed;
  listed.set_parent(graph);
  listed.add_terms("coffee");
  timer.Time("ListPosts of a term", &Briefings::ListPosts, listed);
  v1::ListClustersRequest clusters;
  clusters.set_parent(snapshot);
  clusters.set_selected_only(true);
  clusters.set_order(v1::ListClustersRequest::ORDER_MOMENTUM);
  timer.Time("ListClusters by momentum", &Snapshots::ListClusters, clusters);
  fmt::print(
      "\nThe first briefing takes {:.1f}% of a fresh refresh, which takes {}. "
      "The server's peak is {:.0f} MB.\n",
      100 * first / refresh, FormatSeconds(refresh), daemon.PeakMegabytes());
}

}  // namespace himag::bench
