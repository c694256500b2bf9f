#include "client/sample/invention.h"

#include <fmt/format.h>

#include <utility>

namespace himag::sample {
namespace {

constexpr std::string_view kSyllables[] = {
    "bel", "cor", "dun", "fal", "gar", "hol", "kes", "lin",
    "mar", "nor", "pel", "ros", "sel", "tor", "vel", "win",
    "bri", "cal", "del", "fen", "lor", "ter"};
constexpr std::string_view kEndings[] = {"a",   "by",  "ton", "mo",
                                         "vik", "ley", "ia",  "o"};

}  // namespace

std::string InventedName(uint64_t number) {
  const std::string_view ending = kEndings[number % std::size(kEndings)];
  std::string name;
  // Each syllable depends on all digits so far, so that neighbours differ.
  uint64_t shift = number % std::size(kEndings) * 5;
  number /= std::size(kEndings);
  do {
    shift += number % std::size(kSyllables) + 7;
    name += kSyllables[shift % std::size(kSyllables)];
    number /= std::size(kSyllables);
  } while (number > 0 || name.size() < 6);
  return name.append(ending);
}

std::string Handle(uint64_t number) {
  // Coprime with the number of first names, so that neighbours share none.
  return fmt::format("{}.{}", kFirstNames[number * 7 % std::size(kFirstNames)],
                     InventedName(number));
}

void AddTag(std::string tag, std::vector<std::string>& tags) {
  if (std::ranges::find(tags, tag) == tags.end())
    tags.push_back(std::move(tag));
}

}  // namespace himag::sample
