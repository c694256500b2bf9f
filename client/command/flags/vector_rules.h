// What the service has to say about vectors, before and after they are sent.

#ifndef HIMAG_CLIENT_COMMAND_FLAGS_VECTOR_RULES_H_
#define HIMAG_CLIENT_COMMAND_FLAGS_VECTOR_RULES_H_

#include <string_view>

#include "client/command/frame/session.h"
#include "files/reader.h"

namespace himag::command {

// Refuses a server that is from before vectors, and would pass over `what`.
absl::Status CheckServerKnowsVectors(const Client& client,
                                     std::string_view what);

// Those of the graph, or of a new one if it is missing.
absl::StatusOr<files::VectorRules> FetchVectorRules(const Client& client,
                                                    const Target& target);

// Warns unless a clustering of the graph has links by vectors, or the service
// cannot say.
void WarnIfVectorsAreUnused(const Client& client, const Target& target);

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_FLAGS_VECTOR_RULES_H_
