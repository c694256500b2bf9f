// What the handlers of ScoreService share.

#ifndef HIMAG_SERVER_RPC_MESSAGES_SCORING_H_
#define HIMAG_SERVER_RPC_MESSAGES_SCORING_H_

#include <cstdint>
#include <string>
#include <string_view>

#include "engine/scores/labels.h"
#include "himag/v1/scores.pb.h"
#include "server/rpc/call.h"

namespace himag::rpc {

// Field 1 of a request, which names what the call works on.
inline std::string ResourceOf(const google::protobuf::Message& request) {
  return request.GetReflection()->GetString(
      request, request.GetDescriptor()->FindFieldByNumber(1));
}

// Merges the messages of a stream.
template <typename Request>
absl::StatusOr<Request> ReceiveAll(Receiver<Request> receive) {
  Request all;
  for (Request part;; all.MergeFrom(part)) {
    ASSIGN_OR_RETURN(const bool received, receive(part));
    if (!received) return all;
    if (const std::string was = ResourceOf(all), is = ResourceOf(part);
        !was.empty() && !is.empty() && was != is) {
      return InvalidArgument("a stream cannot change from {} to {}",
                             Quoted(was), Quoted(is));
    }
    if constexpr (requires { all.commit(); }) {
      if (all.commit())
        return InvalidArgument("a message follows the one that has commit set");
    }
  }
}

// The stored set of `target`'s graph that has this full name.
absl::StatusOr<LabelSet> FindLabelSet(const Target& target,
                                      std::string_view name);

// Turns `given`, the request's `field`, into labels of `nodes`. Adds to
// `unknown` the ids that are not among them, and fails if that is all.
absl::StatusOr<LabelSet> ResolveLabels(const Call& call, const Target& target,
                                       const NodeLog& nodes,
                                       std::string_view field,
                                       const v1::Labels& given,
                                       int64_t& unknown);

// Calls `work` once it is its turn, with the limits of a job and a context that
// stops it when the caller goes.
absl::Status Compute(const Call& call,
                     absl::FunctionRef<absl::Status(const Context&)> work);

void FillScores(const PairScores& scores, v1::PairScores& out);

}  // namespace himag::rpc

#endif  // HIMAG_SERVER_RPC_MESSAGES_SCORING_H_
