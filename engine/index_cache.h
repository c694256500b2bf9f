// A place for indexes that are built once, when they are first needed.

#ifndef HIMAG_ENGINE_INDEX_CACHE_H_
#define HIMAG_ENGINE_INDEX_CACHE_H_

#include <map>
#include <memory>
#include <mutex>
#include <typeindex>

#include "util/mutex.h"

namespace himag {

// Holds at most one index of each type. Thread-safe.
class IndexCache {
 public:
  // The first call for a type builds `Index(arguments...)`, while later ones
  // wait for it. The index lasts as long as the cache.
  template <typename Index, typename... Arguments>
  const Index& Get(const Arguments&... arguments) const {
    Slot& slot = SlotFor(typeid(Index));
    std::call_once(slot.built,
                   [&] { slot.index = std::make_shared<Index>(arguments...); });
    return *static_cast<const Index*>(slot.index.get());
  }

 private:
  struct Slot {
    std::once_flag built;
    std::shared_ptr<const void> index;
  };

  Slot& SlotFor(std::type_index type) const {
    const MutexLock lock(mutex_);
    return slots_[type];
  }

  mutable Mutex mutex_;
  mutable std::map<std::type_index, Slot> slots_ GUARDED_BY(mutex_);
};

}  // namespace himag

#endif  // HIMAG_ENGINE_INDEX_CACHE_H_
