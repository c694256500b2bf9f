// A label set is three lists, each after its length: the names of the classes;
// nodes, each with its class plus one, or 0 for background; and pairs of nodes.

#include "storage/label_store.h"

#include "engine/coding.h"

namespace himag::storage {

absl::StatusOr<std::vector<std::string>> LabelStore::ListIds() const {
  std::vector<std::string> ids;
  const size_t prefix = std::string_view(root_).size();
  RETURN_IF_ERROR(
      database_->Scan(root_, [&](std::string_view key, std::string_view) {
        ids.emplace_back(key.substr(prefix));
        return absl::OkStatus();
      }));
  return ids;
}

absl::StatusOr<LabelSet> LabelStore::Get(std::string_view id) const {
  const absl::StatusOr<std::string> bytes = database_->Get(root_ / id);
  if (absl::IsNotFound(bytes.status())) {
    return NotFound("the graph has no label set {}", Quoted(id));
  }
  RETURN_IF_ERROR(bytes.status());
  Decoder in(*bytes);
  LabelSet labels;
  labels.class_names.resize(in.Count());
  for (std::string& name : labels.class_names) name = in.String();
  labels.classes.resize(in.Count());
  for (auto& [node, label] : labels.classes) {
    node = in.Below(kNone);
    label = in.Below(labels.class_names.size() + 1) - 1;
  }
  labels.links.resize(in.Count());
  for (auto& [a, b] : labels.links) {
    a = in.Below(kNone);
    b = in.Below(kNone);
  }
  in.Require(labels.classes.empty() || labels.links.empty());
  RETURN_IF_ERROR(in.Finish("a label set"));
  return labels;
}

void LabelStore::Put(std::string_view id, const LabelSet& labels,
                     Transaction& transaction) const {
  Encoder out;
  out.Number(labels.class_names.size());
  for (const std::string& name : labels.class_names) out.String(name);
  out.Number(labels.classes.size());
  for (const auto& [node, label] : labels.classes) {
    out.Number(node);
    out.Number(label == kNone ? 0 : label + 1);
  }
  out.Number(labels.links.size());
  for (const auto& [a, b] : labels.links) {
    out.Number(a);
    out.Number(b);
  }
  transaction.Put(root_ / id, out.bytes());
}

void LabelStore::Delete(std::string_view id, Transaction& transaction) const {
  transaction.Delete(root_ / id);
}

}  // namespace himag::storage
