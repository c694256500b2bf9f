// The briefing as one HTML file, to send to a colleague.

#ifndef HIMAG_CLIENT_COMMAND_PRINTING_HTML_REPORT_H_
#define HIMAG_CLIENT_COMMAND_PRINTING_HTML_REPORT_H_

#include <string>

#include "client/command/flags/period.h"

namespace himag::command {

// The briefing, and then the picture and the largest clusters of its snapshot.
// The page has no script and loads nothing.
absl::StatusOr<std::string> HtmlReport(const Client& client, Target target,
                                       const Period& period);

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_PRINTING_HTML_REPORT_H_
