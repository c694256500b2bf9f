#include "engine/ksc/model.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <type_traits>
#include <unordered_map>
#include <utility>

#include "util/status.h"

namespace himag::ksc {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr uint32_t kPlainFormat = 1;
constexpr uint32_t kLoopsFormat = 2;

void PutNumber(std::string& bytes, size_t number) {
  const auto narrow = static_cast<uint32_t>(number);
  bytes.append(reinterpret_cast<const char*>(&narrow), sizeof narrow);
}

template <typename Array>
void PutArray(std::string& bytes, const Array& array) {
  PutNumber(bytes, array.size());
  bytes.append(reinterpret_cast<const char*>(array.data()),
               array.size() * sizeof array[0]);
}

// After a failure, it gives zeros and empty arrays.
class Reader {
 public:
  explicit Reader(std::string_view bytes) : bytes_(bytes) {}

  bool Require(bool condition) { return ok_ = ok_ && condition; }
  bool ok() const { return ok_; }
  bool finished() const { return ok_ && bytes_.empty(); }

  uint32_t Number() {
    const std::vector<uint32_t> number = Take<uint32_t>(1);
    return number.empty() ? 0 : number[0];
  }

  template <typename T>
  std::vector<T> Array() {
    std::vector<T> array = Take<T>(Number());
    if constexpr (std::is_floating_point_v<T>) {
      Require(std::ranges::all_of(array, [](T x) { return std::isfinite(x); }));
    }
    return array;
  }

 private:
  template <typename T>
  std::vector<T> Take(size_t count) {
    if (!Require(count <= bytes_.size() / sizeof(T)) || count == 0) return {};
    std::vector<T> values(count);
    bytes_.copy(reinterpret_cast<char*>(values.data()), count * sizeof(T));
    bytes_.remove_prefix(count * sizeof(T));
    return values;
  }

  std::string_view bytes_;
  bool ok_ = true;
};

using VertexOfKey = std::unordered_map<uint32_t, uint32_t>;

Kernel ReadKernel(Reader& reader, const VertexOfKey& vertices) {
  Kernel kernel;
  kernel.bias = reader.Array<float>();
  reader.Require(!kernel.bias.empty());
  std::vector<std::vector<float>> alphas;
  for (uint32_t left = reader.Number(); left > 0; --left) {
    const auto keys = reader.Array<uint32_t>();
    const auto weights = reader.Array<float>();
    alphas.push_back(reader.Array<float>());
    if (!reader.Require(keys.size() == weights.size() &&
                        alphas.back().size() == kernel.bias.size())) {
      return {};
    }
    std::vector<AdjacentVertex>& list = kernel.lists.emplace_back();
    for (size_t i = 0; i < keys.size(); ++i) {
      const auto found = vertices.find(keys[i]);
      if (found != vertices.end()) list.push_back({found->second, weights[i]});
    }
  }
  kernel.alphas = Vectors(alphas.size(), kernel.bias.size());
  for (size_t i = 0; i < alphas.size(); ++i) {
    std::ranges::copy(alphas[i], kernel.alphas[i].begin());
  }
  return kernel;
}

// The merges of `levels` levels, the first of which groups `size` vertices.
std::vector<Partition> ReadMerges(Reader& reader, size_t levels, size_t size) {
  std::vector<Partition> merges;
  while (merges.size() < levels && reader.ok()) {
    const Partition& labels = merges.emplace_back(reader.Array<uint32_t>());
    const auto in_range = [&](uint32_t label) { return label < size; };
    if (reader.Require(labels.size() == size &&
                       std::ranges::all_of(labels, in_range))) {
      size = GroupSizes(labels).size();
    }
  }
  return merges;
}

}  // namespace

std::string Encode(const Model& model, std::span<const uint32_t> keys) {
  std::string bytes;
  PutNumber(bytes, model.loops ? kLoopsFormat : kPlainFormat);
  const Kernel& kernel = model.kernel;
  PutArray(bytes, kernel.bias);
  PutNumber(bytes, kernel.lists.size());
  for (size_t i = 0; i < kernel.lists.size(); ++i) {
    std::vector<uint32_t> list_keys;
    std::vector<float> weights;
    for (const auto& [vertex, weight] : kernel.lists[i]) {
      list_keys.push_back(keys[vertex]);
      weights.push_back(static_cast<float>(weight));
    }
    PutArray(bytes, list_keys);
    PutArray(bytes, weights);
    PutArray(bytes, kernel.alphas[i]);
  }

  PutArray(bytes, model.thresholds);
  std::vector<uint32_t> clustered;
  Partition finest;
  for (size_t vertex = 0; vertex < keys.size(); ++vertex) {
    if (model.merges[0][vertex] == kNone) continue;
    clustered.push_back(keys[vertex]);
    finest.push_back(model.merges[0][vertex]);
  }
  PutArray(bytes, clustered);
  PutArray(bytes, finest);
  for (size_t level = 1; level < model.merges.size(); ++level) {
    PutArray(bytes, model.merges[level]);
  }
  return bytes;
}

absl::StatusOr<Model> Decode(std::string_view bytes,
                             std::span<const uint32_t> keys) {
  Reader reader(bytes);
  const uint32_t format = reader.Number();
  if (format != kPlainFormat && format != kLoopsFormat) {
    return DataLoss(
        "the stored MH-KSC model has the unknown format {}; refresh with "
        "`rebuild`",
        format);
  }
  VertexOfKey vertices(keys.size());
  for (uint32_t vertex = 0; vertex < keys.size(); ++vertex) {
    vertices[keys[vertex]] = vertex;
  }
  Model model;
  model.loops = format == kLoopsFormat;
  model.kernel = ReadKernel(reader, vertices);
  model.thresholds = reader.Array<double>();
  reader.Require(!model.thresholds.empty());
  const auto clustered = reader.Array<uint32_t>();
  model.merges = ReadMerges(reader, model.thresholds.size(), clustered.size());
  if (!reader.finished()) {
    return DataLoss(
        "the stored MH-KSC model is damaged; refresh with `rebuild`");
  }

  Partition finest(keys.size(), kNone);
  for (size_t i = 0; i < clustered.size(); ++i) {
    const auto found = vertices.find(clustered[i]);
    if (found != vertices.end()) finest[found->second] = model.merges[0][i];
  }
  model.merges[0] = std::move(finest);
  return model;
}

}  // namespace himag::ksc
