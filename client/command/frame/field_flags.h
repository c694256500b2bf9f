// Putting the API's fields, where a message of the service names them, as
// flags.

#ifndef HIMAG_CLIENT_COMMAND_FRAME_FIELD_FLAGS_H_
#define HIMAG_CLIENT_COMMAND_FRAME_FIELD_FLAGS_H_

#include <string>
#include <string_view>

namespace himag::command {

// `message` is an error or a warning. Text in double quotes is the user's, and
// stays as it is.
std::string WithFlags(std::string_view message);

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_FRAME_FIELD_FLAGS_H_
