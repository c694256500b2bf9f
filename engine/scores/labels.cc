#include "engine/scores/labels.h"

namespace himag {
namespace {

uint32_t VertexOf(uint32_t node, std::span<const uint32_t> ranks) {
  return node < ranks.size() ? ranks[node] : kNone;
}

}  // namespace

void LabelSet::DropEmptyClasses() {
  std::vector<uint32_t> numbers(class_names.size(), kNone);
  for (const auto& [node, label] : classes) {
    if (label != kNone) numbers[label] = 0;
  }
  std::vector<std::string> kept;
  for (size_t label = 0; label < numbers.size(); ++label) {
    if (numbers[label] == kNone) continue;
    numbers[label] = kept.size();
    kept.push_back(std::move(class_names[label]));
  }
  class_names = std::move(kept);
  for (auto& [node, label] : classes) {
    if (label != kNone) label = numbers[label];
  }
}

Example::Example(const LabelSet& labels, std::span<const uint32_t> ranks,
                 uint32_t vertices)
    : places_(vertices, labels.links.empty() ? kNone : 0), links_({}) {
  for (const auto& [node, label] : labels.classes) {
    if (VertexOf(node, ranks) != kNone) places_[ranks[node]] = 0;
  }
  uint32_t count = 0;
  for (uint32_t& place : places_) {
    if (place != kNone) place = count++;
  }
  if (labels.links.empty()) {
    links_ = MustLinks(Restrict(ClassesByVertex(labels, ranks, vertices)));
    return;
  }
  std::vector<NodePair> pairs;
  for (const auto& [a, b] : labels.links) {
    if (VertexOf(a, ranks) == kNone || VertexOf(b, ranks) == kNone) continue;
    pairs.emplace_back(ranks[a], ranks[b]);
  }
  links_ = MustLinks(vertices, std::move(pairs));
}

Partition Example::Restrict(std::span<const uint32_t> by_vertex) const {
  Partition kept;
  for (size_t vertex = 0; vertex < places_.size(); ++vertex) {
    if (places_[vertex] != kNone) kept.push_back(by_vertex[vertex]);
  }
  return kept;
}

std::vector<Edge> Example::Restrict(std::span<const Edge> edges) const {
  std::vector<Edge> kept;
  for (const auto& [a, b, weight] : edges) {
    if (places_[a] == kNone || places_[b] == kNone) continue;
    kept.push_back({places_[a], places_[b], weight});
  }
  return kept;
}

Partition ClassesByVertex(const LabelSet& labels,
                          std::span<const uint32_t> ranks, uint32_t vertices) {
  Partition classes(vertices, kNone);
  for (const auto& [node, label] : labels.classes) {
    if (VertexOf(node, ranks) != kNone) classes[ranks[node]] = label;
  }
  return classes;
}

}  // namespace himag
