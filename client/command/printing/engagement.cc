#include "client/command/printing/engagement.h"

#include <iterator>
#include <optional>

#include "absl/strings/match.h"
#include "util/counts.h"

namespace himag::command {
namespace {

constexpr const char* kCountedAttributes[] = {"likes", "comments", "shares",
                                              "views", "followers"};

// The name may have any case, as it may for the briefing.
std::optional<int64_t> CountOfAttribute(const v1::Post& post,
                                        const char* name) {
  for (const auto& attribute : post.attributes()) {
    if (!absl::EqualsIgnoreCase(attribute.first, name)) continue;
    if (const auto count = himag::ParseCount(attribute.second)) return count;
  }
  return std::nullopt;
}

}  // namespace

std::vector<std::string> EngagementColumns(std::vector<std::string> before) {
  before.insert(before.end(), std::begin(kCountedAttributes),
                std::end(kCountedAttributes));
  return before;
}

void PrintEngagement(const v1::Post& post, files::RowPrinter& printer) {
  for (const char* name : kCountedAttributes) {
    if (const std::optional<int64_t> count = CountOfAttribute(post, name)) {
      printer.Integer(*count);
    } else {
      printer.Null();
    }
  }
}

}  // namespace himag::command
