// A snapshot as one HTML file, to send to a colleague.

#ifndef HIMAG_CLIENT_COMMAND_PRINTING_HTML_REPORT_H_
#define HIMAG_CLIENT_COMMAND_PRINTING_HTML_REPORT_H_

#include <string>

#include "client/command/frame/session.h"

namespace himag::command {

// The picture, what changed, and the largest clusters with their typical posts.
// The page has no script and loads nothing.
absl::StatusOr<std::string> HtmlReport(const Client& client, Target target);

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_PRINTING_HTML_REPORT_H_
