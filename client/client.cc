#include "himag/client.h"

#include <grpcpp/create_channel.h>

#include <optional>
#include <random>

#include "absl/strings/ascii.h"
#include "absl/time/clock.h"
#include "client/tls.h"
#include "util/status.h"

namespace himag::client {
namespace {

constexpr absl::Duration kFirstBackoff = absl::Milliseconds(50);
constexpr absl::Duration kLongestBackoff = absl::Seconds(2);

bool IsLocal(std::string_view address) {
  return address.starts_with("127.") || address.starts_with("localhost:") ||
         address.starts_with("[::1]:");
}

grpc::ChannelArguments ArgumentsFor(std::string_view address) {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);
  // gRPC's own backoff grows to two minutes, far beyond a restart.
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 1000);
  // Notices a host that vanished during a long job. Servers hang up on pings
  // that are less than five minutes apart.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 6 * 60 * 1000);
  if (IsLocal(address)) arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  return arguments;
}

// gRPC ends the process over metadata that is not printable ASCII.
absl::Status CheckToken(std::string_view token) {
  if (std::ranges::all_of(token, absl::ascii_isgraph)) return absl::OkStatus();
  return InvalidArgument("a token must be printable ASCII without spaces");
}

// Drives the channel's attempts to connect, which calls that fail at once do
// not. A channel that is in-process or beyond repair says it is shut down.
bool AwaitConnection(grpc::Channel& channel, absl::Time deadline) {
  return channel.GetState(true) != GRPC_CHANNEL_SHUTDOWN &&
         channel.WaitForConnected(absl::ToChronoTime(deadline));
}

// Keeps the clients of a restarted server from returning all at once.
absl::Duration Jittered(absl::Duration delay) {
  std::random_device random;
  return delay * std::uniform_real_distribution(0.5, 1.0)(random);
}

bool HasEnded(const v1::Job& job) {
  return job.state() == v1::Job::STATE_SUCCEEDED ||
         job.state() == v1::Job::STATE_FAILED ||
         job.state() == v1::Job::STATE_CANCELLED;
}

}  // namespace

absl::Status FromGrpc(const grpc::Status& status) {
  if (status.error_code() == grpc::StatusCode::CANCELLED)
    return Unavailable("the call was cut short: {}", status.error_message());
  std::string message = status.error_message();
  // gRPC's own words for a stream that a proxy has reset, or found too large.
  if (message.starts_with("Received RST_STREAM") ||
      message.ends_with("header with status: 413")) {
    message +=
        "; if there is a proxy, check its timeouts and its limit on a "
        "request's size (client_max_body_size in nginx)";
  }
  return {static_cast<absl::StatusCode>(status.error_code()), message};
}

std::string NewRequestId() {
  std::random_device random;
  return fmt::format("{:08x}{:08x}{:08x}{:08x}", random(), random(), random(),
                     random());
}

absl::StatusOr<Client> Client::Connect(const std::string& address,
                                       Options options) {
  if (address.starts_with("http://") || address.starts_with("https://"))
    return InvalidArgument("give HOST:PORT, not the URL {}", Quoted(address));
  RETURN_IF_ERROR(CheckToken(options.token));
  ASSIGN_OR_RETURN(const auto credentials, CredentialsFor(options));
  const absl::Time deadline = absl::Now() + options.connect_timeout;
  Client client(
      grpc::CreateCustomChannel(address, credentials, ArgumentsFor(address)),
      std::move(options));
  if (AwaitConnection(*client.channel_, deadline)) return client;

  // A channel does not say why it is down, but a call does.
  grpc::ClientContext context;
  client.Prepare(context);
  context.set_deadline(absl::ToChronoTime(absl::Now() + absl::Seconds(1)));
  v1::ListMethodsResponse ignored;
  const grpc::Status probe =
      Clusterings(client.channel_).ListMethods(&context, {}, &ignored);
  if (probe.ok()) return client;
  return Unavailable("cannot connect to {}: {}", address,
                     probe.error_message());
}

