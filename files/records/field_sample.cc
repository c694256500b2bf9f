#include "files/records/field_sample.h"

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <string>

#include "files/records/looks.h"
#include "files/records/name_words.h"
#include "files/records/tag_list.h"
#include "files/records/times.h"
#include "files/text.h"

namespace himag::files {
namespace {

// No zone is further from UTC.
constexpr absl::Duration kWidestOffset = absl::Hours(14);

// How much later `second` is, under the readings that bring the two nearest.
std::optional<absl::Duration> LeastLead(std::string_view first,
                                        std::string_view second) {
  const TimeReadings from = ParseTime(first, {});
  const TimeReadings to = ParseTime(second, {});
  std::optional<absl::Duration> least;
  for (const auto& start : {from.day_first, from.month_first}) {
    for (const auto& end : {to.day_first, to.month_first}) {
      if (!start || !end) continue;
      const absl::Duration lead = *end - *start;
      if (!least || absl::AbsDuration(lead) < absl::AbsDuration(*least)) {
        least = lead;
      }
    }
  }
  return least;
}

// The letters and digits of the start of `text`, as KeyOf() spells them.
std::string LettersOf(std::string_view text) {
  constexpr size_t kMostCompared = 4096;
  std::string plain(text.substr(0, kMostCompared));
  std::ranges::replace(plain, '(', ' ');
  return KeyOf(plain);
}

}  // namespace

void FieldSample::Add(size_t record, std::string_view value) {
  if (!IsNull(value) && value != "[]") entries_.emplace_back(record, value);
}

std::string_view FieldSample::At(size_t record) const {
  const auto found =
      std::ranges::lower_bound(entries_, record, {}, &Entry::first);
  if (found == entries_.end() || found->first != record) return {};
  return found->second;
}

double FieldSample::ShareOf(Look look) const {
  if (empty()) return 0;
  const double count = std::ranges::count_if(entries_, look, &Entry::second);
  return count / entries_.size();
}

bool FieldSample::Any(Look look) const {
  return std::ranges::any_of(entries_, look, &Entry::second);
}

bool CountsRows(const FieldSample& ids) {
  if (ids.entries().size() < 2) return false;
  int64_t next = ids.entries()[0].second == "0" ? 0 : 1;
  for (const auto& [record, id] : ids.entries()) {
    if (id != std::to_string(next++)) return false;
  }
  return true;
}

bool HasGaps(const FieldSample& ids, const FieldSample& texts) {
  return std::ranges::any_of(texts.entries(), [&](const auto& entry) {
    return ids.At(entry.first).empty();
  });
}

bool IsShared(const FieldSample& ids, const FieldSample& texts,
              const FieldSample& times, const FieldSample& authors) {
  std::map<std::string_view, size_t> firsts;
  size_t clashes = 0;
  for (const auto& [record, id] : ids.entries()) {
    const size_t first = firsts.emplace(id, record).first->second;
    if (first == record) continue;
    const bool edited = !times.At(record).empty() &&
                        times.At(record) == times.At(first) &&
                        authors.At(record) == authors.At(first);
    if (!edited && texts.At(record) != texts.At(first)) ++clashes;
  }
  return clashes > 0 && 10 * clashes >= ids.entries().size();
}

bool Differ(const FieldSample& first, const FieldSample& second) {
  return std::ranges::any_of(first.entries(), [&](const auto& entry) {
    const std::string_view other = second.At(entry.first);
    return !other.empty() && other != first.At(entry.first);
  });
}

Exactness ExactnessOf(const FieldSample& times) {
  if (times.empty()) return Exactness::kDay;
  const std::string_view text = times.entries()[0].second;
  const TimeReadings time = ParseTime(text, {});
  const TimeReadings elsewhere =
      ParseTime(text, {.zone = absl::FixedTimeZone(3600)});
  const auto moment = time.day_first ? time.day_first : time.month_first;
  if (!moment) return Exactness::kDay;
  if (moment == elsewhere.day_first || moment == elsewhere.month_first) {
    return Exactness::kMoment;
  }
  const bool midnight = absl::ToUnixSeconds(*moment) % 86'400 == 0;
  return midnight && !Contains(text, ":") ? Exactness::kDay
                                          : Exactness::kLocalTime;
}

bool AreSameMoments(const FieldSample& rough, const FieldSample& exact) {
  const bool days = ExactnessOf(rough) == Exactness::kDay;
  const absl::Duration span = days ? absl::Hours(24) : absl::ZeroDuration();
  size_t agreeing = 0;
  for (const auto& [record, text] : rough.entries()) {
    const auto lead = LeastLead(text, exact.At(record));
    if (!lead || *lead < -kWidestOffset || *lead > span + kWidestOffset) {
      return false;
    }
    // Zones differ by quarters of an hour, and `rough` may lack the seconds.
    const absl::Duration rest = (*lead + kWidestOffset) % absl::Minutes(15);
    const bool same_day = *lead >= absl::ZeroDuration() && *lead < span;
    if (days ? same_day : rest < absl::Minutes(1)) ++agreeing;
  }
  return agreeing > 0 && 2 * agreeing >= rough.entries().size();
}

bool AreForeignTo(const FieldSample& tags, const FieldSample& texts) {
  std::set<size_t> compared;
  std::set<size_t> agreeing;
  std::string letters;
  for (const FieldSample::Entry& entry : tags.entries()) {
    const size_t record = entry.first;
    if (texts.At(record).empty()) continue;
    SplitTags(
        entry.second,
        [&](std::string_view tag) {
          if (compared.insert(record).second) {
            letters = LettersOf(texts.At(record));
          }
          if (tag.starts_with('#') || Contains(letters, LettersOf(tag))) {
            agreeing.insert(record);
          }
        },
        /*phrases=*/true);
  }
  return 4 * agreeing.size() < compared.size();
}

bool IsSearchedTag(const FieldSample& tags, const FieldSample& texts) {
  bool has_more = false;
  for (const auto& [record, tag] : tags.entries()) {
    if (tag.find_first_of("# ,;|[{", 1) != tag.npos || tag[0] == '[') {
      return false;
    }
    has_more |= RoughHashtags(texts.At(record)).size() > 1;
  }
  return has_more;
}

}  // namespace himag::files
