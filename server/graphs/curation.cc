#include "server/graphs/curation.h"

#include <xxhash.h>

#include "util/status.h"

namespace himag {

const Curation::Mark& Curation::MarkOf(ClusterKey cluster) const {
  static const Mark& none = *new Mark();
  const auto found = clusters.find(cluster);
  return found == clusters.end() ? none : found->second;
}

void Curation::SetMark(ClusterKey cluster, Mark mark) {
  if (mark == Mark()) {
    clusters.erase(cluster);
  } else {
    clusters[cluster] = std::move(mark);
  }
}

void Curation::EraseClustering(uint64_t number) {
  std::erase_if(clusters, [&](const auto& entry) {
    return entry.first.clustering == number;
  });
}

uint64_t Curation::HiddenFingerprint() const {
  uint64_t sum = 0;
  for (const auto& [key, mark] : clusters) {
    if (mark.hidden) sum += XXH3_64bits(&key, sizeof key);
  }
  for (const std::string& author : hidden_authors)
    sum += XXH3_64bits(author.data(), author.size());
  return sum;
}

absl::StatusOr<Curation> LoadCuration(const storage::GraphStore& store) {
  ASSIGN_OR_RETURN(const storage::CurationRecord record, store.GetCuration());
  Curation curation;
  for (const storage::CurationRecord::Cluster& cluster : record.clusters()) {
    curation.SetMark({cluster.clustering_number(), cluster.id()},
                     {cluster.title(), cluster.hidden()});
  }
  curation.hidden_authors.insert(record.hidden_authors().begin(),
                                 record.hidden_authors().end());
  return curation;
}

storage::CurationRecord RecordOf(const Curation& curation) {
  storage::CurationRecord record;
  for (const auto& [key, mark] : curation.clusters) {
    storage::CurationRecord::Cluster& cluster = *record.add_clusters();
    cluster.set_clustering_number(key.clustering);
    cluster.set_id(key.id);
    cluster.set_title(mark.title);
    cluster.set_hidden(mark.hidden);
  }
  for (const std::string& author : curation.hidden_authors)
    record.add_hidden_authors(author);
  return record;
}

}  // namespace himag
