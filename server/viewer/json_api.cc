#include "server/viewer/json_api.h"

#include <fnmatch.h>
#include <google/protobuf/struct.pb.h>
#include <google/protobuf/util/json_util.h>
#include <google/protobuf/util/time_util.h>
#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>
#include <grpcpp/impl/client_unary_call.h>
#include <grpcpp/impl/codegen/proto_utils.h>
#include <grpcpp/impl/rpc_method.h>

#include <algorithm>
#include <charconv>
#include <chrono>
#include <memory>
#include <set>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "util/status.h"
#include "util/units.h"

namespace himag::viewer {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using google::protobuf::MethodDescriptor;

// A path is the name of a resource, which goes into field 1 of the request, and
// then a suffix.
struct Route {
  std::string_view resource;  // `*` stands for an id.
  std::string_view suffix;
  std::string_view rpc;
};

constexpr std::string_view kGraph = "graphs/*";
constexpr std::string_view kJob = "graphs/*/jobs/*";
constexpr std::string_view kClustering = "graphs/*/clusterings/*";
constexpr std::string_view kSnapshot = "graphs/*/clusterings/*/snapshots/*";
constexpr std::string_view kCluster =
    "graphs/*/clusterings/*/snapshots/*/clusters/*";

constexpr Route kRoutes[] = {
    {"", "methods", "ClusteringService.ListMethods"},
    {"", "graphs", "GraphService.ListGraphs"},
    {kGraph, "", "GraphService.GetGraph"},
    {kGraph, "/jobs", "ClusteringService.ListJobs"},
    {kGraph, "/clusterings", "ClusteringService.ListClusterings"},
    {kGraph, "/labelSets", "ScoreService.ListLabelSets"},
    {kGraph, "/curations", "BriefingService.ListCurations"},
    {kGraph, "/influencers", "BriefingService.ListInfluencers"},
    {kGraph, "/posts", "BriefingService.ListPosts"},
    {kGraph, "/report", "BriefingService.GetReport"},
    {kGraph, "/suggestions", "BriefingService.SuggestTags"},
    {kGraph, "/trends", "BriefingService.ListTrends"},
    {kJob, "", "ClusteringService.GetJob"},
    {kClustering, "", "ClusteringService.GetClustering"},
    {kClustering, "/history", "SnapshotService.GetClusterHistory"},
    {kClustering, "/snapshots", "SnapshotService.ListSnapshots"},
    {kSnapshot, "", "SnapshotService.GetSnapshot"},
    {kSnapshot, "/authors", "SnapshotService.ListAuthors"},
    {kSnapshot, "/changes", "SnapshotService.ListChanges"},
    {kSnapshot, "/clusters", "SnapshotService.ListClusters"},
    {kSnapshot, "/column", "SnapshotService.GetColumn"},
    {kSnapshot, "/levels", "SnapshotService.ListLevels"},
    {kSnapshot, "/match", "SnapshotService.MatchPost"},
    {kSnapshot, "/nodes", "SnapshotService.LookupNodes"},
    {kSnapshot, "/picture", "SnapshotService.GetPicture"},
    {kSnapshot, "/purities", "ScoreService.GetPurities"},
    {kSnapshot, "/rows", "SnapshotService.ListRows"},
    {kSnapshot, "/influencers", "BriefingService.ListInfluencers"},
    {kSnapshot, "/posts", "BriefingService.ListPosts"},
    {kSnapshot, "/report", "BriefingService.GetReport"},
    {kSnapshot, "/suggestions", "BriefingService.SuggestTags"},
    {kSnapshot, "/trends", "BriefingService.ListTrends"},
    {kCluster, "", "SnapshotService.GetCluster"},
    {kCluster, "/authors", "SnapshotService.ListAuthors"},
    {kCluster, "/members", "SnapshotService.ListMembers"},
};

bool IsPrintable(std::string_view text) {
  return std::ranges::all_of(text, absl::ascii_isprint);
}

absl::StatusOr<Route> FindRoute(std::string_view path) {
  for (const Route& route : kRoutes) {
    const std::string pattern =
        std::string(route.resource).append(route.suffix);
    if (IsPrintable(path) &&
        fnmatch(pattern.c_str(), std::string(path).c_str(), FNM_PATHNAME) == 0)
      return route;
  }
  return NotFound("the JSON API has no path {}", Quoted(path));
}

std::unique_ptr<Message> New(const google::protobuf::Descriptor* type) {
  return std::unique_ptr<Message>(
      google::protobuf::MessageFactory::generated_factory()
          ->GetPrototype(type)
          ->New());
}

template <typename Number>
absl::StatusOr<Number> ParseNumber(std::string_view text) {
  Number number{};
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  if (error == std::errc() && end == text.end()) return number;
  if (error == std::errc::result_out_of_range)
    return InvalidArgument("{} is out of range", Quoted(text));
  return InvalidArgument("{} is not a {}number", Quoted(text),
                         std::is_integral_v<Number> ? "whole " : "");
}

absl::StatusOr<bool> ParseBool(std::string_view text) {
  if (text == "true" || text == "false") return text == "true";
  return InvalidArgument("{} is neither true nor false", Quoted(text));
}

absl::StatusOr<std::string> ParseText(const std::string& text) {
  if (google::protobuf::internal::IsStructurallyValidUTF8(text)) return text;
  return InvalidArgument("{} is not UTF-8", Quoted(text));
}

// Takes "ORDER_SIZE" or "size".
absl::StatusOr<int> ParseEnum(const google::protobuf::EnumDescriptor& type,
                              std::string_view text) {
  std::vector<std::string> words;
  for (int i = 0; i < type.value_count(); ++i) {
    const std::string& name = type.value(i)->name();
    std::string word = absl::AsciiStrToLower(name.substr(name.find('_') + 1));
    if (text == name || text == word) return type.value(i)->number();
    if (i > 0) words.push_back(std::move(word));
  }
  return InvalidArgument("{} is not one of {}", Quoted(text),
                         fmt::join(words, ", "));
}

// Takes RFC 3339, or a date, which stands for its start in UTC.
absl::Status SetTimestamp(const std::string& text,
                          google::protobuf::Timestamp& time) {
  using google::protobuf::util::TimeUtil;
  if (IsPrintable(text) && (TimeUtil::FromString(text, &time) ||
                            TimeUtil::FromString(text + "T00:00:00Z", &time)))
    return absl::OkStatus();
  return InvalidArgument(
      "{} is not a time such as 2018-02-12 or 2018-02-12T09:30:00Z",
      Quoted(text));
}

// Takes "7d" as the flags do, and so protobuf's "604800s" too.
absl::Status SetDuration(const std::string& text,
                         google::protobuf::Duration& duration) {
  ASSIGN_OR_RETURN(const absl::Duration length, ParseDuration(text));
  const timespec parts = absl::ToTimespec(length);
  duration.set_seconds(parts.tv_sec);
  duration.set_nanos(static_cast<int32_t>(parts.tv_nsec));
  return absl::OkStatus();
}

// Sets `field`, or adds to it if it is repeated.
absl::Status Assign(const FieldDescriptor& field, const std::string& text,
                    Message& request) {
  using google::protobuf::Reflection;
  const auto store = [&](const auto& value, auto set, auto add) {
    if (value.ok()) {
      std::invoke(field.is_repeated() ? add : set, request.GetReflection(),
                  &request, &field, *value);
    }
    return value.status();
  };
  switch (field.cpp_type()) {
    case FieldDescriptor::CPPTYPE_STRING:
      return store(ParseText(text), &Reflection::SetString,
                   &Reflection::AddString);
    case FieldDescriptor::CPPTYPE_BOOL:
      return store(ParseBool(text), &Reflection::SetBool, &Reflection::AddBool);
    case FieldDescriptor::CPPTYPE_INT32:
      return store(ParseNumber<int32_t>(text), &Reflection::SetInt32,
                   &Reflection::AddInt32);
    case FieldDescriptor::CPPTYPE_INT64:
      return store(ParseNumber<int64_t>(text), &Reflection::SetInt64,
                   &Reflection::AddInt64);
    case FieldDescriptor::CPPTYPE_DOUBLE:
      return store(ParseNumber<double>(text), &Reflection::SetDouble,
                   &Reflection::AddDouble);
    case FieldDescriptor::CPPTYPE_FLOAT:  // A vector, with commas.
      for (const auto number : absl::StrSplit(text, ',')) {
        RETURN_IF_ERROR(
            store(ParseNumber<float>({number.data(), number.size()}),
                  &Reflection::SetFloat, &Reflection::AddFloat));
      }
      return absl::OkStatus();
    case FieldDescriptor::CPPTYPE_ENUM:
      return store(ParseEnum(*field.enum_type(), text),
                   &Reflection::SetEnumValue, &Reflection::AddEnumValue);
    default:
      break;
  }
  if (field.message_type() != nullptr && !field.is_repeated()) {
    Message* part = request.GetReflection()->MutableMessage(&request, &field);
    if (auto* time = dynamic_cast<google::protobuf::Timestamp*>(part))
      return SetTimestamp(text, *time);
    if (auto* duration = dynamic_cast<google::protobuf::Duration*>(part))
      return SetDuration(text, *duration);
  }
  return InvalidArgument("it cannot be given in a URL");
}

absl::Status FillRequest(const Route& route, const JsonRequest& in,
                         Message& request) {
  const google::protobuf::Descriptor& type = *request.GetDescriptor();
  std::set<const FieldDescriptor*> given;
  if (!route.resource.empty()) {
    const FieldDescriptor* field = type.FindFieldByNumber(1);
    const std::string name(
        in.path.substr(0, in.path.size() - route.suffix.size()));
    RETURN_IF_ERROR(Assign(*field, name, request));
    given.insert(field);
  }
  for (const auto& [name, text] : in.query) {
    const FieldDescriptor* field = type.FindFieldByCamelcaseName(name);
    if (field == nullptr) field = type.FindFieldByName(name);
    if (field == nullptr)
      return InvalidArgument("{} has no field {}", type.name(), Quoted(name));
    if (!given.insert(field).second && !field->is_repeated())
      return InvalidArgument("{} is given twice", name);
    if (const auto* choice = field->real_containing_oneof()) {
      if (const FieldDescriptor* other =
              request.GetReflection()->GetOneofFieldDescriptor(request, choice))
        return InvalidArgument("give {} or {}, not both", other->name(), name);
    }
    RETURN_IF_ERROR(Annotate(Assign(*field, text, request), name));
  }
  return absl::OkStatus();
}

absl::Status Call(grpc::Channel& channel, const MethodDescriptor& method,
                  const std::string& authorization, const Message& request,
                  Message& response) {
  // A browser that has gone goes unnoticed, so this is what frees the thread.
  constexpr std::chrono::minutes kDeadline(2);
  grpc::ClientContext context;
  context.set_deadline(std::chrono::system_clock::now() + kDeadline);
  if (!IsPrintable(authorization))  // gRPC would abort.
    return absl::UnauthenticatedError("the Authorization header is not ASCII");
  if (!authorization.empty())
    context.AddMetadata("authorization", authorization);
  const std::string path =
      fmt::format("/{}/{}", method.service()->full_name(), method.name());
  const grpc::Status status = grpc::internal::BlockingUnaryCall(
      &channel, {path.c_str(), grpc::internal::RpcMethod::NORMAL_RPC}, &context,
      request, &response);
  return {static_cast<absl::StatusCode>(status.error_code()),
          status.error_message()};
}

absl::StatusOr<std::string> ToJson(const Message& message) {
  google::protobuf::util::JsonPrintOptions options;
  options.always_print_primitive_fields = true;
  std::string json;
  const auto status =
      google::protobuf::util::MessageToJsonString(message, &json, options);
  if (status.ok()) return json;
  return Internal("cannot write the reply as JSON: {}", status.ToString());
}

absl::StatusOr<std::string> CallAsJson(grpc::Channel& channel,
                                       const JsonRequest& request) {
  ASSIGN_OR_RETURN(const Route route, FindRoute(request.path));
  const MethodDescriptor& method =
      *google::protobuf::DescriptorPool::generated_pool()->FindMethodByName(
          fmt::format("himag.v1.{}", route.rpc));
  const std::unique_ptr<Message> in = New(method.input_type());
  const std::unique_ptr<Message> out = New(method.output_type());
  RETURN_IF_ERROR(FillRequest(route, request, *in));
  RETURN_IF_ERROR(Call(channel, method, request.authorization, *in, *out));
  return ToJson(*out);
}

}  // namespace

