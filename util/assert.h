// ASSERT(condition) states an invariant, which the sanitizer builds check.
//
// It is not assert(), because every build defines NDEBUG. Without that, the
// headers of protobuf, gRPC and Abseil give other inline code than Debian's
// libraries were built with.

#ifndef HIMAG_UTIL_ASSERT_H_
#define HIMAG_UTIL_ASSERT_H_

#include <cstdio>
#include <cstdlib>

namespace himag {

#ifdef HIMAG_ASSERTIONS
inline constexpr bool kCheckAssertions = true;
#else
inline constexpr bool kCheckAssertions = false;
#endif

[[noreturn]] inline void FailAssertion(const char* file, int line,
                                       const char* condition) {
  std::fprintf(stderr, "%s:%d: assertion failed: %s\n", file, line, condition);
  std::abort();
}

}  // namespace himag

// Every build compiles the condition, but only those that check it run it.
#define ASSERT(...)                                               \
  (::himag::kCheckAssertions && !(__VA_ARGS__)                    \
       ? ::himag::FailAssertion(__FILE__, __LINE__, #__VA_ARGS__) \
       : void())

#endif  // HIMAG_UTIL_ASSERT_H_
