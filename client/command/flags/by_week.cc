#include "client/command/flags/by_week.h"

#include <algorithm>
#include <iterator>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "absl/time/civil_time.h"
#include "absl/time/clock.h"
#include "client/command/flags/dry_run.h"
#include "client/command/flags/vector_rules.h"
#include "client/command/frame/field_flags.h"
#include "client/command/printing/results.h"

namespace himag::command {
namespace {

// At least so many of the last weeks are replayed one by one.
constexpr int32_t kWeeksInYear = 52;

// One batch.
struct Week {
  std::string monday;              // Empty if no post has a time.
  std::vector<std::string> posts;  // Serialised.

  std::string Name() const {
    return monday.empty() ? "the posts" : "the week of " + monday;
  }
  void Take(std::vector<std::string>& more) {
    std::ranges::move(more, std::back_inserter(posts));
    more.clear();
  }
};

absl::CivilDay MondayOf(absl::Time time) {
  const absl::CivilDay day = absl::ToCivilDay(time, absl::UTCTimeZone());
  return absl::PrevWeekday(day + 1, absl::Weekday::monday);
}

// Keeps the last version of each post, as one batch would.
class WeekSorter final : public files::Sink {
 public:
  WeekSorter(const Client& client, const Target& target)
      : client_(client), target_(target) {}

  absl::StatusOr<files::VectorRules> ExpectVectors(bool numbered) override {
    if (!numbered) return FetchVectorRules(client_, target_);
    return InvalidArgument(
        "--by-week takes posts with ids and times; give a file of them, and "
        "the vectors beside it with --vectors");
  }
  absl::Status AddPost(v1::Post& post) override {
    if (posts_.size() % 1024 == 0) {
      ShowProgress("Reading: " + Counted(posts_.size(), "post"));
    }
    posts_[post.id()] = {TimeOf(post.post_time()), post.SerializeAsString()};
    return absl::OkStatus();
  }
  absl::Status AddEdges(v1::EdgeBlock& /*unused*/) override {
    return InvalidArgument("--by-week takes posts, and the input holds edges");
  }
  void Warn(std::string_view message) override { command::Warn(message); }

  // The weeks that have posts, oldest first, and at least one. All but the last
  // `separate` are joined into one. Leaves the sorter empty.
  std::vector<Week> TakeWeeks(size_t separate) {
    if (posts_.empty()) Warn("the input holds no posts");
    std::map<absl::CivilDay, std::vector<std::string>> by_monday;
    std::vector<std::string> timeless;
    std::vector<std::string> future;
    const absl::CivilDay this_week = MondayOf(absl::Now());
    for (auto& [id, post] : std::exchange(posts_, {})) {
      if (!post.time) {
        timeless.push_back(std::move(post.bytes));
      } else if (MondayOf(*post.time) > this_week) {
        future.push_back(std::move(post.bytes));
      } else {
        by_monday[MondayOf(*post.time)].push_back(std::move(post.bytes));
      }
    }

    const size_t joined =
        by_monday.size() - std::min(by_monday.size(), separate);
    if (joined > 1) {
      Note(fmt::format(
          "The first {} are stored together, since only the last {} snapshots "
          "would be kept; a higher --snapshot-limit replays more.",
          Counted(joined, "week"), separate));
    }
    std::vector<Week> weeks(1);
    size_t seen = 0;
    for (auto& [monday, posts] : by_monday) {
      if (++seen > std::max<size_t>(joined, 1)) weeks.emplace_back();
      weeks.back().monday = absl::FormatCivilTime(monday);
      weeks.back().Take(posts);
    }
    Join(timeless, "without a time", weeks.front(), "first");
    Join(future, "dated after this week", weeks.back(), "last");
    return weeks;
  }

 private:
  struct HeldPost {
    std::optional<absl::Time> time;
    std::string bytes;
  };

  void Join(std::vector<std::string>& posts, std::string_view what, Week& week,
            std::string_view which) {
    if (posts.empty()) return;
    Warn(fmt::format("{} {} will be stored with the {} week",
                     Counted(posts.size(), "post"), what, which));
    week.Take(posts);
  }

  const Client& client_;
  const Target& target_;
  // Sorted by id, so that a batch does not depend on the order of the rows.
  std::map<std::string, HeldPost> posts_;
};

class WeekPlayer {
 public:
  WeekPlayer(const Client& client, const Target& target,
             const std::string& request_id)
      : client_(client), target_(target), request_id_(request_id) {}

