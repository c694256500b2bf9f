// The baseline of hnswlib: finds the 31 nearest of each unit vector, itself
// among them.
//
// Usage: hnswlib_neighbors FILE OFFSET ROWS DIMENSION M EF_CONSTRUCTION
//
// The vectors are floats from byte OFFSET of FILE on. It prints the seconds
// that its index took. Then, for each line "EF STEP" of its input, it searches
// for every STEP-th vector, and prints a line of the seconds and the rows it
// found.

#include <fmt/format.h>
#include <hnswlib/hnswlib.h>

#include <chrono>
#include <fstream>
#include <functional>
#include <iostream>
#include <string>
#include <thread>
#include <vector>

#include "engine/context.h"

namespace {

constexpr size_t kNearest = 31;

double SecondsForAll(size_t tasks, const std::function<void(size_t)>& body) {
  const auto start = std::chrono::steady_clock::now();
  himag::ParallelFor(static_cast<int>(std::thread::hardware_concurrency()),
                     tasks, [&](size_t task, int /*worker*/) { body(task); });
  const std::chrono::duration<double> time =
      std::chrono::steady_clock::now() - start;
  return time.count();
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 7) return 2;
  const size_t rows = std::stoul(argv[3]);
  const size_t dimension = std::stoul(argv[4]);
  std::vector<float> vectors(rows * dimension);
  std::ifstream file(argv[1], std::ios::binary);
  file.seekg(std::stol(argv[2]));
  file.read(reinterpret_cast<char*>(vectors.data()),
            static_cast<std::streamsize>(vectors.size() * sizeof(float)));
  if (!file) return 1;

  hnswlib::InnerProductSpace space(dimension);
  hnswlib::HierarchicalNSW<float> index(&space, rows, std::stoul(argv[5]),
                                        std::stoul(argv[6]));
  index.addPoint(vectors.data(), 0);
  const double indexing = SecondsForAll(rows - 1, [&](size_t task) {
    index.addPoint(&vectors[(task + 1) * dimension], task + 1);
  });
  std::cout << indexing << '\n' << std::flush;

  for (size_t ef = 0, step = 0; std::cin >> ef >> step;) {
    index.setEf(ef);
    std::vector<size_t> found(rows / step * kNearest);
    const double searching = SecondsForAll(rows / step, [&](size_t query) {
      auto nearest =
          index.searchKnn(&vectors[query * step * dimension], kNearest);
      for (size_t place = query * kNearest; !nearest.empty(); nearest.pop())
        found[place++] = nearest.top().second;
    });
    std::cout << fmt::format("{} {}\n", searching, fmt::join(found, " "))
              << std::flush;
  }
}
