#include "server/metrics.h"

#include <prometheus/counter.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>
#include <prometheus/text_serializer.h>

#include <array>

#include "absl/strings/ascii.h"
#include "storage/records.pb.h"

namespace himag {
namespace {

// As the usual gRPC dashboards spell them.
constexpr std::array kCodeNames = {"OK",
                                   "Canceled",
                                   "Unknown",
                                   "InvalidArgument",
                                   "DeadlineExceeded",
                                   "NotFound",
                                   "AlreadyExists",
                                   "PermissionDenied",
                                   "ResourceExhausted",
                                   "FailedPrecondition",
                                   "Aborted",
                                   "OutOfRange",
                                   "Unimplemented",
                                   "Internal",
                                   "Unavailable",
                                   "DataLoss",
                                   "Unauthenticated"};

prometheus::Histogram::BucketBoundaries SecondsBuckets() {
  return {0.0001, 0.0005, 0.001, 0.005, 0.01, 0.05, 0.1,
          0.5,    1,      5,     10,    60,   300,  1800};
}

}  // namespace

struct Metrics::Families {
  prometheus::Registry registry;
  prometheus::Family<prometheus::Counter>& calls =
      prometheus::BuildCounter()
          .Name("grpc_server_handled_total")
          .Help("RPCs that have ended, by status code.")
          .Register(registry);
  prometheus::Family<prometheus::Histogram>& call_seconds =
      prometheus::BuildHistogram()
          .Name("grpc_server_handling_seconds")
          .Help("How long RPCs took.")
          .Register(registry);
  prometheus::Family<prometheus::Counter>& jobs =
      prometheus::BuildCounter()
          .Name("himag_jobs_total")
          .Help("Jobs that have ended, by state.")
          .Register(registry);
  prometheus::Histogram& job_seconds = prometheus::BuildHistogram()
                                           .Name("himag_job_duration_seconds")
                                           .Help("How long jobs ran.")
                                           .Register(registry)
                                           .Add({}, SecondsBuckets());
};

Metrics::Metrics() : families_(std::make_unique<Families>()) {}
Metrics::~Metrics() = default;

void Metrics::RecordCall(const RpcName& rpc, absl::StatusCode code,
                         std::chrono::duration<double> time) {
  prometheus::Labels labels = {{"grpc_service", std::string(rpc.service)},
                               {"grpc_method", std::string(rpc.method)},
                               {"grpc_type", std::string(rpc.type)}};
  families_->call_seconds.Add(labels, SecondsBuckets()).Observe(time.count());
  labels["grpc_code"] = kCodeNames.at(static_cast<size_t>(code));
  families_->calls.Add(labels).Increment();
}

void Metrics::RecordJob(const storage::JobRecord& ended) {
  const std::string state =
      absl::AsciiStrToLower(storage::JobRecord::State_Name(ended.state()));
  families_->jobs.Add({{"state", state}}).Increment();
  families_->job_seconds.Observe(static_cast<double>(ended.run_duration()) /
                                 1e6);
}

std::string Metrics::Text() const {
  return prometheus::TextSerializer().Serialize(families_->registry.Collect());
}

}  // namespace himag
