#include "server/jobs/job_queue.h"

#include <optional>

#include "tests/server/graph_fixture.h"

namespace himag {
namespace {

using absl::StatusCode;
using storage::JobRecord;

// The queue starts without workers, so that its jobs stay queued.
class JobQueueTest : public GraphFixture {
 protected:
  JobQueueTest() {
    options_.threads = 1;
    options_.limits.max_queued_jobs = 2;
    Must(Upload({{"a"}, {"b"}, {"c"}}));
    Restart(/*workers=*/0);
  }

  void Restart(int workers) {
    queue_.reset();
    Reopen();
    options_.job_workers = workers;
    queue_.emplace(options_, memory_,
                   [](const HostedGraph&, const JobRecord&) {});
    Must(queue_->Resume(graph_));
  }

  JobRecord Start(bool rebuild = false) {
    return Must(queue_->Start(graph_, kDefaultClustering, rebuild)).record;
  }

  JobRecord AwaitEnd(uint64_t number) {
    return Must(queue_->Get(*graph_, number, std::chrono::minutes(1))).record;
  }

  void Store(const JobRecord& job) {
    Must(graph_->Update([&](GraphTransaction& transaction) {
      transaction.store().PutJob(job, transaction.writes);
      return absl::OkStatus();
    }));
  }

  uint32_t Failures() const {
    return queue_->FailuresInARow(*graph_, std::string(kDefaultClustering));
  }

  ServiceOptions options_;
  std::optional<JobQueue> queue_;
};

TEST_F(JobQueueTest, AQueuedJobServesARequestThatItCovers) {
  EXPECT_EQ(Start().number(), 1);
  EXPECT_EQ(Start().number(), 1);
  EXPECT_EQ(Start(/*rebuild=*/true).number(), 2);
  EXPECT_EQ(Start(/*rebuild=*/true).number(), 2);
  EXPECT_EQ(queue_->load().queued, 2);
}

TEST_F(JobQueueTest, AFullQueueRefusesUntilAJobIsCancelled) {
  Start();
  Start(/*rebuild=*/true);
  const std::shared_ptr<HostedGraph> other = CreateGraph("other");
  EXPECT_THAT(queue_->Start(other, kDefaultClustering, false),
              IsError(StatusCode::kResourceExhausted, "2 jobs are queued"));
  Must(queue_->Cancel(graph_, 1));
  EXPECT_TRUE(queue_->Start(other, kDefaultClustering, false).ok());
}

TEST_F(JobQueueTest, ARefusedJobTakesNeitherANumberNorAPlace) {
  for (int i = 0; i < 3; ++i) {
    EXPECT_THAT(queue_->Start(graph_, "unknown", false),
                IsError(StatusCode::kNotFound, "no clustering"));
  }
  EXPECT_EQ(Start().number(), 1);
}

TEST_F(JobQueueTest, QueuedJobsRunInOrderAfterARestart) {
  Start();
  Start(/*rebuild=*/true);
  Restart(/*workers=*/2);
  EXPECT_EQ(AwaitEnd(1).snapshot(), 1);
  EXPECT_EQ(AwaitEnd(2).snapshot(), 2);
  EXPECT_EQ(Must(graph_->store().GetJob(2)).state(), JobRecord::SUCCEEDED);
}

TEST_F(JobQueueTest, ACancelledJobStaysCancelledAfterARestart) {
  Start();
  queue_->CancelAll(*graph_, "another clustering");
  EXPECT_EQ(queue_->load().queued, 1);
  queue_->CancelAll(*graph_, "");
  Restart(/*workers=*/1);
  EXPECT_EQ(AwaitEnd(1).state(), JobRecord::CANCELLED);
  EXPECT_THAT(queue_->Cancel(graph_, 2),
              IsError(StatusCode::kNotFound, "no job 2"));
}

TEST_F(JobQueueTest, AJobThatRanAtThreeCrashesFailsAndTheNextSucceeds) {
  JobRecord job = Start();
  job.set_state(JobRecord::RUNNING);
  job.set_attempts(3);
  Store(job);
  Restart(/*workers=*/1);
  EXPECT_THAT(AwaitEnd(1).error_message(),
              testing::HasSubstr("went down 3 times"));
  EXPECT_EQ(Failures(), 1);
  EXPECT_EQ(AwaitEnd(Start().number()).state(), JobRecord::SUCCEEDED);
  EXPECT_EQ(Failures(), 0);
}

TEST_F(JobQueueTest, NobodyWaitsForAJobOfAStoppedQueue) {
  Start();
  queue_->Stop();
  EXPECT_THAT(queue_->Get(*graph_, 1, std::chrono::minutes(1)),
              IsError(StatusCode::kUnavailable, "stopping"));
}

}  // namespace
}  // namespace himag
