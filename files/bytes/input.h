// Streams of bytes. A file is read through a chain of them: the file itself,
// perhaps a decompressor, and a decoder that gives UTF-8.

#ifndef HIMAG_FILES_BYTES_INPUT_H_
#define HIMAG_FILES_BYTES_INPUT_H_

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "files/reading.h"

namespace himag::files {

// The most that JSON or XML may nest. It bounds all recursion over them.
inline constexpr size_t kDeepestNesting = 64;

class Source {
 public:
  virtual ~Source() = default;

  // Reads from 1 to `size` bytes, or 0 at the end.
  virtual absl::StatusOr<size_t> Read(char* out, size_t size) = 0;
};

// "-" is standard input.
absl::StatusOr<std::unique_ptr<Source>> OpenFile(const std::string& path,
                                                 Reading& reading);

// A source with a window on its next bytes, which a NUL always follows. It
// enforces the limits on the size of a file and of a record.
class Input final : public Source {
 public:
  Input(std::unique_ptr<Source> source, Reading& reading)
      : source_(std::move(source)), reading_(reading) {}

  // Valid until the window next grows.
  std::string_view window() const {
    return std::string_view(buffer_).substr(begin_);
  }
  // Whether the window holds all that is left.
  bool complete() const { return complete_; }
  void Consume(size_t size) { begin_ += size; }

  // Grows the window to at least `size` bytes, or until it is complete.
  absl::Status Peek(size_t size);
  // Grows a window that holds only part of the record on `line`.
  absl::Status Grow(int64_t line);

  absl::StatusOr<size_t> Read(char* out, size_t size) override;

 private:
  absl::StatusOr<size_t> ReadSource(char* out, size_t size);

  std::unique_ptr<Source> source_;
  Reading& reading_;
  std::string buffer_;
  size_t begin_ = 0;
  int64_t total_ = 0;
  bool complete_ = false;
};

// The size of the line end that `text` starts with: LF, CR or both. Else 0.
inline size_t LineEndSize(std::string_view text) {
  if (text.starts_with("\r\n")) return 2;
  return text.starts_with('\n') || text.starts_with('\r') ? 1 : 0;
}

// Cuts an input into lines.
class Lines {
 public:
  explicit Lines(Input& input) : input_(input) {}

  // Moves to the next line. False at the end.
  absl::StatusOr<bool> Next();
  // Trimmed, and valid until the next move.
  std::string_view text() const { return text_; }
  int64_t number() const { return number_; }

 private:
  Input& input_;
  std::string_view text_;
  int64_t number_ = 0;
};

}  // namespace himag::files

#endif  // HIMAG_FILES_BYTES_INPUT_H_
