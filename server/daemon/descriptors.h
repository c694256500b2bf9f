// How the process shares out its file descriptors, so that no number of
// connections can take those that the store needs.
//
// The system gives a new file the lowest number that is free. gRPC's
// connections are moved to the upper numbers, and refused when those run out.
// The lower half is left to the store and to a bounded number of HTTP
// connections.

#ifndef HIMAG_SERVER_DAEMON_DESCRIPTORS_H_
#define HIMAG_SERVER_DAEMON_DESCRIPTORS_H_

#include <cstddef>

namespace himag {

// Raises `ulimit -n` as far as its hard limit allows.
void RaiseDescriptorLimit();

// Returns a copy of `descriptor` among the upper numbers, or -1 if they are all
// in use.
int CopyToUpperDescriptor(int descriptor);

size_t MaxHttpConnections();

}  // namespace himag

#endif  // HIMAG_SERVER_DAEMON_DESCRIPTORS_H_
