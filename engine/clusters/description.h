// What a cluster of posts is about, and who is behind it.

#ifndef HIMAG_ENGINE_CLUSTERS_DESCRIPTION_H_
#define HIMAG_ENGINE_CLUSTERS_DESCRIPTION_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/data/node_log.h"
#include "engine/tags/tag_index.h"

namespace himag {

struct AuthorCount {
  uint32_t author;
  uint32_t posts;
};

// The authors of `posts`, which are present: by descending count, then by name.
std::vector<AuthorCount> RankAuthors(const NodeLog& nodes,
                                     std::span<const uint32_t> posts);

struct Description {
  struct Tag {
    uint32_t tag;
    uint32_t posts;
    double lift;  // Its share of the members over its share of all posts.
  };

  // Ranked by share * ln(1 + lift), so a tag must be both common among the
  // members and rare elsewhere. Ignored tags are left out.
  std::vector<Tag> tags;
  // The members that are most like the rest.
  std::vector<uint32_t> typical_posts;
  std::vector<AuthorCount> authors;
  int64_t first_time = kNoTime;
  int64_t last_time = kNoTime;
};

Description Describe(const TagIndex& index, std::span<const uint32_t> members);

}  // namespace himag

#endif  // HIMAG_ENGINE_CLUSTERS_DESCRIPTION_H_
