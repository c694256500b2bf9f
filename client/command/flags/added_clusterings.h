// The clusterings that a preset adds to a graph, beside `default`.

#ifndef HIMAG_CLIENT_COMMAND_FLAGS_ADDED_CLUSTERINGS_H_
#define HIMAG_CLIENT_COMMAND_FLAGS_ADDED_CLUSTERINGS_H_

#include <string>
#include <vector>

#include "client/command/frame/session.h"

namespace himag::command {

class AddedClusterings {
 public:
  // Notes the clusterings of `preset`. Each takes out of `given` its own
  // method, and the parameter that is named after it, as that of --topics is.
  void Plan(const v1::Preset& preset, v1::UpdateClusteringRequest& given);

  // Creates those that the graph lacks. One that it has keeps its settings, but
  // for the parameter that was given. A dry run only has the settings checked.
  absl::Status Apply(const Client& client, const Target& target, bool dry_run);
  // Takes back what Apply() has done, as far as the server lets it.
  void Undo(const Client& client) const;

  // `clusterings/ID` for each that Apply() has made or changed, or would have.
  const std::vector<std::string>& paths() const { return paths_; }

 private:
  struct Planned {
    v1::Clustering settings;  // Its `name` is only an id.
    bool has_given_parameter = false;
  };

  absl::Status Add(const Client& client, const Target& target,
                   const Planned& planned, bool dry_run);
  absl::Status Change(const Client& client, const v1::Clustering& existing,
                      const Planned& planned, bool dry_run);

  std::vector<Planned> planned_;
  std::vector<std::string> paths_;
  std::vector<std::string> created_;     // Their names.
  std::vector<v1::Clustering> changed_;  // As they were before.
};

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_FLAGS_ADDED_CLUSTERINGS_H_
