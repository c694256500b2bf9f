// Scratch space for one of several threads.

#ifndef HIMAG_ENGINE_TOPICS_PADDED_H_
#define HIMAG_ENGINE_TOPICS_PADDED_H_

namespace himag {

// Shares no cache line with its neighbours in a vector.
template <typename T>
struct alignas(64) Padded {
  T value;
};

}  // namespace himag

#endif  // HIMAG_ENGINE_TOPICS_PADDED_H_
