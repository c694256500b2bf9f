#include "server/base/address_space.h"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <limits>
#include <utility>

namespace himag {

int64_t SpareAddressSpace() {
  int64_t all_pages = 0;
  int64_t data_pages = 0;
  int64_t unused = 0;
  std::ifstream("/proc/self/statm") >> all_pages >> unused >> unused >>
      unused >> unused >> data_pages;
  int64_t spare = std::numeric_limits<int64_t>::max();
  for (const auto& [resource, pages] :
       {std::pair(RLIMIT_AS, all_pages), std::pair(RLIMIT_DATA, data_pages)}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) != 0 ||
        !std::in_range<int64_t>(limit.rlim_cur)) {
      continue;
    }
    const auto usable = static_cast<int64_t>(limit.rlim_cur / 16 * 15);
    spare = std::min(spare, usable - pages * sysconf(_SC_PAGESIZE));
  }
  return spare;
}

}  // namespace himag
