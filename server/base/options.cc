#include "server/base/options.h"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <set>
#include <string_view>
#include <vector>

#include "absl/strings/str_split.h"

// Null in the programs that do not link jemalloc.
// NOLINTNEXTLINE(readability-identifier-naming): jemalloc names it.
extern "C" [[gnu::weak]] int mallctl(const char* name, void* old_value,
                                     size_t* old_size, void* new_value,
                                     size_t new_size);

namespace himag {
namespace {

// The folders of this process's control group and of all above it: those of
// version 2, and those that version 1 has for `controller`.
std::vector<std::filesystem::path> ControlGroups(std::string_view controller) {
  std::vector<std::filesystem::path> folders;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::vector<std::string> fields =
        absl::StrSplit(line, absl::MaxSplits(':', 2));
    if (fields.size() != 3) continue;
    const std::set<std::string, std::less<>> names =
        absl::StrSplit(fields[1], ',');
    if (!fields[1].empty() && !names.contains(controller)) continue;
    const auto root = std::filesystem::path("/sys/fs/cgroup") / fields[1];
    auto group = std::filesystem::path(fields[2]).relative_path();
    for (bool top = false; !top; group = group.parent_path()) {
      folders.push_back(root / group);
      top = group.empty();
    }
  }
  return folders;
}

// The memory of the machine, or the limit of a control group if that is less.
uint64_t ResidentLimit() {
  uint64_t bytes =
      static_cast<uint64_t>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
  for (const auto& group : ControlGroups("memory")) {
    for (const char* file : {"memory.max", "memory.limit_in_bytes"}) {
      if (uint64_t limit = 0; std::ifstream(group / file) >> limit)
        bytes = std::min(bytes, limit);
    }
  }
  return bytes;
}

// Stacks and pages that are never touched count against this limit too, so only
// a part of it can become resident.
uint64_t AddressSpaceLimit() {
  uint64_t bytes = RLIM_INFINITY;
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit limit{}; getrlimit(resource, &limit) == 0)
      bytes = std::min<uint64_t>(bytes, limit.rlim_cur);
  }
  return bytes;
}

}  // namespace

int AvailableCores() {
  cpu_set_t allowed;
  int64_t cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                      ? CPU_COUNT(&allowed)
                      : 1;
  for (const auto& group : ControlGroups("cpu")) {
    // Without a limit, the quota is "max" or -1.
    int64_t quota = 0;
    int64_t period = 0;
    if (!(std::ifstream(group / "cpu.max") >> quota >> period)) {
      std::ifstream(group / "cpu.cfs_quota_us") >> quota;
      std::ifstream(group / "cpu.cfs_period_us") >> period;
    }
    if (quota > 0 && period > 0)
      cores = std::min(cores, (quota + period - 1) / period);
  }
  return static_cast<int>(cores);
}

uint64_t AvailableMemory() {
  return std::min(ResidentLimit(), AddressSpaceLimit() / 2);
}

uint64_t MemoryCeiling() {
  return std::min(ResidentLimit() / 16 * 15, AddressSpaceLimit() / 8 * 5);
}

void ReturnFreeMemory() {
  // 4096 stands for all arenas.
  if (mallctl != nullptr)
    mallctl("arena.4096.purge", nullptr, nullptr, nullptr, 0);
}

uint64_t ResidentMemory() {
  uint64_t mapped = 0;
  uint64_t resident = 0;
  std::ifstream("/proc/self/statm") >> mapped >> resident;
  return resident * sysconf(_SC_PAGESIZE);
}

}  // namespace himag
