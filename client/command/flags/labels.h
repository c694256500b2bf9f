// The argument LABELS, and sending labels to the service.

#ifndef HIMAG_CLIENT_COMMAND_FLAGS_LABELS_H_
#define HIMAG_CLIENT_COMMAND_FLAGS_LABELS_H_

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "client/command/frame/session.h"
#include "himag/v1/scores.grpc.pb.h"

namespace himag::command {

using Scores = v1::ScoreService::Stub;

std::string LabelSetName(const Target& target, std::string_view id);

// Labels in a file, or stored with the graph.
struct LabelSource {
  // Declares LABELS and the flags that say how to read it.
  void Declare(const Flags& flags);

  // The labels, in parts that each fit a message.
  absl::StatusOr<std::vector<v1::Labels>> Read(const Client& client,
                                               const Target& target) const;

  std::string path;
  std::string id_column;
  std::string class_column;
  bool pairs = false;
  std::vector<std::string> background;
  std::string_view column_advice = "name that of the classes (--class-column)";
};

// Appends a request for each of `parts`, with the part in its `field`.
template <typename Request>
void AddParts(std::vector<v1::Labels> parts, v1::Labels* (Request::*field)(),
              std::vector<Request>& requests) {
  for (v1::Labels& part : parts)
    (requests.emplace_back().*field)()->Swap(&part);
}

void WarnOfUnknownIds(int64_t count);

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_FLAGS_LABELS_H_
