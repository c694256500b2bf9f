// Draws the scores of an evaluation over coverage.

#ifndef HIMAG_CLIENT_COMMAND_PRINTING_CURVE_PLOT_H_
#define HIMAG_CLIENT_COMMAND_PRINTING_CURVE_PLOT_H_

#include <string>

#include "himag/v1/scores.pb.h"

namespace himag::command {

// An SVG document. It holds numbers only, and none of the user's text.
std::string PlotCurve(const v1::Evaluation& evaluation);

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_PRINTING_CURVE_PLOT_H_
