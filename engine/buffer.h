// A vector for large arrays of plain values.

#ifndef HIMAG_ENGINE_BUFFER_H_
#define HIMAG_ENGINE_BUFFER_H_

#include <cstddef>
#include <utility>
#include <vector>

namespace himag {

// Memory for a Buffer. Large blocks ask for huge pages, because faulting in
// small ones costs more than most passes over the data.
void* AllocateBuffer(size_t bytes);
void FreeBuffer(void* memory, size_t bytes);

// NOLINTBEGIN(readability-identifier-naming): the standard names these.
template <typename T>
struct BufferAllocator {
  using value_type = T;

  BufferAllocator() = default;
  template <typename U>
  explicit BufferAllocator(const BufferAllocator<U>& /*other*/) {}

  T* allocate(size_t count) {
    return static_cast<T*>(AllocateBuffer(count * sizeof(T)));
  }
  void deallocate(T* memory, size_t count) {
    FreeBuffer(memory, count * sizeof(T));
  }
  void construct(T* /*place*/) {}
  template <typename... Args>
  void construct(T* place, Args&&... args) {
    ::new (place) T(std::forward<Args>(args)...);
  }
  bool operator==(const BufferAllocator&) const = default;
};
// NOLINTEND(readability-identifier-naming)

// Unlike in a plain vector, resize(n) and Buffer(n) leave the new elements
// uninitialised.
template <typename T>
using Buffer = std::vector<T, BufferAllocator<T>>;

}  // namespace himag

#endif  // HIMAG_ENGINE_BUFFER_H_
