#include "client/command/flags/labels.h"

#include <algorithm>
#include <filesystem>

#include "files/tables/two_columns.h"

namespace himag::command {
namespace {

constexpr size_t kPartBytes = 256 << 10;

absl::StatusOr<bool> IsStored(const Client& client, const Target& target,
                              const std::string& id) {
  ASSIGN_OR_RETURN(
      const auto listed,
      client.List(&Scores::ListLabelSets,
                  Below<v1::ListLabelSetsRequest>(target.GraphName())));
  return std::ranges::count(listed.label_sets(), LabelSetName(target, id),
                            &v1::LabelSet::name) > 0;
}

}  // namespace

std::string LabelSetName(const Target& target, std::string_view id) {
  return fmt::format("{}/labelSets/{}", target.GraphName(), id);
}

void LabelSource::Declare(const Flags& flags) {
  flags
      .Path("LABELS", "", path,
            "A table of ids and classes, or the name of a stored label set")
      .Required();
  const Flags reading = flags.Under("Labels");
  reading.Texts("--background", "CLASS", background,
                "A class whose nodes belong with no other; may be repeated");
  reading.Text("--id-column", "COL", id_column,
               "The ids: a header, or a position from 1");
  reading.Text("--class-column", "COL", class_column, "The classes");
  reading.Switch("--pairs", pairs,
                 "Each row is two ids that belong together, as it is under the "
                 "headers source and target");
}

absl::StatusOr<std::vector<v1::Labels>> LabelSource::Read(
    const Client& client, const Target& target) const {
  std::vector<v1::Labels> parts(1);
  parts[0].mutable_background_classes()->Add(background.begin(),
                                             background.end());
  if (std::error_code ignored; !std::filesystem::exists(path, ignored)) {
    ASSIGN_OR_RETURN(const bool stored, IsStored(client, target, path));
    if (stored) {
      if (pairs || !id_column.empty() || !class_column.empty()) {
        return InvalidArgument(
            "{} is a stored label set; leave out the flags that say how to "
            "read a file",
            Quoted(path));
      }
      parts[0].set_label_set(LabelSetName(target, path));
      return parts;
    }
  }
  ASSIGN_OR_RETURN(
      files::TwoColumns table,
      files::ReadTwoColumns(
          path, {id_column, "id node node_id post_id post vertex source"},
          {class_column,
           "class label cluster community group category partition target "
           "author",
           column_advice}));
  const bool links = pairs || table.first_header == "source";
  table.TakeAsIds(&files::TwoColumns::Entry::first);
  if (links) table.TakeAsIds(&files::TwoColumns::Entry::second);
  for (const std::string& name : background) {
    if (std::ranges::count(table.entries, name,
                           &files::TwoColumns::Entry::second) == 0) {
      Warn(fmt::format("{}: no row has the class {}", path, Quoted(name)));
    }
  }
  size_t bytes = 0;
  int64_t blank = 0;
  for (auto& [line, id, value] : table.entries) {
    if (value.empty()) {
      ++blank;
      continue;
    }
    if (bytes > kPartBytes) {
      parts.emplace_back();
      bytes = 0;
    }
    bytes += id.size() + value.size() + 8;
    v1::Labels& part = parts.back();
    *(links ? part.add_link_sources() : part.add_ids()) = std::move(id);
    *(links ? part.add_link_targets() : part.add_classes()) = std::move(value);
  }
  if (blank > 0) {
    Warn(fmt::format("{}: left out {} without a label", path,
                     Counted(blank, "row")));
  }
  return parts;
}

void WarnOfUnknownIds(int64_t count) {
  if (count == 0) return;
  Warn(fmt::format("left out {} that the graph lacks", Counted(count, "id")));
}

}  // namespace himag::command
