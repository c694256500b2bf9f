#include "client/command/flags/parameters.h"

#include <algorithm>

#include "util/status.h"

namespace himag::command {
namespace {

// The parameters that have a flag of their own.
constexpr struct {
  const char* flag;
  const char* name;
  const char* help;
} kParameterFlags[] = {
    {"--min-flow", "min_flow", "himag: the flow that makes a node dense"},
    {"--shave-rate", "shave_rate", "himag: the share of edges shaved a level"},
    {"--min-size", "min_size", "The fewest members of a cluster"},
    {"--stop-fraction", "stop_fraction",
     "himag: stop once this share of the nodes is clustered"},
    {"--lambda", "lambda", "lambdacc: the resolution"},
};

}  // namespace

void AddParameterFlags(
    const Flags& flags,
    const std::function<void(const std::string& name, double value)>& set) {
  for (const auto& parameter : kParameterFlags) {
    flags.Parsed(
        parameter.flag, "X", parameter.help, ParseNumber,
        [set, name = parameter.name](double value) { set(name, value); });
  }
  flags.Parsed("--topics", "N", "topics: about how many [from the data]",
               ParseCount, [set](int64_t count) { set("topics", count); });
  flags.OneOf("--node-weights", {"unit", "degree"},
              "lambdacc: the constant Potts model, or modularity",
              [set](size_t by_degree) { set("degree_weights", by_degree); });
  const auto set_any = [set](const std::string& text) -> absl::Status {
    const size_t sign = text.find('=');
    if (sign == 0 || sign == std::string::npos) {
      return InvalidArgument("{} is not NAME=VALUE", Quoted(text));
    }
    ASSIGN_OR_RETURN(std::string name, ParseText(text.substr(0, sign)));
    ASSIGN_OR_RETURN(const double value, ParseNumber(text.substr(sign + 1)));
    std::ranges::replace(name, '-', '_');
    set(name, value);
    return absl::OkStatus();
  };
  flags
      .Add("--param", "NAME=X", "Any parameter of the method; may be repeated",
           set_any)
      .Repeated();
}

}  // namespace himag::command
