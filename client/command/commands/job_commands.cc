// The commands that start, list and stop refreshes.

#include "client/command/commands/commands.h"
#include "client/command/frame/field_flags.h"
#include "client/command/printing/results.h"

namespace himag::command {
namespace {

files::RowPrinter JobPrinter(const Session& session) {
  if (session.for_people()) {
    return session.Printer({"id", "clustering", "state", "snapshot",
                            "created_at", "seconds", "detail"});
  }
  return session.Printer({"id", "clustering", "state", "snapshot", "created_at",
                          "seconds", "stage", "stage_progress", "error",
                          "backfill", "incremental", "touched_nodes",
                          "touched_edges", "changed_births", "written_bytes"});
}

std::string DetailOf(const v1::Job& job) {
  if (job.state() == v1::Job::STATE_RUNNING) {
    return job.stage() + " " + Percent(job.stage_progress());
  }
  if (!job.has_work()) return WithFlags(job.error().message());
  const v1::Job::Work& work = job.work();
  return fmt::format("{}, touched {}, {} and {}",
                     work.incremental() ? "incremental"
                     : job.backfill()   ? "backfill"
                                        : "from all edges",
                     Counted(work.touched_node_count(), "node"),
                     Counted(work.touched_edge_count(), "edge"),
                     Counted(work.changed_birth_count(), "birth"));
}

files::RowPrinter& PrintJob(const Session& session, const v1::Job& job,
                            files::RowPrinter& printer) {
  printer.Integer(NumberOf(job.name()))
      .Text(client::IdOf(job.clustering()))
      .Text(WordOf(v1::Job::State_Name(job.state())));
  PrintId(NumberOf(job.snapshot()), printer)
      .Time(TimeOf(job.create_time()))
      .Number(NumberIf(job.has_run_duration(),
                       absl::ToDoubleSeconds(DurationOf(job.run_duration()))));
  if (session.for_people()) return printer.Text(DetailOf(job));
  const bool running = job.state() == v1::Job::STATE_RUNNING;
  PrintText(job.stage(), printer)
      .Number(NumberIf(running, job.stage_progress()));
  PrintText(WithFlags(job.error().message()), printer).Bool(job.backfill());
  if (!job.has_work()) return printer.Null().Null().Null().Null().Null();
  return printer.Bool(job.work().incremental())
      .Integer(job.work().touched_node_count())
      .Integer(job.work().touched_edge_count())
      .Integer(job.work().changed_birth_count())
      .Integer(job.work().written_bytes());
}

absl::Status PrintOneJob(const Session& session, const v1::Job& job) {
  files::RowPrinter printer = JobPrinter(session);
  return PrintJob(session, job, printer).Finish();
}

class Refresh final : public TargetCommand {
 public:
  explicit Refresh(const Flags& flags)
      : TargetCommand(flags, Target::kClustering) {
    flags.Switch("--all", all_, "Every clustering of the graph");
    flags.Switch("--rebuild", rebuild_,
                 "Start from all edges, not from the previous result");
    flags.Switch("--no-wait", no_wait_, "Print the job once it is queued");
  }

  absl::Status Check(const Session& /*unused*/) const override {
    if (all_ && target_.clustering) {
      return InvalidArgument("give --all or --clustering, not both");
    }
    return absl::OkStatus();
  }

  absl::Status RunWith(const Session& session, const Client& client) override {
    if (no_wait_ && !session.data_dir().empty()) {
      Warn("with --data-dir, the job runs only while the store is open");
    }
    return all_ ? RefreshAll(session, client) : RefreshOne(session, client);
  }

 private:
  absl::StatusOr<v1::Job> Start(const Client& client,
                                const std::string& clustering) const {
    v1::StartJobRequest request;
    request.set_clustering(clustering);
    request.set_rebuild(rebuild_);
    return client.Call(&Clusterings::StartJob, request);
  }

  absl::Status RefreshOne(const Session& session, const Client& client) const {
    ASSIGN_OR_RETURN(v1::Job job, Start(client, target_.ClusteringName()));
    if (no_wait_) return PrintOneJob(session, job);

    ASSIGN_OR_RETURN(job, client.WaitForJob(job.name(), ShowJob));
    ASSIGN_OR_RETURN(const v1::Snapshot snapshot, ResultOf(client, job));
    if (!session.for_people()) return PrintOneJob(session, job);
    return SayResult(client, target_.graph, job, snapshot);
  }

