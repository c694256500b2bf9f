// Telling of a batch: to its caller, to the log and to the metrics.

#ifndef HIMAG_SERVER_RPC_MESSAGES_BATCH_REPLY_H_
#define HIMAG_SERVER_RPC_MESSAGES_BATCH_REPLY_H_

#include <string_view>

#include "himag/v1/graphs.pb.h"
#include "server/graphs/batch.h"
#include "server/rpc/call.h"

namespace himag::rpc {

// Fills `reply`. A batch that has just been applied, as neither a replay nor a
// `dry_run`, is also logged as `event`, and its warnings are counted.
void ReportBatch(const Call& call, std::string_view event,
                 std::string_view graph_id, const BatchResult& result,
                 bool dry_run, v1::Batch& reply);

}  // namespace himag::rpc

#endif  // HIMAG_SERVER_RPC_MESSAGES_BATCH_REPLY_H_