Client::Client(std::shared_ptr<grpc::Channel> channel, Options options)
    : channel_(std::move(channel)), options_(std::move(options)) {}

void Client::Prepare(grpc::ClientContext& context) const {
  if (!options_.token.empty() && CheckToken(options_.token).ok()) {
    context.AddMetadata("authorization", "Bearer " + options_.token);
  }
  context.set_deadline(absl::ToChronoTime(absl::Now() + options_.call_timeout));
}

absl::Status Client::Retry(
    absl::FunctionRef<absl::Status(Attempt&)> call) const {
  RETURN_IF_ERROR(CheckToken(options_.token));
  std::optional<absl::Time> give_up;
  absl::Duration backoff;
  while (true) {
    Attempt attempt;
    Prepare(attempt.context);
    absl::Status status = call(attempt);
    if (!absl::IsUnavailable(status) || !attempt.repeatable) return status;

    const bool new_outage = !give_up || attempt.progressed;
    if (new_outage) {
      give_up = absl::Now() + options_.retry_timeout;
      backoff = kFirstBackoff;
    }
    if (absl::Now() + backoff > *give_up) return status;
    if (new_outage && options_.on_retry) options_.on_retry(status);
    absl::SleepFor(Jittered(backoff));
    AwaitConnection(*channel_, *give_up);
    backoff = std::min(2 * backoff, kLongestBackoff);
  }
}

bool Client::Truncate(google::protobuf::Message& page, int64_t limit) {
  // The first field of every list's reply holds its items.
  const auto* items = page.GetDescriptor()->FindFieldByNumber(1);
  const auto* reflection = page.GetReflection();
  while (reflection->FieldSize(page, items) > limit) {
    reflection->RemoveLast(&page, items);
  }
  return reflection->FieldSize(page, items) == limit;
}

absl::StatusOr<v1::Job> Client::Refresh(std::string_view clustering,
                                        const JobObserver& observer) const {
  v1::StartJobRequest request;
  request.set_clustering(std::string(clustering));
  ASSIGN_OR_RETURN(const v1::Job job, Call(&Clusterings::StartJob, request));
  return WaitForJob(job.name(), observer);
}

absl::StatusOr<v1::Job> Client::WaitForJob(std::string_view job,
                                           const JobObserver& observer) const {
  v1::WatchJobRequest request;
  request.set_name(std::string(job));
  Clusterings stub(channel_);
  v1::Job last;
  RETURN_IF_ERROR(Retry([&](Attempt& attempt) {
    attempt.context.set_deadline(absl::ToChronoTime(absl::InfiniteFuture()));
    const auto reader = stub.WatchJob(&attempt.context, request);
    absl::Status status = Drain(*reader, attempt, [&](const v1::Job& now) {
      attempt.progressed = true;
      const bool changed = now.SerializeAsString() != last.SerializeAsString();
      last = now;
      if (observer && changed) observer(now);
      return absl::OkStatus();
    });
    if (HasEnded(last)) return absl::OkStatus();
    // A proxy that resets the stream causes INTERNAL. If the fault is the
    // server's own, the next try meets it before any message, and ends.
    if (attempt.progressed && absl::IsInternal(status))
      return Unavailable("the watch was cut short: {}", MessageOf(status));
    if (!status.ok()) return status;
    return Unavailable("the server stopped before {} ended", job);
  }));

  if (last.state() == v1::Job::STATE_SUCCEEDED) return last;
  if (last.state() == v1::Job::STATE_CANCELLED) {
    return Cancelled("{} was cancelled", job);
  }
  const auto code = static_cast<absl::StatusCode>(last.error().code());
  return absl::Status(
      code == absl::StatusCode::kOk ? absl::StatusCode::kUnknown : code,
      fmt::format("{} failed: {}", job, last.error().message()));
}

}  // namespace himag::client
