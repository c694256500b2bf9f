// The list of methods.

#include <vector>

#include "engine/aqcm/aqcm.h"
#include "engine/himag/himag.h"
#include "engine/ksc/ksc.h"
#include "engine/lambdacc/lambdacc.h"
#include "engine/method.h"
#include "engine/topics/topics.h"
#include "util/status.h"

namespace himag {

std::span<const Method* const> Methods() {
  static const Method* const methods[] = {
      &HimagMethod(),    &AqcmMethod(),   &KscMethod(),
      &LambdaCcMethod(), &TopicsMethod(),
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

}  // namespace himag
