#include "client/command/printing/scores.h"

#include "client/command/frame/console.h"

namespace himag::command {
namespace {

using v1::PairScores;

constexpr struct {
  const char* column;
  const char* words;
  double (PairScores::*value)() const;
} kPairScores[] = {
    {"coverage", "Coverage", &PairScores::coverage},
    {"point_precision", "Point precision", &PairScores::point_precision},
    {"edge_precision", "Edge precision", &PairScores::edge_precision},
    {"edge_recall", "Edge recall", &PairScores::edge_recall},
    {"edge_ari", "Edge ARI", &PairScores::edge_ari},
    {"ari", "ARI", &PairScores::ari},
    {"pair_f1", "Pair F1", &PairScores::pair_f1},
};

}  // namespace

std::vector<std::string> ScoreColumns(std::vector<std::string> before) {
  before.emplace_back("clusters");
  for (const auto& score : kPairScores) before.emplace_back(score.column);
  return before;
}

files::RowPrinter& PrintScores(const PairScores& scores,
                               files::RowPrinter& printer) {
  printer.Integer(scores.cluster_count());
  for (const auto& score : kPairScores) printer.Number((scores.*score.value)());
  return printer;
}

void SayScore(std::string_view words, std::optional<double> value) {
  if (value) Say("{:<26}{:7.4f}", words, *value);
}

void SayScores(const PairScores& scores) {
  for (const auto& score : kPairScores) {
    SayScore(score.words, (scores.*score.value)());
  }
}

}  // namespace himag::command
