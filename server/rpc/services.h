// All services of the API.

#ifndef HIMAG_SERVER_RPC_SERVICES_H_
#define HIMAG_SERVER_RPC_SERVICES_H_

#include <list>
#include <memory>

#include "server/backend.h"
#include "server/rpc/api_service.h"

namespace grpc {
class Channel;
class Server;
class ServerBuilder;
}  // namespace grpc

namespace himag {

// Adds them, with the limit on messages, to `builder`. The result and `backend`
// must outlive the server.
[[nodiscard]] std::list<ApiService> RegisterServices(
    Backend& backend, grpc::ServerBuilder& builder);

// A channel to `server` that needs no port, and takes replies of any size.
std::shared_ptr<grpc::Channel> InProcessChannel(grpc::Server& server);

}  // namespace himag

#endif  // HIMAG_SERVER_RPC_SERVICES_H_
