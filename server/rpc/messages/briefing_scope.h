// The posts and the period that a request is about.

#ifndef HIMAG_SERVER_RPC_MESSAGES_BRIEFING_SCOPE_H_
#define HIMAG_SERVER_RPC_MESSAGES_BRIEFING_SCOPE_H_

#include <cstdint>
#include <string_view>

#include "absl/status/statusor.h"
#include "engine/briefing/periods.h"
#include "himag/v1/briefing.pb.h"
#include "server/queries/briefing_posts.h"
#include "server/rpc/call.h"

namespace himag::rpc {

// The fields `until` and `period` of a request. Null if unset.
struct PeriodFields {
  template <typename Request>
  static PeriodFields Of(const Request& request) {
    return {request.has_until() ? &request.until() : nullptr,
            request.has_period() ? &request.period() : nullptr};
  }

  const google::protobuf::Timestamp* until;
  const google::protobuf::Duration* period;
};

// In microseconds. INVALID_ARGUMENT, naming `field`, unless it is positive.
absl::StatusOr<int64_t> LengthOf(const google::protobuf::Duration& duration,
                                 std::string_view field);

struct BriefingScope {
  // What counts if the request names no period.
  enum class Default : uint8_t { kLastWeek, kAllPosts };

  // `target` has a view of posts. It and `call` must outlive the result.
  static absl::StatusOr<BriefingScope> Of(const Call& call,
                                          const Target& target,
                                          PeriodFields fields,
                                          Default by_default);

  const briefing::PostFacts& facts() const { return posts.facts(); }
  const Curation& curation() const { return *target.state->curation; }

  // The posts that count, hidden ones too, newest first.
  briefing::PostList counted() const;

  const Target& target;
  BriefingPosts posts;
  briefing::Periods periods;
  // If not, all posts count. So they do in a graph without times.
  bool has_period;
};

// What an answer makes use of, and so warns of the lack of.
struct Needs {
  bool topics = false;
  bool authors = false;
  bool times = false;
  bool history = false;  // Posts in the periods before.
  bool likes = false;
  bool followers = false;
};

// `shown` of the posts that count are not hidden.
v1::Basis MakeBasis(const BriefingScope& scope, size_t shown, Needs needs);

// As DescribeCluster(), with the cluster's activity.
absl::Status DescribeActiveCluster(const BriefingScope& scope, uint32_t cluster,
                                   v1::Cluster& out);

}  // namespace himag::rpc

#endif  // HIMAG_SERVER_RPC_MESSAGES_BRIEFING_SCOPE_H_
