// The sorted lists of a snapshot that callers are paging through.

#ifndef HIMAG_SERVER_GRAPHS_LIST_CACHE_H_
#define HIMAG_SERVER_GRAPHS_LIST_CACHE_H_

#include <cstddef>
#include <list>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "util/mutex.h"

namespace himag {

// Keeps the few lists that were used last, so that a list is sorted once and
// not for each of its pages. A key must always stand for the same type of list.
// Thread-safe.
class ListCache {
 public:
  static constexpr size_t kListsKept = 4;

  explicit ListCache(size_t capacity = kListsKept) : capacity_(capacity) {}

  // Null if no list is kept under `key`.
  std::shared_ptr<const void> Find(std::string_view key);

  // Drops the list that has been unused for longest, if there are too many.
  void Keep(std::string key, std::shared_ptr<const void> list);

  void Drop(std::string_view key);

 private:
  using Entry = std::pair<std::string, std::shared_ptr<const void>>;

  const size_t capacity_;
  Mutex mutex_;
  std::list<Entry> entries_ GUARDED_BY(mutex_);  // The last used is first.
};

}  // namespace himag

#endif  // HIMAG_SERVER_GRAPHS_LIST_CACHE_H_
