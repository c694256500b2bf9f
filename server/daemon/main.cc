// himagd: the service behind its ports, until SIGTERM or SIGINT.

#include <google/protobuf/stubs/logging.h>
#include <grpc/support/log.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/grpcpp.h>
#include <grpcpp/health_check_service_interface.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>

#include "server/backend.h"
#include "server/base/ticker.h"
#include "server/daemon/address.h"
#include "server/daemon/certificate_watcher.h"
#include "server/daemon/descriptors.h"
#include "server/daemon/flags.h"
#include "server/daemon/grpc_port.h"
#include "server/daemon/http_port.h"
#include "server/rpc/services.h"
#include "util/openssl.h"

namespace himag {
namespace {

namespace hooks = grpc::experimental;

// Demands a token for the services that gRPC adds by itself, such as
// reflection, which do not pass ApiService. Health alone is open.
class PluginGuard : public hooks::ServerInterceptorFactoryInterface {
 public:
  explicit PluginGuard(const Authenticator& authenticator)
      : authenticator_(authenticator) {}

  hooks::Interceptor* CreateServerInterceptor(
      hooks::ServerRpcInfo* rpc) override {
    const std::string_view method = rpc->method();
    const bool guarded =
        method.starts_with("/grpc.") && !method.starts_with("/grpc.health.v1.");
    return guarded ? new Check(authenticator_, *rpc->server_context())
                   : nullptr;
  }

 private:
  class Check : public hooks::Interceptor {
   public:
    Check(const Authenticator& authenticator, grpc::ServerContextBase& context)
        : authenticator_(authenticator), context_(context) {}

    void Intercept(hooks::InterceptorBatchMethods* batch) override {
      if (batch->QueryInterceptionHookPoint(
              hooks::InterceptionHookPoints::POST_RECV_INITIAL_METADATA)) {
        const auto grant = authenticator_.Admit(AuthorizationOf(context_));
        if (!grant.ok()) Abort(context_, grant.status());
      }
      batch->Proceed();
    }

   private:
    const Authenticator& authenticator_;
    grpc::ServerContextBase& context_;
  };

