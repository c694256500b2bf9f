#include "bench/support/data.h"

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <numeric>

#include "bench/support/measure.h"
#include "engine/data/hashtags.h"
#include "engine/ranks.h"
#include "engine/tags/group_members.h"
#include "engine/tags/linker.h"

namespace himag::bench {
namespace {

constexpr const char* kVariable = "HIMAG_SHARED_DIR";

struct Collector : files::Sink {
  absl::Status AddPost(v1::Post& post) override {
    posts.push_back(post);
    return absl::OkStatus();
  }

  absl::Status AddEdges(v1::EdgeBlock& block) override {
    std::vector<uint32_t> nodes;
    for (const std::string& id : block.nodes())
      nodes.push_back(plain.ids.Intern(id));
    for (int i = 0; i < block.sources_size(); ++i) {
      plain.edges.push_back({nodes[block.sources(i)], nodes[block.targets(i)],
                             block.weights().empty() ? 1 : block.weights(i)});
    }
    return absl::OkStatus();
  }

  void Warn(std::string_view /*message*/) override {}

  std::vector<v1::Post> posts;
  PlainGraph plain;
};

// Also sorts the edges, and drops repeats.
PlainGraph Finish(PlainGraph plain) {
  plain.twins.assign(plain.ids.size(), 1);
  std::vector<uint32_t> same(plain.ids.size());
  std::iota(same.begin(), same.end(), 0);
  plain.edges = SortByRank(plain.edges, same);
  plain.edges.erase(std::unique(plain.edges.begin(), plain.edges.end()),
                    plain.edges.end());
  return plain;
}

}  // namespace

bool HavePublicData() {
  const bool present = std::filesystem::exists(PublicData(""));
  Check(present || std::getenv(kVariable) == nullptr,
        "HIMAG_SHARED_DIR has no data/");
  return present;
}

std::string PublicData(std::string_view name) {
  const char* named = std::getenv(kVariable);
  return fmt::format("{}/data/{}", named != nullptr ? named : "../shared",
                     name);
}

std::vector<v1::Post> ReadPosts(const std::string& path) {
  Collector collector;
  Must(files::ReadFiles({&path, 1}, {}, collector));
  return std::move(collector.posts);
}

std::vector<v1::Post> GeneratePosts(const sample::Options& options) {
  const sample::Generator generator = Must(sample::Generator::Create(options));
  std::vector<v1::Post> posts(options.posts);
  for (int64_t i = 0; i < options.posts; ++i) {
    const sample::Post made = generator.Make(i);
    posts[i].set_id(made.id);
    posts[i].set_caption(made.caption);
    posts[i].set_author(made.author);
    posts[i].mutable_post_time()->set_seconds(absl::ToUnixSeconds(made.time));
  }
  return posts;
}

NodeLog LogOf(const std::vector<v1::Post>& posts) {
  NodeLog nodes;
  for (const v1::Post& post : posts) {
    std::vector<uint32_t> tags;
    for (const std::string& tag :
         TagsOf(std::vector(post.tags().begin(), post.tags().end()),
                post.caption())) {
      tags.push_back(nodes.tags().Intern(tag));
    }
    std::ranges::sort(tags);
    Revision revision = Revision::Empty(nodes.ids().Intern(post.id()),
                                        Revision::Kind::kPresent);
    if (post.has_post_time())
      revision.time = post.post_time().seconds() * 1'000'000;
    if (!post.author().empty())
      revision.author = nodes.authors().Intern(post.author());
    nodes.Append(revision, tags);
  }
  return nodes;
}

PlainGraph ReadGraph(const std::string& path,
                     const files::ReadOptions& options) {
  Collector collector;
  Must(files::ReadFiles({&path, 1}, options, collector));
  return Finish(std::move(collector.plain));
}

PlainGraph LinkPosts(const NodeLog& posts, const SimilaritySettings& settings) {
  Linker linker(settings, posts);
  const LinkStep step = Must(linker.Advance(posts, {}, {}));
  return Finish(
      {posts.ids(),
       {},
       GroupMembers(linker.groups(), posts.node_limit()).Expand(step.edges)});
}

}  // namespace himag::bench
