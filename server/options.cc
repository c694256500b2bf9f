#include "server/options.h"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <vector>

namespace himag {
namespace {

// Those of this process's control group and of all above it, in both versions.
std::vector<std::filesystem::path> MemoryLimitFiles() {
  const std::filesystem::path root = "/sys/fs/cgroup";
  std::vector<std::filesystem::path> files;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool unified = line.starts_with("0::");
    if (!unified && line.find(":memory:") == std::string::npos) continue;
    std::filesystem::path group = line.substr(line.find(":/") + 2);
    for (bool top = false; !top; group = group.parent_path()) {
      files.push_back(unified
                          ? root / group / "memory.max"
                          : root / "memory" / group / "memory.limit_in_bytes");
      top = !group.has_relative_path();
    }
  }
  return files;
}

}  // namespace

int AvailableCores() {
  cpu_set_t allowed;
  int64_t cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                      ? CPU_COUNT(&allowed)
                      : 1;
  // A container without a limit has the word "max" here.
  int64_t quota = 0;
  int64_t period = 0;
  if (std::ifstream("/sys/fs/cgroup/cpu.max") >> quota >> period) {
    cores = std::min(cores, (quota + period - 1) / period);
  }
  return static_cast<int>(cores);
}

uint64_t AvailableMemory() {
  uint64_t bytes =
      static_cast<uint64_t>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
  for (const auto& limit_file : MemoryLimitFiles()) {
    if (uint64_t limit = 0; std::ifstream(limit_file) >> limit)
      bytes = std::min(bytes, limit);
  }
  // These count address space, of which stacks and arenas take much.
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit limit{}; getrlimit(resource, &limit) == 0)
      bytes = std::min<uint64_t>(bytes, limit.rlim_cur / 2);
  }
  return bytes;
}

uint64_t ResidentMemory() {
  uint64_t mapped = 0;
  uint64_t resident = 0;
  std::ifstream("/proc/self/statm") >> mapped >> resident;
  return resident * sysconf(_SC_PAGESIZE);
}

}  // namespace himag