  const Authenticator& authenticator_;
};

void LogLibraries() {
  gpr_set_log_function([](gpr_log_func_args* entry) {
    Log(entry->severity == GPR_LOG_SEVERITY_ERROR ? Severity::kWarning
                                                  : Severity::kDebug,
        "grpc", {{"text", entry->message}});
  });
  google::protobuf::SetLogHandler([](google::protobuf::LogLevel level,
                                     const char*, int,
                                     const std::string& text) {
    Log(level == google::protobuf::LOGLEVEL_FATAL ? Severity::kError
                                                  : Severity::kDebug,
        "protobuf", {{"text", text}});
  });
}

absl::Status PermitAddress(std::string_view flag, const Address& address,
                           const DaemonOptions& options) {
  if (address.IsLoopback()) return absl::OkStatus();
  const std::string text = address.ToString();
  if (!options.authenticates() && !options.allow_unauthenticated) {
    return FailedPrecondition(
        "{} {} would let in anyone who can reach it; give --tokens-file or "
        "--tls-client-ca, or else --allow-unauthenticated",
        flag, text);
  }
  if (options.tls.cert.empty()) {
    Log(Severity::kWarning, "no TLS: tokens and data travel in clear",
        {{"address", text}});
  }
  return absl::OkStatus();
}

void Configure(const Backend& backend, grpc::ServerBuilder& builder) {
  constexpr size_t kUnaryThreads = 512;
  // Finds clients that have vanished, and lets the others look for us.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(
      GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 5'000);
  grpc::ResourceQuota quota;
  quota.SetMaxThreads(static_cast<int>(
      std::min<size_t>(backend.limits().max_streams + kUnaryThreads, INT_MAX)));
  builder.SetResourceQuota(quota);
  if (backend.authenticator().open_to_all()) return;
  std::vector<std::unique_ptr<hooks::ServerInterceptorFactoryInterface>> guards;
  guards.push_back(std::make_unique<PluginGuard>(backend.authenticator()));
  builder.experimental().SetInterceptorCreators(std::move(guards));
}

// Serves until one of `stop_signals` comes. It then sets `watchdog` to a thread
// that ends the process if stopping takes too long.
absl::Status Serve(DaemonOptions options, const sigset_t& stop_signals,
                   std::jthread& watchdog) {
  constexpr std::chrono::seconds kTimeToClose(5);
  RETURN_IF_ERROR(PermitAddress("--listen", options.listen, options));
  RETURN_IF_ERROR(PermitAddress("--http-listen", options.http_listen, options));
  ASSIGN_OR_RETURN(const auto certificate,
                   CertificateWatcher::Start(options.tls));
  options.tls = certificate->files();
  ASSIGN_OR_RETURN(const auto backend, Backend::Open(options.service));

  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  grpc::ServerBuilder builder;
  Configure(*backend, builder);
  const auto acceptor = builder.experimental().AddExternalConnectionAcceptor(
      grpc::ServerBuilder::experimental_type::ExternalConnectionType::FROM_FD,
      GrpcCredentials(options.tls));
  const std::list<ApiService> services = RegisterServices(*backend, builder);
  const std::unique_ptr<grpc::Server> server = builder.BuildAndStart();
  if (server == nullptr) return Internal("gRPC did not start");
  for (const ApiService& service : services) {
    server->GetHealthCheckService()->SetServingStatus(
        std::string(service.name()), true);
  }
  ASSIGN_OR_RETURN(
      const auto grpc_port,
      GrpcPort::Start(options.listen, *acceptor,
                      backend->metrics().dropped_connections().grpc));
  ASSIGN_OR_RETURN(const auto http_port,
                   HttpPort::Start(options, *backend, *grpc_port,
                                   InProcessChannel(*server)));
  Log(Severity::kInfo, "serving",
      {{"version", HIMAG_VERSION},
       {"grpc", grpc_port->address().ToString()},
       {"http", http_port->address().ToString()},
       {"data_dir", options.service.data_dir},
       {"memory_budget", options.service.limits.memory_budget}});
  fmt::print("listening grpc={} http={}\n", grpc_port->address().ToString(),
             http_port->address().ToString());
  std::fflush(stdout);

  int signal = 0;
  sigwait(&stop_signals, &signal);
  Log(Severity::kInfo, "stopping", {{"signal", signal}});
  const auto deadline =
      std::chrono::system_clock::now() + options.drain_timeout;
  watchdog = Every(options.drain_timeout + kTimeToClose, [] {
    Log(Severity::kWarning, "stopped with work under way");
    std::_Exit(EXIT_SUCCESS);  // All that was acknowledged is on disk.
  });
  server->GetHealthCheckService()->Shutdown();
  const std::jthread stopping_jobs([&] { backend->StopJobs(); });
  http_port->Drain(deadline);
  grpc_port->Stop();
  server->Shutdown(deadline);
  return absl::OkStatus();
}

absl::Status RunDaemon(const DaemonOptions& options) {
  // Blocked before any thread starts, so that only sigwait() sees them.
  sigset_t stop_signals;
  sigemptyset(&stop_signals);
  sigaddset(&stop_signals, SIGTERM);
  sigaddset(&stop_signals, SIGINT);
  pthread_sigmask(SIG_BLOCK, &stop_signals, nullptr);
  // Files are read again unasked, and a write that fails says so itself.
  for (const int ignored : {SIGHUP, SIGPIPE, SIGXFSZ}) {
    std::signal(ignored, SIG_IGN);
  }
  KeepOpenSslAtExit();
  StartLog(options.log_level, options.log_format);
  LogLibraries();
  for (const std::string& name : options.unknown_variables) {
    Log(Severity::kWarning, "a variable names no flag, and is ignored",
        {{"variable", name}});
  }
  RaiseDescriptorLimit();
  std::jthread watchdog;
  return Serve(options, stop_signals, watchdog);
}

}  // namespace
}  // namespace himag

int main(int argc, char** argv) {
  const auto flags = himag::ParseFlags(argc, argv);
  if (const int* exit_code = std::get_if<int>(&flags)) return *exit_code;
  const absl::Status status =
      himag::RunDaemon(std::get<himag::DaemonOptions>(flags));
  if (status.ok()) return EXIT_SUCCESS;
  himag::Log(himag::Severity::kError, "cannot start",
             {{"error", himag::MessageOf(status)}});
  return EXIT_FAILURE;
}
