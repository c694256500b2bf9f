// Numbers for strings.

#ifndef HIMAG_ENGINE_DATA_DICTIONARY_H_
#define HIMAG_ENGINE_DATA_DICTIONARY_H_

#include <atomic>
#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include "engine/data/shared_vector.h"
#include "engine/graph.h"

namespace himag {

// Numbers distinct strings from 0, in the order in which they first come. It is
// copied and shared under the rules of SharedVector.
class Dictionary {
 public:
  uint32_t size() const { return strings_.size(); }
  size_t text_size() const { return strings_.total_size(); }  // Of them all.

  std::string_view operator[](uint32_t number) const {
    return {strings_[number].data(), strings_[number].size()};
  }

  // The number of `text`, or kNone.
  uint32_t Find(std::string_view text) const;

  // The number of `text`, which is added if it is new.
  uint32_t Intern(std::string_view text);

  // Uses up a number, whose string is empty and cannot be found.
  void Skip() { strings_.Append({}); }

  // Makes room for `count` more.
  void Reserve(size_t count);

 private:
  // Open addressing. A slot is 0, or a hash above a number plus one. Slots are
  // never cleared, so a number may be one that this copy does not have, or that
  // was undone and given out again; comparing the strings settles both.
  struct Table {
    explicit Table(size_t size) : slots(size) {}
    std::vector<std::atomic<uint64_t>> slots;
    size_t used = 0;
  };

  // Returns the number of `text`, or kNone with `slot` where it belongs.
  uint32_t Probe(std::string_view text, uint32_t hash, size_t& slot) const;

  SharedLists<char> strings_;
  std::shared_ptr<Table> table_ = std::make_shared<Table>(16);
};

}  // namespace himag

#endif  // HIMAG_ENGINE_DATA_DICTIONARY_H_