absl::StatusOr<std::string> JsonApi::Answer(const JsonRequest& request) {
  {
    const MutexLock lock(mutex_);
    if (closed_) return Unavailable("the server is stopping");
    ++calls_;
  }
  const absl::Cleanup end = [this] {
    const MutexLock lock(mutex_);
    --calls_;
    call_ended_.notify_all();
  };
  return CallAsJson(*channel_, request);
}

void JsonApi::Close(std::chrono::system_clock::time_point deadline) {
  MutexLock lock(mutex_);
  closed_ = true;
  call_ended_.wait_until(lock, deadline,
                         [this]() REQUIRES(mutex_) { return calls_ == 0; });
}

int HttpStatusOf(absl::StatusCode code) {
  switch (code) {
    case absl::StatusCode::kInvalidArgument:
    case absl::StatusCode::kFailedPrecondition:
    case absl::StatusCode::kOutOfRange:
      return 400;
    case absl::StatusCode::kUnauthenticated:
      return 401;
    case absl::StatusCode::kPermissionDenied:
      return 403;
    case absl::StatusCode::kNotFound:
      return 404;
    case absl::StatusCode::kAborted:
      return 409;
    case absl::StatusCode::kResourceExhausted:
      return 429;
    case absl::StatusCode::kCancelled:  // Only a server that stops cancels.
    case absl::StatusCode::kUnavailable:
      return 503;
    case absl::StatusCode::kDeadlineExceeded:
      return 504;
    default:
      return 500;
  }
}

std::string ErrorAsJson(int http_status, const absl::Status& status) {
  google::protobuf::Struct body;
  auto& error = *(*body.mutable_fields())["error"]
                     .mutable_struct_value()
                     ->mutable_fields();
  error["code"].set_number_value(http_status);
  error["status"].set_string_value(absl::StatusCodeToString(status.code()));
  error["message"].set_string_value(std::string(MessageOf(status)));
  return ToJson(body).value_or("{}");
}

}  // namespace himag::viewer
