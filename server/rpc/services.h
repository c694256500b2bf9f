// All services of the API.

#ifndef HIMAG_SERVER_RPC_SERVICES_H_
#define HIMAG_SERVER_RPC_SERVICES_H_

#include <list>

#include "server/backend.h"
#include "server/rpc/api_service.h"

namespace grpc {
class ServerBuilder;
}

namespace himag {

// Adds them, with the limit on messages, to `builder`. The result and `backend`
// must outlive the server.
[[nodiscard]] std::list<ApiService> RegisterServices(
    Backend& backend, grpc::ServerBuilder& builder);

}  // namespace himag

#endif  // HIMAG_SERVER_RPC_SERVICES_H_
