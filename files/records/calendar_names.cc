#include "files/records/calendar_names.h"

#include <unicode/bytestream.h>
#include <unicode/normalizer2.h>
#include <unicode/ures.h>

#include <algorithm>
#include <initializer_list>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_replace.h"
#include "files/text.h"

namespace himag::files {
namespace {

constexpr const char* kLanguages[] = {
    "en", "ar", "bg", "ca", "cs", "da", "de", "el", "es", "fi",
    "fr", "he", "hi", "hu", "id", "it", "ja", "ko", "ms", "nl",
    "no", "pl", "pt", "ro", "ru", "sv", "tr", "uk", "zh", "zh_Hant"};

// Null where ICU has no such data.
using Resource = icu::LocalUResourceBundlePointer;

Resource OpenResource(const char* package, const char* name) {
  UErrorCode error = U_ZERO_ERROR;
  return Resource(ures_openDirect(package, name, &error));
}

Resource ResourceAt(const Resource& root,
                    std::initializer_list<const char*> path) {
  Resource found;
  const UResourceBundle* parent = root.getAlias();
  for (const char* key : path) {
    UErrorCode error = U_ZERO_ERROR;
    found.adoptInstead(ures_getByKey(parent, key, nullptr, &error));
    if (U_FAILURE(error) != 0) return Resource();
    parent = found.getAlias();
  }
  return found;
}

std::vector<Resource> ItemsOf(const Resource& list) {
  std::vector<Resource> items;
  for (int32_t index = 0; index < ures_getSize(list.getAlias()); ++index) {
    UErrorCode error = U_ZERO_ERROR;
    Resource item(ures_getByIndex(list.getAlias(), index, nullptr, &error));
    if (U_SUCCESS(error) != 0) items.push_back(std::move(item));
  }
  return items;
}

// Empty if `resource` is no text.
std::string TextOfResource(const Resource& resource) {
  UErrorCode error = U_ZERO_ERROR;
  std::string text;
  icu::ures_getUnicodeString(resource.getAlias(), &error).toUTF8String(text);
  return text;
}

using Numbers = absl::flat_hash_map<std::string, int>;

// The place of each name in ICU's `list`, from 1, or 0 if it has several.
Numbers ReadCalendarNames(const char* list) {
  Numbers numbers;
  for (const char* language : kLanguages) {
    const Resource locale = OpenResource(nullptr, language);
    const Resource uses = ResourceAt(locale, {"calendar", "gregorian", list});
    for (const Resource& use : ItemsOf(uses)) {
      for (const char* width : {"wide", "abbreviated"}) {
        int number = 0;
        for (const Resource& item : ItemsOf(ResourceAt(use, {width}))) {
          ++number;
          std::string name = FoldForCalendar(TextOfResource(item));
          // Of "sept." and "sexta-feira", the scanner sees the first word.
          name.resize(std::min(name.find_first_of(".-"), name.size()));
          int& known = numbers.try_emplace(name, number).first->second;
          if (known != number) known = 0;
        }
      }
    }
  }
  return numbers;
}

// The letters of a zone's name, without the words for its season.
std::string KeyOfZone(std::string_view name) {
  std::string key(name);
  std::erase_if(key,
                [](char byte) { return IsAscii(byte) && !IsLetter(byte); });
  absl::StrReplaceAll(
      {{"standard", ""}, {"daylight", ""}, {"summer", ""}, {"uscanada", ""}},
      &key);
  return key;
}

using Places = absl::flat_hash_map<std::string, std::string>;

// The place, such as Europe/Oslo, for the key of each name. Where Windows and
// Unicode mean different places by a name, Windows wins.
Places ReadZoneNames() {
  constexpr char kWorld[] = "001";  // The region of a zone's main place.
  Places places;
  const auto add = [&](std::string_view name, const std::string& place) {
    if (name.empty() || std::ranges::any_of(name, IsDigit)) return;
    places.try_emplace(KeyOfZone(FoldForCalendar(name)), place);
  };
  const Resource windows = OpenResource(nullptr, "windowsZones");
  for (const Resource& zone : ItemsOf(ResourceAt(windows, {"mapTimezones"}))) {
    add(ures_getKey(zone.getAlias()),
        TextOfResource(ResourceAt(zone, {kWorld})));
  }
  const Resource database = OpenResource(nullptr, "zoneinfo64");
  for (const Resource& name : ItemsOf(ResourceAt(database, {"Names"}))) {
    const std::string place = TextOfResource(name);
    if (Contains(place, "/")) add(place, place);
  }
  const Resource groups = OpenResource(nullptr, "metaZones");
  for (const char* language : kLanguages) {
    const Resource locale = OpenResource("ICUDATA-zone", language);
    for (const Resource& zone : ItemsOf(ResourceAt(locale, {"zoneStrings"}))) {
      // "Europe:London", or "meta:Europe_Central" for a group of places.
      std::string place = ures_getKey(zone.getAlias());
      std::ranges::replace(place, ':', '/');
      if (place.starts_with("meta/")) {
        const std::string group = place.substr(place.find('/') + 1);
        place = TextOfResource(
            ResourceAt(groups, {"mapTimezones", group.c_str(), kWorld}));
      }
      // The long names: generic, standard and daylight.
      for (const char* kind : {"lg", "ls", "ld"})
        add(TextOfResource(ResourceAt(zone, {kind})), place);
    }
  }
  return places;
}

}  // namespace

std::string FoldForCalendar(std::string_view text) {
  if (AsciiPrefix(text) == text.size()) return Lower(text);
  // The data is linked into ICU, so neither call can fail.
  UErrorCode error = U_ZERO_ERROR;
  std::string folded;
  icu::StringByteSink<std::string> sink(&folded);
  icu::Normalizer2::getNFKCCasefoldInstance(error)->normalizeUTF8(
      0, text, sink, nullptr, error);
  return absl::StrReplaceAll(folded, {{"\u2212", "-"}});
}

int MonthNamed(std::string_view word) {
  static const Numbers months = ReadCalendarNames("monthNames");
  const auto month = months.find(std::string(word));
  return month == months.end() ? 0 : month->second;
}

bool IsWeekday(std::string_view word) {
  static const Numbers weekdays = ReadCalendarNames("dayNames");
  return weekdays.contains(std::string(word));
}

std::optional<absl::TimeZone> ZoneNamed(std::string_view name) {
  static const Places places = ReadZoneNames();
  const auto place = places.find(KeyOfZone(name));
  absl::TimeZone zone;
  if (place == places.end() || !Contains(place->second, "/") ||
      !absl::LoadTimeZone(place->second, &zone)) {
    return std::nullopt;
  }
  return zone;
}

}  // namespace himag::files
