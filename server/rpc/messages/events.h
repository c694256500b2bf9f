// The messages that tell how a snapshot differs from the one before.

#ifndef HIMAG_SERVER_RPC_MESSAGES_EVENTS_H_
#define HIMAG_SERVER_RPC_MESSAGES_EVENTS_H_

#include <cstdint>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "himag/v1/briefing.pb.h"
#include "server/rpc/call.h"

namespace himag::rpc {

v1::Change MakeChange(const Change& change);

// Adds to `report` up to `limit` events of each kind, but for the hidden.
// `target` is from Call::FindPosts(), and `describe` fills in a cluster of its
// view. A cluster that ended is described as it last was, without its activity;
// it has only its id and size if the snapshot before has been pruned.
absl::Status FillEvents(
    const Target& target, size_t limit,
    absl::FunctionRef<absl::Status(uint32_t cluster, v1::Cluster&)> describe,
    v1::Report& report);

}  // namespace himag::rpc

#endif  // HIMAG_SERVER_RPC_MESSAGES_EVENTS_H_
