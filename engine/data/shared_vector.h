// An append-only vector whose copies share their elements.

#ifndef HIMAG_ENGINE_DATA_SHARED_VECTOR_H_
#define HIMAG_ENGINE_DATA_SHARED_VECTOR_H_

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>

#include "engine/buffer.h"
#include "util/assert.h"

namespace himag {

// Copying takes constant time, and a copy never sees later appends, so readers
// can hold one without a lock while a writer goes on.
//
// Appending writes past the end, in storage that the copies share. So only one
// thread may append, and only to a copy that no copy still in use is longer
// than. To undo appends, drop the copy that made them.
template <typename T>
class SharedVector {
 public:
  size_t size() const { return size_; }
  const T& operator[](size_t index) const {
    ASSERT(index < size_);
    return data_[index];
  }
  std::span<const T> span() const { return {data_, size_}; }

  // A copy of the first `size` items, for reading only.
  SharedVector Prefix(size_t size) const {
    SharedVector prefix = *this;
    prefix.size_ = size;
    return prefix;
  }

  void Append(const T& item) {
    Reserve(1);
    data_[size_++] = item;
  }

  void Append(std::span<const T> items) {
    Reserve(items.size());
    std::ranges::copy(items, data_ + size_);
    size_ += items.size();
  }

  // Makes room for `count` more.
  void Reserve(size_t count) {
    if (size_ + count <= capacity_) return;
    capacity_ = std::max(2 * capacity_, size_ + count + count / 2);
    auto larger = std::make_shared<Buffer<T>>(capacity_);
    std::copy_n(data_, size_, larger->data());
    data_ = larger->data();
    storage_ = std::move(larger);
  }

 private:
  std::shared_ptr<Buffer<T>> storage_;
  T* data_ = nullptr;
  size_t size_ = 0;
  size_t capacity_ = 0;
};

// A list of lists, copied and shared under the rules of SharedVector.
template <typename T>
class SharedLists {
 public:
  SharedLists() { ends_.Append(0); }

  uint32_t size() const { return static_cast<uint32_t>(ends_.size() - 1); }
  size_t total_size() const { return items_.size(); }

  std::span<const T> operator[](size_t index) const {
    return items_.span().subspan(ends_[index], ends_[index + 1] - ends_[index]);
  }

  void Append(std::span<const T> list) {
    items_.Append(list);
    ends_.Append(items_.size());
  }

  void Reserve(size_t lists, size_t items) {
    ends_.Reserve(lists);
    items_.Reserve(items);
  }

 private:
  SharedVector<T> items_;
  SharedVector<size_t> ends_;
};

}  // namespace himag

#endif  // HIMAG_ENGINE_DATA_SHARED_VECTOR_H_
