#include "engine/buffer.h"

#include <sys/mman.h>

#include <new>

namespace himag {
namespace {

constexpr size_t kHugePage = size_t{2} << 20;

}  // namespace

void* AllocateBuffer(size_t bytes) {
  if (bytes < kHugePage) return ::operator new(bytes);
  const size_t whole_pages = (bytes + kHugePage - 1) / kHugePage * kHugePage;
  void* memory = ::operator new(whole_pages, std::align_val_t{kHugePage});
  madvise(memory, whole_pages, MADV_HUGEPAGE);  // Only advice: it may fail.
  return memory;
}

void FreeBuffer(void* memory, size_t bytes) {
  if (bytes < kHugePage) {
    ::operator delete(memory);
  } else {
    ::operator delete(memory, std::align_val_t{kHugePage});
  }
}

}  // namespace himag
