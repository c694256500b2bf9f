#include "server/graphs/list_cache.h"

#include <algorithm>

namespace himag {

std::shared_ptr<const void> ListCache::Find(std::string_view key) {
  const MutexLock lock(mutex_);
  const auto found = std::ranges::find(entries_, key, &Entry::first);
  if (found == entries_.end()) return nullptr;
  entries_.splice(entries_.begin(), entries_, found);
  return found->second;
}

void ListCache::Keep(std::string key, std::shared_ptr<const void> list) {
  Drop(key);
  const MutexLock lock(mutex_);
  entries_.emplace_front(std::move(key), std::move(list));
  if (entries_.size() > capacity_) entries_.pop_back();
}

void ListCache::Drop(std::string_view key) {
  const MutexLock lock(mutex_);
  entries_.remove_if([&](const Entry& entry) { return entry.first == key; });
}

}  // namespace himag
