// The C++ client at work on given edges: uploads rings of friends, clusters
// them, and prints the selected clusters.
//
// Usage: friends HOST:PORT GRAPH RINGS

#include <cstdlib>
#include <iostream>
#include <string>

#include "himag/client.h"

namespace {

namespace v1 = himag::v1;
using himag::client::Client;

// In a ring of five, everyone is close to everyone, and one knows the next
// ring.
absl::Status AddRings(int rings, himag::client::Uploader& uploader) {
  const auto person = [](int number) { return "p" + std::to_string(number); };
  absl::Status status;
  for (int first = 0; first < 5 * rings && status.ok(); first += 5) {
    for (int a = first; a < first + 5; ++a) {
      for (int b = first; b < a; ++b) {
        status.Update(uploader.AddEdge(person(a), person(b), 0.9));
      }
    }
    if (first == 0) continue;
    status.Update(uploader.AddEdge(person(first), person(first - 1), 0.1));
  }
  return status;
}

absl::Status Run(const std::string& address, const std::string& graph,
                 int rings) {
  const absl::StatusOr<Client> client = Client::Connect(address);
  if (!client.ok()) return client.status();

  v1::CreateGraphRequest create;
  create.set_graph_id(graph);
  const auto created =
      client->Call(&himag::client::Graphs::CreateGraph, create);
  if (!created.ok()) return created.status();

  const auto batch = client->Upload(created->name(), [&](auto& uploader) {
    return AddRings(rings, uploader);
  });
  if (!batch.ok()) return batch.status();

  const auto job = client->Refresh(himag::client::ClusteringName(graph));
  if (!job.ok()) return job.status();

  v1::ListClustersRequest list;
  list.set_parent(job->snapshot());
  list.set_selected_only(true);
  return client->ForEachPage(
      &himag::client::Snapshots::ListClusters, list,
      [](const v1::ListClustersResponse& page) {
        for (const v1::Cluster& cluster : page.clusters()) {
          std::cout << "cluster " << cluster.id() << " has " << cluster.size()
                    << " members\n";
        }
        return absl::OkStatus();
      });
}

}  // namespace

int main(int argc, char** argv) {
  const absl::Status status =
      argc == 4 ? Run(argv[1], argv[2], std::atoi(argv[3]))
                : absl::InvalidArgumentError("friends HOST:PORT GRAPH RINGS");
  if (!status.ok()) std::cerr << status << "\n";
  return status.ok() ? EXIT_SUCCESS : EXIT_FAILURE;
}
