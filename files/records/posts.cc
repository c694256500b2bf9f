#include "files/records/posts.h"

#include <xxhash.h>

#include <algorithm>

#include "files/records/field_choice.h"
#include "files/records/html.h"
#include "files/records/tag_list.h"
#include "files/records/vectors.h"
#include "files/text.h"
#include "himag/v1/graphs.pb.h"

namespace himag::files {
namespace {

constexpr size_t kMostHeldPosts = 100'000;

// Leaves out likes and the like, so that a later export gives the same ids.
// Stored graphs hold these ids: the settings must never change.
std::string DeriveId(const v1::Post& post) {
  std::string content = fmt::format("{}\n{}\n{}", post.author(),
                                    post.post_time().seconds(), post.caption());
  for (const std::string& tag : post.tags()) content.append("\n").append(tag);
  // A file saved again may differ in its spaces, line ends and accents.
  std::string words;
  for (size_t at = 0; at < content.size(); ++at) {
    if (content.compare(at, kNoBreakSpace.size(), kNoBreakSpace) == 0) {
      ++at;
    } else if (static_cast<unsigned char>(content[at]) > ' ') {
      words += content[at];
    }
  }
  NormalizeToNfc(words);
  return fmt::format("{:016x}", XXH3_64bits(words.data(), words.size()));
}

// The name of the first field that is not valid UTF-8, or nothing.
std::string_view InvalidField(const PostFields& fields) {
  const auto invalid = [](std::string_view text) {
    return !text.empty() && !IsUtf8(text);
  };
  if (invalid(fields.caption)) return "the caption";
  if (!std::ranges::all_of(fields.tags, IsUtf8)) return "a tag";
  if (invalid(fields.author)) return "the author";
  if (invalid(fields.url)) return "the URL";
  for (const auto& [name, value] : fields.attributes) {
    if (!IsUtf8(name) || !IsUtf8(value)) return "an attribute";
  }
  return {};
}

// For a message about a value of the field `name`.
std::string AdviceOn(Role role, std::string_view name) {
  if (name.empty()) return "";
  return fmt::format("; it was read from {}, and --{}-column names another",
                     Quoted(name), kRoleNames[role]);
}

// Why `fields` make no post, or nothing if they do.
std::optional<std::string> FaultOf(const PostFields& fields,
                                   std::string_view id_name) {
  if (const std::string_view field = InvalidField(fields); !field.empty()) {
    return fmt::format(
        "{} is not valid UTF-8; if the file has another encoding, name it with "
        "--encoding",
        field);
  }
  if (!fields.id) return std::nullopt;
  std::optional<std::string> fault = FaultOfId(*fields.id);
  if (!fault && IsNull(*fields.id)) fault = "is empty: " + Quoted(*fields.id);
  if (!fault) return std::nullopt;
  return "the id " + *fault + AdviceOn(kId, id_name);
}

void Fill(const PostFields& fields, v1::Post& post) {
  post.Clear();
  if (fields.id) NormalizeToNfc(post.mutable_id()->assign(*fields.id));
  if (!IsNull(fields.caption)) post.mutable_caption()->assign(fields.caption);
  for (const std::string_view cell : fields.tags) {
    SplitTags(
        cell, [&](std::string_view tag) { post.add_tags()->assign(tag); },
        fields.phrases);
  }
  if (!IsNull(fields.author)) {
    NormalizeToNfc(post.mutable_author()->assign(fields.author));
  }
  if (!IsNull(fields.url)) post.mutable_url()->assign(fields.url);
  for (const auto& [name, value] : fields.attributes) {
    if (!IsNull(value)) (*post.mutable_attributes())[std::string(name)] = value;
  }
}

}  // namespace

struct PostWriter::Pending {
  v1::Post post;
  TimeReadings time;
  int64_t line = 0;
};

PostWriter::PostWriter(Reading& reading)
    : reading_(reading),
      order_(reading.options().date_order),
      next_(std::make_unique<Pending>()) {
  if (const auto zone = ParseTimeZone(reading.options().time_zone)) {
    conventions_.zone = *zone;
  }
}

PostWriter::~PostWriter() = default;

void PostWriter::Adopt(const FieldChoice& choice) {
  const auto name_of = [&](Role role) {
    const FieldChoice::Index best = choice.Best(role);
    return best ? choice.fields()[*best].name : "";
  };
  id_name_ = name_of(kId);
  time_name_ = name_of(kTime);
  url_name_ = name_of(kUrl);
  url_names_posts_ = choice.url_names_posts();
  numbered_ = !choice.Best(kId) && !choice.Best(kUrl) &&
              !choice.Best(kCaption) && !choice.Best(kTags);
  if (choice.has_bad_ids()) reading_.AdviseAgainstSkipping();
}

absl::Status PostWriter::Add(const PostFields& fields) {
  if (const std::optional<std::string> fault = FaultOf(fields, id_name_)) {
    return reading_.Reject(fields.line, "{}", *fault);
  }
  TimeReadings& time = next_->time;
  time = {};
  if (!IsNull(fields.time)) {
    time = ParseTime(fields.time, conventions_);
    if (!time.day_first && !time.month_first) {
      reading_.SkipAndWarn("times that are no date", fields.line,
                           Quoted(fields.time) + AdviceOn(kTime, time_name_) +
                               "; these posts are kept without a time");
    } else if (!Agrees(time)) {
      return reading_.Reject(
          fields.line, "the date {} has the {} first, unlike {}",
          Quoted(fields.time), time.day_first ? "day" : "month",
          reading_.options().date_order == DateOrder::kDetect
              ? "one before it; see --date-order"
              : "--date-order");
    }
  }
  Fill(fields, next_->post);
  if (reading_.options().attaches_vectors()) {
    ASSIGN_OR_RETURN(const bool kept,
                     reading_.vectors().Attach(fields, numbered_, next_->post));
    if (!kept) return absl::OkStatus();
  }
  next_->line = fields.line;
  if (order_ != DateOrder::kDetect) RETURN_IF_ERROR(Release());
  if (held_.empty()) {
    if (order_ != DateOrder::kDetect || time.day_first == time.month_first) {
      return Send(*next_);
    }
    first_held_line_ = fields.line;
    first_held_time_ = fields.time;
  }
  held_.push_back(std::move(*next_));
  return held_.size() < kMostHeldPosts ? absl::OkStatus() : SettleDateOrder();
}

absl::Status PostWriter::Finish() {
  RETURN_IF_ERROR(SettleDateOrder());
  WarnOfCounts();
  return absl::OkStatus();
}

absl::Status PostWriter::SettleDateOrder() {
  if (!held_.empty() && order_ == DateOrder::kDetect) {
    if (!held_[0].time.dotted) {
      return reading_.Error(first_held_line_,
                            "the date {} may have the day or the month first; "
                            "pass --date-order day-first or month-first",
                            Quoted(first_held_time_));
    }
    order_ = DateOrder::kDayFirst;
    reading_.Warn(
        fmt::format("dates such as {} were read with the day first; pass "
                    "--date-order month-first "
                    "if that is wrong",
                    Quoted(first_held_time_)));
  }
  return Release();
}

bool PostWriter::Agrees(const TimeReadings& time) {
  if (time.day_first && time.month_first) return true;
  const DateOrder shown =
      time.day_first ? DateOrder::kDayFirst : DateOrder::kMonthFirst;
  if (order_ == DateOrder::kDetect) {
    order_ = shown;
    reading_.Detect("date order", time.day_first ? "day-first" : "month-first");
  }
  return order_ == shown;
}

absl::Status PostWriter::Release() {
  for (Pending& pending : held_) RETURN_IF_ERROR(Send(pending));
  held_.clear();
  return absl::OkStatus();
}

absl::Status PostWriter::Send(Pending& pending) {
  v1::Post& post = pending.post;
  if (const std::optional<absl::Time> time = order_ == DateOrder::kMonthFirst
                                                 ? pending.time.month_first
                                                 : pending.time.day_first) {
    const timespec parts = absl::ToTimespec(*time);
    post.mutable_post_time()->set_seconds(parts.tv_sec);
    post.mutable_post_time()->set_nanos(static_cast<int32_t>(parts.tv_nsec));
  }
  if (post.id().empty()) {
    const bool linked = url_names_posts_ && Contains(post.url(), "/");
    post.set_id(linked ? post.url() : DeriveId(post));
    reading_.Detect("id", linked ? "the URL" : "derived from the content");
    if (!linked && !post.has_post_time()) {
      reading_.Warn(
          "the posts have no id, URL or time, so those with the same author, "
          "caption and tags count as one; --id-column names an id");
    }
  }
  // Only now, since stored graphs hold ids that were derived from the HTML.
  if (IsHtml(post.caption())) post.set_caption(TextOfHtml(post.caption()));
  Count(pending);
  return reading_.Emit(post);
}

void PostWriter::Count(const Pending& pending) {
  const v1::Post& post = pending.post;
  ++post_count_;
  has_text_ |= !post.caption().empty() || !post.tags().empty();
  const RepeatWatch::Kind repeat = reading_.repeats().Add(post);
  if (repeat == RepeatWatch::Kind::kNone) return;
  ++repeat_count_;
  if (repeat != RepeatWatch::Kind::kOtherPost) return;
  if (collapsed_count_++ == 0) first_collapsed_line_ = pending.line;
}

void PostWriter::WarnOfCounts() {
  std::string advice = "--id-column names an id";
  if (!id_name_.empty()) {
    advice = fmt::format(
        "the ids are from {}, and --id-column names another, or none to take "
        "the URL or the content",
        Quoted(id_name_));
  } else if (!url_name_.empty() && url_names_posts_) {
    advice = fmt::format(
        "the ids are the links under {}; {}, and --url-column none derives one",
        Quoted(url_name_), advice);
  }
  if (collapsed_count_ > 0) {
    reading_.Warn(fmt::format(
        "records that replace a different post with the same id: {}, first on "
        "line {}; {}",
        collapsed_count_, first_collapsed_line_, advice));
  } else if (repeat_count_ > 1 && 2 * repeat_count_ >= post_count_) {
    reading_.Warn(
        fmt::format("{} of {} records repeat an id and count once; {}",
                    repeat_count_, post_count_, advice));
  }
  if (post_count_ > 1 && !has_text_ && !reading_.options().attaches_vectors()) {
    reading_.Warn(
        "no post has a caption or a tag; --caption-column or --tags-column "
        "names their field");
  }
}

}  // namespace himag::files
