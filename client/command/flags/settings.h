// The SETTINGS flags, which set fields of a graph and of a clustering.

#ifndef HIMAG_CLIENT_COMMAND_FLAGS_SETTINGS_H_
#define HIMAG_CLIENT_COMMAND_FLAGS_SETTINGS_H_

#include <string>
#include <string_view>
#include <vector>

#include "client/command/flags/added_clusterings.h"
#include "client/command/frame/session.h"

namespace himag::command {

// As the flags take it, in days if those are whole. Empty for zero.
std::string FormatDays(absl::Duration time);

// Holds only what was given. Defaults and ranges are the server's business.
// Each call applies all settings or none.
class Settings {
 public:
  // One run has no flags for later refreshes, and has one clustering: that
  // which its preset adds, if it adds any.
  enum Use { kLasting, kOneRun };

  explicit Settings(const Flags& flags, Use use = kLasting);

  bool empty() const {
    return preset_.empty() && !graph_.has_graph() &&
           !clustering_.has_clustering();
  }
  // Refuses settings that do not go with `target`.
  absl::Status Check(const Target& target) const;
  // Warns of given settings that mean nothing to a graph of this kind.
  void WarnIfUnused(v1::Graph::Kind kind) const;
  // `advice`, without its offer of the preset that is given already.
  std::string WithoutOwnPreset(std::string_view advice) const;

  // Sets --links, unless it is given.
  void LinkByVectorsByDefault();

  // Creates a graph. With a clustering named, adds that to the graph, which
  // may exist.
  absl::Status Create(const Client& client, const Target& target,
                      v1::Graph::Kind kind = v1::Graph::KIND_UNSPECIFIED);
  // Returns the graph as it then is, or would be.
  absl::StatusOr<v1::Graph> Update(const Client& client, const Target& target,
                                   bool dry_run);
  // The API's paths of the given settings and of any clusterings that the
  // preset adds, after Create() or Update().
  std::vector<std::string> Paths() const;

 private:
  void AddMethodFlags(const Flags& flags);
  void AddSelectionFlags(const Flags& flags);
  void AddSimilarityFlags(const Flags& flags);
  void AddUpkeepFlags(const Flags& flags, Use use);

  // Each notes that the field at `path` is given, and returns the message.
  v1::Graph& SetInGraph(const std::string& path);
  v1::Clustering& SetInClustering(const std::string& path);

  // Fills what no flag has set from the server's preset. A request's own
  // `preset` would not do: a 1.0.0 server ignores it, and on a graph it changes
  // the default clustering, whichever --clustering names.
  absl::Status ExpandPreset(const Client& client);

  // A server of release 1.0.0 passes over what it does not know of a new graph
  // or clustering.
  absl::Status CheckServerKnowsSettings(const Client& client) const;

  // The graph as it is, or would be, with its given settings.
  absl::StatusOr<v1::Graph> UpdateGraph(const Client& client,
                                        const Target& target,
                                        bool dry_run) const;
  absl::Status CreateClustering(const Client& client,
                                const Target& target) const;
  absl::Status UpdateClustering(const Client& client, const Target& target,
                                bool dry_run = false) const;

  Use use_;
  std::string preset_;
  v1::UpdateGraphRequest graph_;
  v1::UpdateClusteringRequest clustering_;
  AddedClusterings added_;
};

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_FLAGS_SETTINGS_H_
