// What all C++ tests share.

#ifndef HIMAG_TESTS_SUPPORT_TESTING_H_
#define HIMAG_TESTS_SUPPORT_TESTING_H_

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <stdexcept>
#include <string>

#include "util/status.h"

namespace himag {

inline absl::Status StatusOf(const absl::Status& status) { return status; }
template <typename T>
absl::Status StatusOf(const absl::StatusOr<T>& result) {
  return result.status();
}

// Matches an error with `code` whose message holds `text`.
MATCHER_P2(IsError, code, text, "") {
  const absl::Status& status = StatusOf(arg);
  *result_listener << "which is " << status;
  return status.code() == code &&
         MessageOf(status).find(text) != std::string_view::npos;
}

// The value of `result`. An error ends the test as a failure.
template <typename T>
T Must(absl::StatusOr<T> result) {
  if (!result.ok()) throw std::runtime_error(result.status().ToString());
  return *std::move(result);
}
inline void Must(const absl::Status& status) {
  if (!status.ok()) throw std::runtime_error(status.ToString());
}

// A new folder, removed with its content at the end of the scope.
class ScratchDir {
 public:
  ScratchDir() : path_(::testing::TempDir() + "himag-test-XXXXXX") {
    if (mkdtemp(path_.data()) == nullptr) throw std::runtime_error("mkdtemp");
  }
  ScratchDir(const ScratchDir&) = delete;
  ScratchDir& operator=(const ScratchDir&) = delete;
  ~ScratchDir() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  const std::string& path() const { return path_; }

 private:
  std::string path_;
};

// The folder of public data sets, which is not part of the project.
inline std::string SharedDir() {
  const char* path = std::getenv("HIMAG_SHARED_DIR");
  return path != nullptr ? path : "../shared";
}

}  // namespace himag

// Skips the test if the default folder is absent. One that was named must
// exist.
#define REQUIRE_SHARED_DIR()                                   \
  if (!std::filesystem::exists(::himag::SharedDir())) {        \
    ASSERT_EQ(std::getenv("HIMAG_SHARED_DIR"), nullptr)        \
        << ::himag::SharedDir() << " does not exist";          \
    GTEST_SKIP() << "set HIMAG_SHARED_DIR to the public data"; \
  }

#endif  // HIMAG_TESTS_SUPPORT_TESTING_H_
