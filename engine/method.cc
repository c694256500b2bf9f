#include "engine/method.h"

#include "engine/links.h"
#include "engine/ranks.h"
#include "util/status.h"

namespace himag {

uint64_t EstimateMemoryForPairs(const Method& method, uint64_t nodes,
                                uint64_t pairs, const Parameters& values) {
  // The pairs exist twice while they are sorted.
  return pairs * 2 * sizeof(Edge) + method.EstimateMemory(nodes, pairs, values);
}

absl::StatusOr<MethodUpdate> Method::Update(const MethodChange& change,
                                            const Parameters& values,
                                            MethodState& state,
                                            const Context& context) const {
  state.edges.reset();
  const size_t nodes = change.sorted.size();
  const uint64_t pairs = change.links.pair_count();
  RETURN_IF_ERROR(context.CheckMemory(
      fmt::format("method {} on {} nodes and {} edges", name(), nodes, pairs),
      EstimateMemoryForPairs(*this, nodes, pairs, values)));
  RETURN_IF_ERROR(context.Progress("ordering edges", 0));
  EdgeList edges;
  ASSIGN_OR_RETURN(const auto unsorted, change.links.TakePairs(edges));
  edges = SortByRank(unsorted, change.ranks, context.threads);

  const std::vector<uint32_t> twins(nodes, 1);
  const MethodInput input = {.graph = {twins, edges},
                             .weighted = change.links.shape().weighted,
                             .keys = change.sorted,
                             .model = state.model,
                             .max_size = change.max_size,
                             .nodes = change.nodes,
                             .words = change.links.shape().words,
                             .of_neighbors = change.links.shape().of_neighbors};
  ASSIGN_OR_RETURN(MethodOutput output, Run(input, values, context));
  const bool had_model = !state.model.empty();
  state.model = std::move(output.model);
  return MethodUpdate{std::move(output.hierarchy), had_model, pairs};
}

absl::StatusOr<Parameters> CompleteParameters(const Method& method,
                                              Parameters given) {
  Parameters complete;
  std::vector<std::string_view> names;
  for (const ParameterSpec& spec : method.parameters()) {
    const auto entry = given.extract(std::string(spec.name));
    const double value = entry ? entry.mapped() : spec.default_value;
    if (!std::isfinite(value) || !spec.allows(value)) {
      return InvalidArgument("{} is {}, but must be {}", spec.name, value,
                             spec.range);
    }
    complete.emplace(spec.name, value);
    names.push_back(spec.name);
  }
  if (!given.empty()) {
    return InvalidArgument("method {} has no parameter {}; it has {}",
                           method.name(), Quoted(given.begin()->first),
                           fmt::join(names, ", "));
  }
  return complete;
}

}  // namespace himag
