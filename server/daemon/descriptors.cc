#include "server/daemon/descriptors.h"

#include <fcntl.h>
#include <sys/resource.h>

#include <algorithm>

namespace himag {
namespace {

rlimit DescriptorLimit() {
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  return limit;
}

}  // namespace

void RaiseDescriptorLimit() {
  rlimit limit = DescriptorLimit();
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

int CopyToUpperDescriptor(int descriptor) {
  // The kernel's table is as long as the highest number, and a container's
  // limit can be a billion.
  constexpr rlim_t kMostLowerNumbers = 1 << 15;
  const rlim_t first =
      std::min(DescriptorLimit().rlim_cur / 2, kMostLowerNumbers);
  return fcntl(descriptor, F_DUPFD_CLOEXEC, static_cast<int>(first));
}

size_t MaxHttpConnections() {
  return std::clamp<size_t>(DescriptorLimit().rlim_cur / 8, 3, 1024);
}

}  // namespace himag
