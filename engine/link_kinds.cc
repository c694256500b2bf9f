// The list of the kinds of links.

#include "engine/given/given_links.h"
#include "engine/links.h"
#include "engine/tags/tag_links.h"
#include "engine/vectors/vector_links.h"
#include "engine/words/word_links.h"
#include "util/status.h"

namespace himag {

std::span<const LinkKind* const> LinkKinds() {
  static const LinkKind* const kinds[] = {&TagLinkKind(), &WordLinkKind(),
                                          &VectorLinkKind()};
  return kinds;
}

absl::StatusOr<const LinkKind*> FindLinkKind(std::string_view name) {
  std::vector<std::string_view> names;
  for (const LinkKind* kind : LinkKinds()) {
    if (kind->name() == name) return kind;
    names.push_back(kind->name());
  }
  return InvalidArgument("there are no links by {}; use one of {}",
                         Quoted(name), fmt::join(names, ", "));
}

const LinkKind& ChooseLinkKind(bool has_posts, bool has_given_edges) {
  if (!has_posts) return GivenLinkKind();
  return has_given_edges ? TaggedGivenLinkKind() : TagLinkKind();
}

}  // namespace himag
