// Chance and invented names, which both kinds of sample posts are made with.

#ifndef HIMAG_CLIENT_SAMPLE_INVENTION_H_
#define HIMAG_CLIENT_SAMPLE_INVENTION_H_

#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace himag::sample {

inline constexpr std::string_view kFirstNames[] = {
    "ada", "ben",  "cleo", "dara", "eli",  "faye", "gus", "hana", "ivo", "juno",
    "kai", "lena", "milo", "nia",  "otto", "pia",  "rui", "sana", "teo", "uma"};

// SplitMix64. The standard distributions differ from one library to the next.
class Random {
 public:
  Random(uint64_t seed, uint64_t stream) : state_(seed) {
    state_ = Next() + stream;
    state_ = Next();
  }

  double Fraction() { return (Next() >> 11) * 0x1p-53; }
  bool Chance(double probability) { return Fraction() < probability; }
  int64_t Below(int64_t bound) { return Next() % bound; }
  std::string_view Pick(std::span<const std::string_view> words) {
    return words[Below(words.size())];
  }
  // An index, drawn by the weights whose running sums are given.
  int Draw(std::span<const double> sums) {
    const auto found = std::ranges::lower_bound(sums, Fraction() * sums.back());
    return found - sums.begin();
  }

 private:
  uint64_t Next() {
    uint64_t z = state_ += 0x9E3779B97F4A7C15;
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
    return z ^ (z >> 31);
  }

  uint64_t state_;
};

// A pronounceable word that no other number has.
std::string InventedName(uint64_t number);
// An author's name that no other number has.
std::string Handle(uint64_t number);

// Adds `tag` unless `tags` has it.
void AddTag(std::string tag, std::vector<std::string>& tags);

}  // namespace himag::sample

#endif  // HIMAG_CLIENT_SAMPLE_INVENTION_H_
