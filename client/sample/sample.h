// Invented posts that look like a crawl of one market, for demos, tests and
// benchmarks.
//
// Groups are communities of many authors, or influencers with habits of their
// own who often paste one block of tags. Some are born late, grow, fade or
// merge with a neighbour. Around them is noise with Zipf-distributed tags.

#ifndef HIMAG_CLIENT_SAMPLE_SAMPLE_H_
#define HIMAG_CLIENT_SAMPLE_SAMPLE_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

namespace himag::sample {

class Random;

struct Options {
  int64_t posts = 6000;  // Over all weeks.
  int64_t weeks = 6;
  int64_t seed = 1;
  // Roughly the edges between distinct tag sets at the default settings, over
  // the pairs of posts; up to 0.05. It fixes the number of groups, so that
  // edges grow with the square of the posts. If unset, more posts make more
  // groups.
  std::optional<double> density;
  // The posts are those of captions.h, and `density` has no effect.
  bool captions = false;
};

struct Post {
  std::string id;
  absl::Time time;
  std::string author;
  std::string url;
  std::vector<std::string> tags;  // Distinct, and without `#`.
  std::string caption;            // A few words, and then those tags.
  int group = -1;                 // The group that it came from, or -1.

  // Only with Options::captions.
  int64_t likes = 0;
  int64_t comments = 0;
  int64_t followers = 0;
};

// A post depends only on the options and its index. Thread-safe.
class Generator {
 public:
  static absl::StatusOr<Generator> Create(const Options& options);

  // Posts are indexed from 0, in order of time.
  Post Make(int64_t index) const;

  // The index of the first post of a week, which counts from 0. For the week
  // after the last, the number of posts.
  int64_t WeekStart(int64_t week) const;

 private:
  struct Group {
    int topic = 0;
    std::string influencer;         // Empty for a community.
    std::vector<std::string> tags;  // The most used first.
    int partner = -1;               // The group that it merges with.
    int64_t merge_week = 0;
  };

  explicit Generator(const Options& options);

  Group MakeGroup(int index, Random& random) const;
  void WriteAsMember(int64_t week, Random& random, Post& post) const;
  void AddCommonTags(int count, Random& random, Post& post) const;

  Options options_;
  std::vector<Group> groups_;
  // Running sums of how often each is drawn.
  std::vector<std::vector<double>> activity_by_week_;
  std::vector<double> common_tag_use_;
};

}  // namespace himag::sample

#endif  // HIMAG_CLIENT_SAMPLE_SAMPLE_H_
