// The flags that set a method's parameters.

#ifndef HIMAG_CLIENT_COMMAND_FLAGS_PARAMETERS_H_
#define HIMAG_CLIENT_COMMAND_FLAGS_PARAMETERS_H_

#include <functional>
#include <string>

#include "client/command/frame/command_line.h"

namespace himag::command {

// Declares --param, which reaches any parameter of any method, and its short
// forms. So a new method needs nothing here. The server checks the names.
void AddParameterFlags(
    const Flags& flags,
    const std::function<void(const std::string& name, double value)>& set);

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_FLAGS_PARAMETERS_H_
