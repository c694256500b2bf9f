// Printing the scores that follow from counting pairs.

#ifndef HIMAG_CLIENT_COMMAND_PRINTING_SCORES_H_
#define HIMAG_CLIENT_COMMAND_PRINTING_SCORES_H_

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "files/writing/output.h"
#include "himag/v1/scores.pb.h"

namespace himag::command {

// `before`, and then the columns that PrintScores() fills.
std::vector<std::string> ScoreColumns(std::vector<std::string> before = {});
files::RowPrinter& PrintScores(const v1::PairScores& scores,
                               files::RowPrinter& printer);

// For people: a line for each score that has a value.
void SayScore(std::string_view words, std::optional<double> value);
void SayScores(const v1::PairScores& scores);

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_PRINTING_SCORES_H_
