#include "server/rpc/messages/batch_reply.h"

#include "server/base/log.h"
#include "server/graphs/batch_warnings.h"

namespace himag::rpc {

void ReportBatch(const Call& call, std::string_view event,
                 std::string_view graph_id, const BatchResult& result,
                 bool dry_run, v1::Batch& reply) {
  const storage::BatchRecord& counts = result.counts;
  reply.set_graph_version(counts.graph_version());
  reply.set_added_count(counts.added());
  reply.set_replaced_count(counts.replaced());
  reply.set_unchanged_count(counts.unchanged());
  reply.set_removed_count(counts.removed());
  reply.set_expired_count(counts.expired());
  reply.set_self_loop_count(counts.self_loops());
  reply.set_blanked_count(counts.blanked());
  reply.set_future_count(counts.future());
  reply.set_replayed(result.replayed);
  const std::vector<BatchWarning> warnings =
      WarningsAbout(counts, dry_run && !result.replayed);
  for (const BatchWarning& warning : warnings) {
    reply.add_warnings(warning.message);
  }
  if (dry_run || result.replayed) return;

  Log(Severity::kInfo, event,
      {{"graph", graph_id},
       {"version", counts.graph_version()},
       {"added", counts.added()},
       {"replaced", counts.replaced()},
       {"unchanged", counts.unchanged()},
       {"removed", counts.removed()},
       {"expired", counts.expired()}});
  for (const BatchWarning& warning : warnings) {
    call.backend().metrics().RecordWarning(warning.kind);
    Log(Severity::kWarning, "a batch looks like a mistake",
        {{"graph", graph_id},
         {"version", counts.graph_version()},
         {"kind", BatchWarning::kNames[warning.kind]},
         {"warning", warning.message}});
  }
}

}  // namespace himag::rpc
