#include "server/rpc/api_service.h"

#include <grpcpp/impl/codegen/proto_utils.h>
#include <grpcpp/server_context.h>
#include <grpcpp/support/method_handler.h>

#include <chrono>
#include <new>

#include "server/rpc/utf8.h"

namespace himag {
namespace {

using google::protobuf::Message;
using grpc::ByteBuffer;
using grpc::internal::RpcMethod;

// The `number`th message of a stream, or the only one if that is 0.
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

}  // namespace

void ApiService::AddUnary(std::string_view method, Handler handler) {
  auto run = [this, method, handler = std::move(handler)](
                 ApiService*, grpc::ServerContext* context,
                 const ByteBuffer* in, ByteBuffer* out) {
    return Serve(
        {name_, method, "unary"}, *context, handler,
        [&](Message& request) { return Parse(*in, 0, request); },
        [&](const Message& response) { return Serialize(response, *out); });
  };
  Register(
      method, RpcMethod::NORMAL_RPC,
      new grpc::internal::RpcMethodHandler<ApiService, ByteBuffer, ByteBuffer>(
          run, this));
}

void ApiService::AddServerStream(std::string_view method, Handler handler) {
  auto run = [this, method, handler = std::move(handler)](
                 ApiService*, grpc::ServerContext* context,
                 const ByteBuffer* in, grpc::ServerWriter<ByteBuffer>* writer) {
    return Serve(
        {name_, method, "server_stream"}, *context, handler,
        [&](Message& request) { return Parse(*in, 0, request); },
        [&](const Message& response) {
          ByteBuffer out;
          RETURN_IF_ERROR(Serialize(response, out));
          return writer->Write(out) ? absl::OkStatus()
                                    : Cancelled("the caller has gone");
        });
  };
  Register(method, RpcMethod::SERVER_STREAMING,
           new grpc::internal::ServerStreamingHandler<ApiService, ByteBuffer,
                                                      ByteBuffer>(run, this));
}

void ApiService::AddClientStream(std::string_view method, Handler handler) {
  auto run = [this, method, handler = std::move(handler)](
                 ApiService*, grpc::ServerContext* context,
                 grpc::ServerReader<ByteBuffer>* reader, ByteBuffer* out) {
    uint64_t messages = 0;
    uint64_t bytes = 0;
    const auto receive = [&](Message& request) -> absl::StatusOr<bool> {
      ByteBuffer in;
      if (!reader->Read(&in)) return false;
      bytes += in.Length();
      if (bytes <= backend_.limits().max_batch_bytes)
        return Parse(in, ++messages, request);
      return ResourceExhausted(
          "the batch has more than {} bytes (--max-batch-bytes); send it as "
          "several",
          backend_.limits().max_batch_bytes);
    };
    return Serve(
        {name_, method, "client_stream"}, *context, handler, receive,
        [&](const Message& response) { return Serialize(response, *out); });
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

grpc::Status ApiService::Serve(const RpcName& rpc, grpc::ServerContext& context,
                               const Handler& handler,
                               Receiver<Message> receive,
                               Sender<Message> send) {
  const auto start = std::chrono::steady_clock::now();
  absl::Status status;
  try {
    status = handler(Call(backend_, context), receive, send);
  } catch (const std::bad_alloc&) {
    status = ResourceExhausted("the server ran out of memory");
  }
  backend_.metrics().RecordCall(rpc, status.code(),
                                std::chrono::steady_clock::now() - start);
  return {static_cast<grpc::StatusCode>(status.code()),
          std::string(status.message())};
}

}  // namespace himag
