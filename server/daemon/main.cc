// himagd: the service behind its ports, until SIGTERM or SIGINT.

#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/grpcpp.h>
#include <grpcpp/health_check_service_interface.h>

#include <csignal>
#include <cstdio>

#include "server/backend.h"
#include "server/daemon/address.h"
#include "server/daemon/flags.h"
#include "server/daemon/http_server.h"
#include "server/rpc/services.h"

namespace himag {
namespace {

absl::Status RunDaemon(const DaemonOptions& options) {
  constexpr std::chrono::seconds kDrainTime(20);
  // Blocked before any thread starts, so that only sigwait() sees them.
  sigset_t stop_signals;
  sigemptyset(&stop_signals);
  sigaddset(&stop_signals, SIGTERM);
  sigaddset(&stop_signals, SIGINT);
  pthread_sigmask(SIG_BLOCK, &stop_signals, nullptr);
  std::signal(SIGPIPE, SIG_IGN);

  ASSIGN_OR_RETURN(Address address, Address::Parse(options.listen));
  ASSIGN_OR_RETURN(const Address http_address,
                   Address::Parse(options.http_listen));
  ASSIGN_OR_RETURN(const auto backend, Backend::Open(options.service));

  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  grpc::ServerBuilder builder;
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  const std::string requested = address.ToString();
  builder.AddListeningPort(requested, grpc::InsecureServerCredentials(),
                           &address.port);
  const std::list<ApiService> services = RegisterServices(*backend, builder);
  const std::unique_ptr<grpc::Server> server = builder.BuildAndStart();
  if (server == nullptr) {
    return FailedPrecondition("cannot listen on {} (--listen); is it in use?",
                              requested);
  }
  ASSIGN_OR_RETURN(const auto http, HttpServer::Start(http_address, *backend));
  fmt::print("listening grpc={} http={}\n", address.ToString(),
             http->address().ToString());
  std::fflush(stdout);

  int signal = 0;
  sigwait(&stop_signals, &signal);
  server->GetHealthCheckService()->Shutdown();
  backend->StopJobs();
  server->Shutdown(std::chrono::system_clock::now() + kDrainTime);
  return absl::OkStatus();
}

}  // namespace
}  // namespace himag

int main(int argc, char** argv) {
  const auto flags = himag::ParseFlags(argc, argv);
  if (const int* exit_code = std::get_if<int>(&flags)) return *exit_code;
  const absl::Status status =
      himag::RunDaemon(std::get<himag::DaemonOptions>(flags));
  if (status.ok()) return 0;
  fmt::print(stderr, "himagd: {}\n", himag::MessageOf(status));
  return 1;
}