  // All jobs are queued before any is waited for, so that they run even if the
  // command is interrupted.
  absl::Status RefreshAll(const Session& session, const Client& client) const {
    ASSIGN_OR_RETURN(
        const auto listed,
        client.List(&Clusterings::ListClusterings,
                    Below<v1::ListClusteringsRequest>(target_.GraphName())));
    std::vector<std::string> failed;
    const auto fail = [&](std::string_view clustering,
                          const absl::Status& cause) {
      failed.emplace_back(client::IdOf(clustering));
      Note(fmt::format("himag: clustering {}: {}", failed.back(),
                       Explain(cause)));
    };
    std::vector<v1::Job> jobs;
    for (const v1::Clustering& clustering : listed.clusterings()) {
      absl::StatusOr<v1::Job> job = Start(client, clustering.name());
      if (job.ok()) {
        jobs.push_back(*std::move(job));
      } else {
        fail(clustering.name(), job.status());
      }
    }
    for (v1::Job& job : jobs) {
      const absl::Status ended =
          no_wait_ ? absl::OkStatus() : Await(session, client, job);
      if (!ended.ok()) fail(job.clustering(), ended);
    }
    if (no_wait_ || !session.for_people()) {
      files::RowPrinter printer = JobPrinter(session);
      for (const v1::Job& job : jobs) PrintJob(session, job, printer);
      RETURN_IF_ERROR(printer.Finish());
    }
    if (failed.empty()) return absl::OkStatus();
    return FailedPrecondition("{} of {} could not be refreshed: {}",
                              failed.size(),
                              Counted(listed.clusterings_size(), "clustering"),
                              fmt::join(failed, ", "));
  }

  // Waits for one job of --all. `job` is left as it was last seen.
  absl::Status Await(const Session& session, const Client& client,
                     v1::Job& job) const {
    const std::string name = job.name();
    const auto watch = [&](const v1::Job& now) {
      job = now;
      ShowJob(now);
    };
    RETURN_IF_ERROR(client.WaitForJob(name, watch).status());
    ASSIGN_OR_RETURN(const v1::Snapshot snapshot,
                     FetchSnapshot(client, job.snapshot()));
    const std::string clustering =
        fmt::format("clustering {}", client::IdOf(job.clustering()));
    for (const std::string& warning : snapshot.warnings()) {
      Warn(fmt::format("{}: {}", clustering, WithFlags(warning)));
    }
    if (!session.for_people()) return absl::OkStatus();
    return SayResult(client, target_.graph + ", " + clustering, job, snapshot);
  }

  absl::Status SayResult(const Client& client, std::string_view heading,
                         const v1::Job& job,
                         const v1::Snapshot& snapshot) const {
    ASSIGN_OR_RETURN(const v1::Graph graph, FetchGraph(client, target_));
    Say("{}, snapshot {}: {}.", heading, snapshot.number(),
        Summary(graph, snapshot));
    Say("Job {} took {:.2f} s: {}.", NumberOf(job.name()),
        absl::ToDoubleSeconds(DurationOf(job.run_duration())), DetailOf(job));
    return absl::OkStatus();
  }

  bool all_ = false;
  bool rebuild_ = false;
  bool no_wait_ = false;
};

class ListJobs final : public TargetCommand {
 public:
  explicit ListJobs(const Flags& flags)
      : TargetCommand(flags, Target::kGraph), limit_(flags) {}

  absl::Status RunWith(const Session& session, const Client& client) override {
    ASSIGN_OR_RETURN(
        const auto listed,
        client.List(&Clusterings::ListJobs,
                    Below<v1::ListJobsRequest>(target_.GraphName())));
    files::RowPrinter printer = JobPrinter(session);
    return limit_.PrintFirst(
        session, listed.jobs(), printer,
        [&](const v1::Job& job) { PrintJob(session, job, printer); });
  }

 private:
  Limit limit_;
};

class Cancel final : public TargetCommand {
 public:
  explicit Cancel(const Flags& flags) : TargetCommand(flags, Target::kGraph) {
    flags.Text("JOB", "", job_, "Its id in `himag jobs`").Required();
  }

  absl::Status RunWith(const Session& session, const Client& client) override {
    const std::string name = client::JobName(target_.graph, client::IdOf(job_));
    ASSIGN_OR_RETURN(const v1::Job job,
                     client.Call(&Clusterings::CancelJob,
                                 Named<v1::CancelJobRequest>(name)));
    return PrintOneJob(session, job);
  }

 private:
  std::string job_;
};

class ListMethods final : public Command {
 public:
  explicit ListMethods(const Flags& /*unused*/) {}

  absl::Status Run(Session& session) override {
    ASSIGN_OR_RETURN(const Client client, session.Connect());
    ASSIGN_OR_RETURN(const auto listed, client.Call(&Clusterings::ListMethods,
                                                    v1::ListMethodsRequest()));
    if (session.for_people()) {
      for (const v1::Method& method : listed.methods()) {
        Say("{}: {}", method.name(), method.description());
      }
      SayLine();
    }
    files::RowPrinter printer = session.Printer(
        {"method", "parameter", "default", "range", "description"});
    for (const v1::Method& method : listed.methods()) {
      if (method.parameters().empty()) {
        printer.Text(method.name()).Null().Null().Null().Null();
      }
      for (const auto& parameter : method.parameters()) {
        printer.Text(method.name())
            .Text(parameter.name())
            .Number(parameter.default_value())
            .Text(parameter.range())
            .Text(parameter.description());
      }
    }
    return printer.Finish();
  }
};

}  // namespace

void AddJobCommands(CommandLine& line) {
  line.Add<Refresh>("refresh", "Bring the clusters up to date with the data");
  line.Add<ListJobs>("jobs", "List a graph's refreshes, newest first");
  line.Add<Cancel>("cancel", "Stop a refresh");
  line.Add<ListMethods>("methods", "List the methods and their parameters");
}

}  // namespace himag::command