  // How many weeks get a refresh of their own: a year's, or as many as a
  // clustering keeps snapshots.
  absl::StatusOr<int32_t> SeparateWeeks() const {
    const auto listed = ListClusterings();
    if (absl::IsNotFound(listed.status())) return kWeeksInYear;
    RETURN_IF_ERROR(listed.status());
    int32_t most = kWeeksInYear;
    for (const v1::Clustering& clustering : listed->clusterings()) {
      most = std::max(most, clustering.snapshot_limit());
    }
    return most;
  }

  absl::StatusOr<v1::Batch> Upload(const Week& week, bool validate_only) const {
    const auto produce = [&week](client::Uploader& uploader) {
      v1::Post post;
      for (const std::string& bytes : week.posts) {
        post.ParseFromString(bytes);
        RETURN_IF_ERROR(uploader.TakePost(post));
      }
      return absl::OkStatus();
    };
    return client_.Upload(
        target_.GraphName(), produce,
        {.request_id =
             request_id_.empty() ? "" : request_id_ + "/" + week.monday,
         .create_graph = true,
         .validate_only = validate_only});
  }

  // Stores `week`, and refreshes the clusterings that are not up to date.
  absl::StatusOr<v1::Batch> Play(const Week& week,
                                 const std::string& progress) const {
    ShowProgress(progress + ": storing");
    ASSIGN_OR_RETURN(v1::Batch batch, Upload(week, /*validate_only=*/false));
    ASSIGN_OR_RETURN(const auto listed, ListClusterings());
    for (const v1::Clustering& clustering : listed.clusterings()) {
      if (!clustering.stale() && !clustering.latest_snapshot().empty())
        continue;
      const auto show = [&](const v1::Job& job) {
        ShowProgress(fmt::format("{}: refreshing {}: {} {}", progress,
                                 client::IdOf(clustering.name()), job.stage(),
                                 Percent(job.stage_progress())));
      };
      RETURN_IF_ERROR(client_.Refresh(clustering.name(), show).status());
    }
    return batch;
  }

  // The advice on earlier weeks, which had fewer posts, is out of date.
  absl::Status WarnOfLatestSnapshots() const {
    ASSIGN_OR_RETURN(const auto listed, ListClusterings());
    for (const v1::Clustering& clustering : listed.clusterings()) {
      if (clustering.latest_snapshot().empty()) continue;
      ASSIGN_OR_RETURN(const v1::Snapshot snapshot,
                       FetchSnapshot(client_, clustering.latest_snapshot()));
      for (const std::string& warning : snapshot.warnings()) {
        Warn(fmt::format("clustering {}: {}", client::IdOf(clustering.name()),
                         WithFlags(warning)));
      }
    }
    return absl::OkStatus();
  }

 private:
  absl::StatusOr<v1::ListClusteringsResponse> ListClusterings() const {
    return client_.List(&Clusterings::ListClusterings,
                        Below<v1::ListClusteringsRequest>(target_.GraphName()));
  }

  const Client& client_;
  const Target& target_;
  const std::string& request_id_;
};

void TellOfWeek(const Week& week, const v1::Batch& batch,
                WeekObserver observer) {
  for (const std::string& warning : batch.warnings()) {
    Warn(fmt::format("{}: {}", week.Name(), warning));
  }
  observer(week.monday, batch);
}

}  // namespace

absl::Status AddByWeek(const Client& client, const Target& target,
                       const Input& input, const std::string& request_id,
                       bool dry_run, WeekObserver observer) {
  RETURN_IF_ERROR(CheckServerValidates(client, "--by-week"));
  const WeekPlayer player(client, target, request_id);
  ASSIGN_OR_RETURN(const int32_t separate, player.SeparateWeeks());
  WeekSorter sorter(client, target);
  RETURN_IF_ERROR(input.Read(sorter).status());
  const std::vector<Week> weeks = sorter.TakeWeeks(separate);

  for (const Week& week : weeks) {
    ShowProgress("Checking " + week.Name());
    const auto batch = player.Upload(week, /*validate_only=*/true);
    RETURN_IF_ERROR(
        Annotate(batch.status(), "nothing was stored: " + week.Name()));
    if (dry_run) TellOfWeek(week, *batch, observer);
  }
  if (dry_run) return absl::OkStatus();

  for (size_t i = 0; i < weeks.size(); ++i) {
    const auto batch = player.Play(
        weeks[i], fmt::format("Week {} of {}", i + 1, weeks.size()));
    RETURN_IF_ERROR(Annotate(
        batch.status(),
        fmt::format("stopped at {}, from which the same command carries on",
                    weeks[i].Name())));
    TellOfWeek(weeks[i], *batch, observer);
  }
  if (input.attaches_vectors()) WarnIfVectorsAreUnused(client, target);
  return player.WarnOfLatestSnapshots();
}

}  // namespace himag::command
