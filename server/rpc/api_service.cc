#include "server/rpc/api_service.h"

#include <grpc/grpc.h>
#include <grpcpp/impl/codegen/proto_utils.h>
#include <grpcpp/server_context.h>
#include <grpcpp/support/method_handler.h>

#include <chrono>
#include <new>
#include <system_error>

#include "server/base/log.h"
#include "server/rpc/invalid_utf8.h"

namespace himag {
namespace {

using google::protobuf::Message;
using grpc::ByteBuffer;
using grpc::internal::RpcMethod;

// `number` counts the messages of a stream from 1, and is 0 for a lone request.
absl::StatusOr<bool> Parse(const ByteBuffer& bytes, uint64_t number,
                           Message& request) {
  ByteBuffer shared = bytes;  // Parsing empties it.
  if (grpc::SerializationTraits<Message>::Deserialize(&shared, &request).ok())
    return true;
  grpc::Slice slice;
  std::string fault;
  if (bytes.DumpToSingleSlice(&slice).ok()) {
    fault = FindInvalidUtf8(
        *request.GetDescriptor(),
        {reinterpret_cast<const char*>(slice.begin()), slice.size()});
  }
  if (fault.empty()) fault = "it is not a valid " + request.GetTypeName();
  if (number == 0) return InvalidArgument("the request: {}", fault);
  return InvalidArgument("message {} of the stream: {}", number, fault);
}

absl::Status Serialize(const Message& response, ByteBuffer& bytes) {
  bool owned = false;
  if (grpc::SerializationTraits<Message>::Serialize(response, &bytes, &owned)
          .ok()) {
    return absl::OkStatus();
  }
  return ResourceExhausted("the reply is too large; ask for less");
}

Severity SeverityOf(absl::StatusCode code, Access access) {
  switch (code) {
    case absl::StatusCode::kDataLoss:
    case absl::StatusCode::kInternal:
      return Severity::kError;
    case absl::StatusCode::kDeadlineExceeded:
    case absl::StatusCode::kPermissionDenied:
    case absl::StatusCode::kResourceExhausted:
    case absl::StatusCode::kUnauthenticated:
    case absl::StatusCode::kUnavailable:
      return Severity::kWarning;
    default:
      return access == Access::kWrite ? Severity::kInfo : Severity::kDebug;
  }
}

}  // namespace

std::string_view AuthorizationOf(const grpc::ServerContextBase& context) {
  const auto& metadata = context.client_metadata();
  const auto found = metadata.find("authorization");
  if (found == metadata.end()) return {};
  return {found->second.data(), found->second.size()};
}

void Abort(grpc::ServerContextBase& context, const absl::Status& error) {
  grpc_call_cancel_with_status(context.c_call(),
                               static_cast<grpc_status_code>(error.code()),
                               std::string(error.message()).c_str(), nullptr);
}

void ApiService::Add(const Rpc& rpc) {
  switch (rpc.kind) {
    case Rpc::kUnary:
      return AddUnary(rpc.method, rpc.access, rpc.handler);
    case Rpc::kServerStream:
      return AddServerStream(rpc.method, rpc.access, rpc.handler);
    case Rpc::kClientStream:
      return AddClientStream(rpc.method, rpc.access, rpc.handler);
  }
}

void ApiService::AddUnary(std::string_view method, Access access,
                          Handler handler) {
  RpcMetrics& rpc = backend_.metrics().AddRpc({name_, method, "unary"});
  auto run = [this, &rpc, access, handler = std::move(handler)](
                 ApiService*, grpc::ServerContext* context,
                 const ByteBuffer* in, ByteBuffer* out) {
    ++rpc.received;
    return Serve(rpc, access, *context, [&](const Call& call) {
      constexpr uint64_t kCopies =
          8;  // A parsed request has many small strings.
      Reservation memory;
      RETURN_IF_ERROR(memory.GrowTaskTo("the request", kCopies * in->Length()));
      return handler(
          call, [&](Message& request) { return Parse(*in, 0, request); },
          [&](const Message& response) {
            ++rpc.sent;
            return Serialize(response, *out);
          });
    });
  };
  Register(
      method, RpcMethod::NORMAL_RPC,
      new grpc::internal::RpcMethodHandler<ApiService, ByteBuffer, ByteBuffer>(
          run, this));
}

void ApiService::AddServerStream(std::string_view method, Access access,
                                 Handler handler) {
  RpcMetrics& rpc = backend_.metrics().AddRpc({name_, method, "server_stream"});
  auto run = [this, &rpc, access, handler = std::move(handler)](
                 ApiService*, grpc::ServerContext* context,
                 const ByteBuffer* in, grpc::ServerWriter<ByteBuffer>* writer) {
    ++rpc.received;
    const auto handle = [&](const Call& call, Streams::Stream& stream) {
      const auto send = [&](const Message& response) {
        ByteBuffer out;
        RETURN_IF_ERROR(Serialize(response, out));
        RETURN_IF_ERROR(stream.PrepareToSend(out.Length()));
        ++rpc.sent;
        bool written = false;
        RETURN_IF_ERROR(stream.Await([&] {
          written = writer->Write(out);
          return out.Length();
        }));
        return written ? absl::OkStatus() : Cancelled("the caller has gone");
      };
      return handler(
          call, [&](Message& request) { return Parse(*in, 0, request); }, send);
    };
    return ServeStream(rpc, access, *context, handle);
  };
  Register(method, RpcMethod::SERVER_STREAMING,
           new grpc::internal::ServerStreamingHandler<ApiService, ByteBuffer,
                                                      ByteBuffer>(run, this));
}

void ApiService::AddClientStream(std::string_view method, Access access,
                                 Handler handler) {
  RpcMetrics& rpc = backend_.metrics().AddRpc({name_, method, "client_stream"});
  auto run = [this, &rpc, access, handler = std::move(handler)](
                 ApiService*, grpc::ServerContext* context,
                 grpc::ServerReader<ByteBuffer>* reader, ByteBuffer* out) {
    const auto handle = [&](const Call& call, Streams::Stream& stream) {
      uint64_t messages = 0;
      const auto receive = [&](Message& request) -> absl::StatusOr<bool> {
        ByteBuffer in;
        bool read = false;
        RETURN_IF_ERROR(stream.Await([&] {
          read = reader->Read(&in);
          return in.Length();
        }));
        if (!read) return false;
        const absl::Status held = stream.Hold(in.Length());
        ++rpc.received;
        RETURN_IF_ERROR(held);
        return Parse(in, ++messages, request);
      };
      return handler(call, receive, [&](const Message& response) {
        ++rpc.sent;
        return Serialize(response, *out);
      });
    };
    return ServeStream(rpc, access, *context, handle);
  };
  Register(method, RpcMethod::CLIENT_STREAMING,
           new grpc::internal::ClientStreamingHandler<ApiService, ByteBuffer,
                                                      ByteBuffer>(run, this));
}

void ApiService::Register(std::string_view method, RpcMethod::RpcType type,
                          grpc::internal::MethodHandler* handler) {
  const std::string& path =
      paths_.emplace_back(fmt::format("/{}/{}", name_, method));
  AddMethod(new grpc::internal::RpcServiceMethod(path.c_str(), type, handler));
}

grpc::Status ApiService::Serve(
    RpcMetrics& rpc, Access access, grpc::ServerContext& context,
    absl::FunctionRef<absl::Status(const Call&)> handle) {
  const auto start = std::chrono::steady_clock::now();
  ++rpc.started;
  const Authenticator& authenticator = backend_.authenticator();
  // gRPC builds the map of headers when it is first asked for.
  const auto grant = authenticator.Admit(
      authenticator.open_to_all() ? "" : AuthorizationOf(context));
  absl::Status status = grant.ok() ? (*grant)->Permit(access) : grant.status();
  try {
    if (status.ok()) status = handle(Call(backend_, context, **grant));
  } catch (const std::bad_alloc&) {
    status = ResourceExhausted("the server ran out of memory");
  } catch (const std::system_error& error) {
    status = ResourceExhausted("cannot start a thread: {}", error.what());
  }

  const std::chrono::duration<double> time =
      std::chrono::steady_clock::now() - start;
  rpc.seconds.Observe(time.count());
  ++rpc.handled.at(static_cast<size_t>(status.code()));
  if (const Severity severity = SeverityOf(status.code(), access);
      IsLogged(severity)) {
    Log(severity, "call ended",
        {{"method", rpc.name.method},
         {"code", CodeName(status.code())},
         {"seconds", time.count()},
         {"peer", context.peer()},
         {"token_line", grant.ok() ? (*grant)->line : 0},
         {"error", MessageOf(status)}});
  }
  return {static_cast<grpc::StatusCode>(status.code()),
          std::string(status.message())};
}

grpc::Status ApiService::ServeStream(
    RpcMetrics& rpc, Access access, grpc::ServerContext& context,
    absl::FunctionRef<absl::Status(const Call&, Streams::Stream&)> handle) {
  return Serve(rpc, access, context, [&](const Call& call) {
    Streams::Stream stream(backend_.streams(), [&](const absl::Status& error) {
      Abort(context, error);
    });
    RETURN_IF_ERROR(stream.status());
    return handle(call, stream);
  });
}

}  // namespace himag
