#include "files/bytes/input.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "files/text.h"

namespace himag::files {
namespace {

// Small enough to stay in the processor's cache.
constexpr size_t kChunkBytes = 64 << 10;

absl::Status SystemError(const Reading& reading) {
  const int number = errno;
  const absl::Status error =
      reading.Error(0, "{}", std::generic_category().message(number));
  return number == ENOENT ? absl::NotFoundError(error.message()) : error;
}

class File final : public Source {
 public:
  File(int descriptor, Reading& reading)
      : descriptor_(descriptor), reading_(reading) {}
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File() override { close(descriptor_); }

  absl::StatusOr<size_t> Read(char* out, size_t size) override {
    while (true) {
      const ssize_t count = read(descriptor_, out, size);
      if (count >= 0) return count;
      if (errno != EINTR) return SystemError(reading_);
    }
  }

 private:
  int descriptor_;
  Reading& reading_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Source>> OpenFile(const std::string& path,
                                                 Reading& reading) {
  const int descriptor = path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                     : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return SystemError(reading);
  return std::make_unique<File>(descriptor, reading);
}

absl::Status Input::Peek(size_t size) {
  if (complete_ || window().size() >= size) return absl::OkStatus();
  buffer_.erase(0, begin_);
  begin_ = 0;
  size_t filled = buffer_.size();
  while (filled < size && !complete_) {
    // Growing by steps keeps a folder of tiny files cheap.
    if (filled == buffer_.size()) {
      buffer_.resize(filled + std::max(filled, kChunkBytes));
    }
    ASSIGN_OR_RETURN(const size_t count,
                     ReadSource(&buffer_[filled], buffer_.size() - filled));
    filled += count;
  }
  buffer_.resize(filled);
  return absl::OkStatus();
}

absl::Status Input::Grow(int64_t line) {
  const size_t size = window().size();
  if (size > reading_.max_record_bytes()) return reading_.RecordTooLong(line);
  // Doubling keeps the cost of scanning a long record again linear.
  return Peek(std::min(2 * size, reading_.max_record_bytes()) + 1);
}

absl::StatusOr<size_t> Input::Read(char* out, size_t size) {
  if (window().empty()) return complete_ ? 0 : ReadSource(out, size);
  const size_t count = window().copy(out, size);
  Consume(count);
  return count;
}

absl::StatusOr<size_t> Input::ReadSource(char* out, size_t size) {
  ASSIGN_OR_RETURN(const size_t count, source_->Read(out, size));
  complete_ = count == 0;
  total_ += count;
  if (const int64_t limit = reading_.options().max_file_bytes; total_ > limit) {
    return absl::ResourceExhaustedError(
        reading_.Error(0, "holds more than --max-file-bytes {}", limit)
            .message());
  }
  return count;
}

absl::StatusOr<bool> Lines::Next() {
  ++number_;
  while (true) {
    const std::string_view window = input_.window();
    const size_t end =
        std::ranges::find_if(
            window, [](char byte) { return byte == '\n' || byte == '\r'; }) -
        window.begin();
    // A CR at the end of the window may be half of a line end.
    if (end + 1 < window.size() || input_.complete()) {
      text_ = Trim(window.substr(0, end));
      input_.Consume(end + LineEndSize(window.substr(end)));
      return !window.empty();
    }
    RETURN_IF_ERROR(input_.Grow(number_));
  }
}

}  // namespace himag::files
