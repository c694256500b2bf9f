// The counts of a post, such as its likes, as columns.

#ifndef HIMAG_CLIENT_COMMAND_PRINTING_ENGAGEMENT_H_
#define HIMAG_CLIENT_COMMAND_PRINTING_ENGAGEMENT_H_

#include <string>
#include <vector>

#include "files/writing/output.h"
#include "himag/v1/graphs.pb.h"

namespace himag::command {

// `before`, and then the columns that PrintEngagement() fills.
std::vector<std::string> EngagementColumns(std::vector<std::string> before);

// Whole numbers, or null where the post has no such count.
void PrintEngagement(const v1::Post& post, files::RowPrinter& printer);

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_PRINTING_ENGAGEMENT_H_
