// How near the process is to `ulimit -v` and `ulimit -d`.

#ifndef HIMAG_SERVER_BASE_ADDRESS_SPACE_H_
#define HIMAG_SERVER_BASE_ADDRESS_SPACE_H_

#include <cstdint>

namespace himag {

// How many more bytes the process can map and still leave a sixteenth of each
// limit to RocksDB and gRPC, which abort when an allocation fails. It is
// negative once that margin is in use, and huge if there is no limit.
int64_t SpareAddressSpace();

}  // namespace himag

#endif  // HIMAG_SERVER_BASE_ADDRESS_SPACE_H_
