// The settings of jemalloc, which every program but the tests links.
//
// A refresh fills arrays of many megabytes, and faulting those in by small
// pages costs a quarter of its time in a virtual machine. So memory comes in
// huge pages, from one arena that all threads reuse. Very large blocks go back
// to the system at once, and the rest after ten idle seconds.

#include <pthread.h>
#include <sys/resource.h>

#include <cstddef>

#define HIMAG_MALLOC_CONF \
  "thp:always,narenas:1,oversize_threshold:67108864,background_thread:true"

extern "C" {
const char* malloc_conf = HIMAG_MALLOC_CONF;
}

namespace {

bool IsLimited(int resource) {
  rlimit limit{};
  return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
}

// `ulimit -v` and `ulimit -d` count pages that are mapped, used or not. Under
// them jemalloc must unmap what it frees, and hundreds of threads cannot have
// the usual 8 MiB of stack each.
void SaveAddressSpace() {
  if (!IsLimited(RLIMIT_AS) && !IsLimited(RLIMIT_DATA)) return;
  malloc_conf = HIMAG_MALLOC_CONF ",retain:false";
  constexpr size_t kStackBytes = 1 << 20;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, kStackBytes);
  pthread_setattr_default_np(&attributes);
  pthread_attr_destroy(&attributes);
}

// jemalloc reads its settings before main(), and only this section runs
// earlier.
[[gnu::used,
  gnu::section(".preinit_array")]] void (*const kAtStart)() = SaveAddressSpace;

}  // namespace
