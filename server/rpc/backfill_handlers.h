// The handlers of BackfillService.

#ifndef HIMAG_SERVER_RPC_BACKFILL_HANDLERS_H_
#define HIMAG_SERVER_RPC_BACKFILL_HANDLERS_H_

#include "himag/v1/backfill.pb.h"
#include "server/rpc/handlers.h"

namespace himag::rpc {

ServerStream<v1::StartBackfillRequest, v1::StartBackfillResponse> StartBackfill;
Unary<v1::UploadBackfillRequest, Empty> UploadBackfill;

}  // namespace himag::rpc

#endif  // HIMAG_SERVER_RPC_BACKFILL_HANDLERS_H_
