// The list of methods.

#include <cmath>
#include <vector>

#include "engine/aqcm/aqcm.h"
#include "engine/himag/himag.h"
#include "engine/ksc/ksc.h"
#include "engine/lambdacc/lambdacc.h"
#include "engine/method.h"
#include "util/status.h"

namespace himag {

std::span<const Method* const> Methods() {
  static const Method* const methods[] = {
      &HimagMethod(),
      &AqcmMethod(),
      &KscMethod(),
      &LambdaCcMethod(),
  };
  return methods;
}

absl::StatusOr<const Method*> FindMethod(std::string_view name) {
  std::vector<std::string_view> names;
  for (const Method* method : Methods()) {
    if (method->name() == name) return method;
    names.push_back(method->name());
  }
  return InvalidArgument("there is no method {}; use one of {}", Quoted(name),
                         fmt::join(names, ", "));
}

absl::StatusOr<Parameters> CompleteParameters(const Method& method,
                                              Parameters given) {
  Parameters complete;
  std::vector<std::string_view> names;
  for (const ParameterSpec& spec : method.parameters()) {
    const auto entry = given.extract(std::string(spec.name));
    const double value = entry ? entry.mapped() : spec.default_value;
    if (!std::isfinite(value) || !spec.allows(value)) {
      return InvalidArgument("{} is {}, but must be {}", spec.name, value,
                             spec.range);
    }
    complete.emplace(spec.name, value);
    names.push_back(spec.name);
  }
  if (!given.empty()) {
    return InvalidArgument("method {} has no parameter {}; it has {}",
                           method.name(), Quoted(given.begin()->first),
                           fmt::join(names, ", "));
  }
  return complete;
}

}  // namespace himag
