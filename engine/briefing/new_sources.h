// Finding the tags that a crawl has only lately begun to collect posts by.

#ifndef HIMAG_ENGINE_BRIEFING_NEW_SOURCES_H_
#define HIMAG_ENGINE_BRIEFING_NEW_SOURCES_H_

#include <array>
#include <cstdint>
#include <vector>

#include "engine/briefing/periods.h"
#include "engine/briefing/post_facts.h"

namespace himag::briefing {

// The posts of each of the Periods, newest first.
using PostsByPeriod = std::array<std::vector<uint32_t>, Periods::kCount>;

// A crawl takes all posts of a few tags. Before it takes a tag, that tag is
// seen only beside the others, and afterwards it is mostly seen without them. A
// real event differs: it also rises among the posts of the other tags.
//
// Returns such tags, the commonest first.
std::vector<uint32_t> FindNewSources(const PostFacts& facts,
                                     const PostsByPeriod& posts);

}  // namespace himag::briefing

#endif  // HIMAG_ENGINE_BRIEFING_NEW_SOURCES_H_
