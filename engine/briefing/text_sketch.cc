#include "engine/briefing/text_sketch.h"

#include <algorithm>
#include <cstring>

#include "util/utf8.h"

namespace himag::briefing {
namespace {

constexpr uint64_t kHashFactor = 0x9E3779B97F4A7C15;

bool IsAsciiDigit(char byte) { return byte >= '0' && byte <= '9'; }

// Whether the character at `at` can be part of a word. Moves `at` past it.
bool TakeWordCharacter(std::string_view text, size_t& at) {
  const auto byte = static_cast<unsigned char>(text[at]);
  if (byte < 0x80) {
    ++at;
    const int lower = byte | 0x20;
    return (lower >= 'a' && lower <= 'z') || IsAsciiDigit(byte) || byte == '_';
  }
  // The blocks of Unicode that hold punctuation, symbols and emoji.
  const int32_t character = NextCharacter(text, at);
  return character >= 0xC0 && character < 0x1F000 &&
         (character < 0x2000 || character > 0x303F) &&
         (character < 0xFE00 || character > 0xFF20);
}

}  // namespace

uint64_t HashOfWord(std::string_view word) {
  uint64_t hash = 0;
  for (const char byte : word)
    hash = (hash + static_cast<unsigned char>(byte | 0x20)) * kHashFactor;
  return (hash ^ (hash >> 32)) * kHashFactor;
}

void TextSketch::Add(uint64_t hash_of_word) {
  uint16_t& bin = bins_[(hash_of_word >> 48) % bins_.size()];
  bin = std::max(bin, static_cast<uint16_t>((hash_of_word >> 32) | 1));
}

void TextSketch::AddCaption(std::string_view caption) {
  size_t at = 0;
  while (at < caption.size()) {
    const size_t begin = at;
    size_t end = at;
    while (at < caption.size() && TakeWordCharacter(caption, at)) end = at;
    const std::string_view word = caption.substr(begin, end - begin);
    if (caption.substr(end).starts_with("://")) {
      at = caption.find_first_of(" \n", end);
      continue;
    }
    const bool is_handle = begin > 0 && caption[begin - 1] == '@';
    if (!is_handle && !std::ranges::all_of(word, IsAsciiDigit))
      Add(HashOfWord(word));
  }
}

bool TextSketch::IsNearCopyOf(const TextSketch& other) const {
  constexpr int kLeastShared = 6;
  int used = 0;
  int different = 0;
  for (size_t bin = 0; bin < bins_.size(); ++bin) {
    used += (bins_[bin] | other.bins_[bin]) != 0 ? 1 : 0;
    different += bins_[bin] != other.bins_[bin] ? 1 : 0;
  }
  if (different == 0) return used > 0;
  const int shared = used - different;
  return shared >= kLeastShared && 10 * shared >= 7 * used;
}

uint64_t TextSketch::KeyOfBand(size_t band) const {
  uint64_t key = 0;
  if (band < kBands) {
    static_assert(sizeof(key) == kBinsPerBand * sizeof(uint16_t));
    std::memcpy(&key, &bins_[band * kBinsPerBand], sizeof(key));
    return key;
  }
  for (const uint16_t bin : bins_) key = (key + bin) * kHashFactor;
  return key;
}

}  // namespace himag::briefing
