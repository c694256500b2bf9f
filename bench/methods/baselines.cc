#include "bench/methods/baselines.h"

#include <cblas.h>
#include <dlfcn.h>
#include <igraph.h>

#include <vector>

#include "bench/support/measure.h"

namespace himag::bench {
namespace {

// The engine links a slow, static BLAS for its LP solver, whose symbols the
// linker might prefer. So these are looked up in OpenBLAS itself.
template <typename Function>
Function* FromOpenBlas(const char* name) {
  void* library = dlopen("libopenblas.so.0", RTLD_NOW);
  void* symbol = library == nullptr ? nullptr : dlsym(library, name);
  Check(symbol != nullptr, "OpenBLAS is not installed");
  return reinterpret_cast<Function*>(symbol);
}

}  // namespace

Outcome RunInfomap(const Graph& graph) {
  igraph_vector_int_t ends;
  igraph_vector_t weights;
  igraph_vector_int_init(&ends, 0);
  igraph_vector_init(&weights, 0);
  for (const Edge& edge : graph.edges) {
    igraph_vector_int_push_back(&ends, edge.a);
    igraph_vector_int_push_back(&ends, edge.b);
    igraph_vector_push_back(&weights, edge.weight);
  }
  igraph_t theirs;
  igraph_create(&theirs, &ends, graph.size(), false);
  igraph_vector_int_t modules;
  igraph_vector_int_init(&modules, 0);
  igraph_rng_seed(igraph_rng_default(), 1);
  const double seconds = Seconds([&] {
    double length = 0;
    igraph_community_infomap(&theirs, &weights, nullptr, 1, &modules, &length);
  });
  Outcome outcome = {{VECTOR(modules), VECTOR(modules) + graph.size()},
                     seconds};
  igraph_destroy(&theirs);
  igraph_vector_destroy(&weights);
  for (auto* vector : {&ends, &modules}) igraph_vector_int_destroy(vector);
  return outcome;
}

Product TimeProduct(int order, int threads) {
  const auto set_threads = FromOpenBlas<void(int)>("openblas_set_num_threads");
  const auto multiply = FromOpenBlas<decltype(cblas_sgemm)>("cblas_sgemm");
  const size_t entries = static_cast<size_t>(order) * order;
  const Buffer<float> ones(entries, 1);
  Buffer<float> result(entries, 0);
  set_threads(threads);
  const double seconds = Seconds([&] {
    multiply(CblasRowMajor, CblasNoTrans, CblasNoTrans, order, order, order, 1,
             ones.data(), order, ones.data(), order, 0, result.data(), order);
  });
  set_threads(1);  // As MH-KSC expects it.
  Check(result.back() == static_cast<float>(order), "the product is wrong");
  return {seconds, FromOpenBlas<char*()>("openblas_get_corename")()};
}

}  // namespace himag::bench
