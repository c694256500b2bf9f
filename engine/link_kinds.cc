// The list of the kinds of links.

#include "engine/given/given_links.h"
#include "engine/links.h"
#include "engine/tags/tag_links.h"

namespace himag {

const LinkKind& ChooseLinkKind(bool has_posts, bool has_given_edges) {
  if (!has_posts) return GivenLinkKind();
  return has_given_edges ? TaggedGivenLinkKind() : TagLinkKind();
}

}  // namespace himag
