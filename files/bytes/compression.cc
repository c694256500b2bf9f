#include "files/bytes/compression.h"

#include <bzlib.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

#include <algorithm>
#include <span>
#include <string_view>

#include "files/text.h"

namespace himag::files {
namespace {

using namespace std::string_view_literals;

// What xz -9 needs, with room to spare. zstd's own default is 128 MiB.
constexpr uint64_t kXzMemoryBytes = 256 << 20;

enum class Step { kMore, kEnd, kDamaged };

// One compressed stream. A file may hold several, one after the other.
class Codec {
 public:
  Codec() = default;
  Codec(const Codec&) = delete;
  Codec& operator=(const Codec&) = delete;
  virtual ~Codec() = default;

  // Drops what it has read from `in`, and what it has written from `out`.
  virtual Step Run(std::string_view& in, std::span<char>& out) = 0;
};

// zlib, liblzma and libbz2 give their streams the same four members.
template <typename Stream, typename Call>
auto RunStream(Stream& stream, std::string_view& in, std::span<char>& out,
               Call call) {
  stream.next_in =
      reinterpret_cast<decltype(stream.next_in)>(const_cast<char*>(in.data()));
  stream.avail_in = in.size();
  stream.next_out = reinterpret_cast<decltype(stream.next_out)>(out.data());
  stream.avail_out = out.size();
  const auto result = call();
  in.remove_prefix(in.size() - stream.avail_in);
  out = out.last(stream.avail_out);
  return result;
}

Step StepOf(bool more, bool end) {
  if (end) return Step::kEnd;
  return more ? Step::kMore : Step::kDamaged;
}

// A codec that fails to start shows that as damage at the first step.
class Gzip final : public Codec {
 public:
  Gzip() { inflateInit2(&stream_, MAX_WBITS + 16); }
  ~Gzip() override { inflateEnd(&stream_); }

  Step Run(std::string_view& in, std::span<char>& out) override {
    const int result = RunStream(stream_, in, out,
                                 [&] { return inflate(&stream_, Z_NO_FLUSH); });
    return StepOf(result == Z_OK, result == Z_STREAM_END);
  }

 private:
  z_stream stream_{};
};

class Xz final : public Codec {
 public:
  Xz() { std::ignore = lzma_stream_decoder(&stream_, kXzMemoryBytes, 0); }
  ~Xz() override { lzma_end(&stream_); }

  Step Run(std::string_view& in, std::span<char>& out) override {
    const lzma_ret result = RunStream(
        stream_, in, out, [&] { return lzma_code(&stream_, LZMA_RUN); });
    return StepOf(result == LZMA_OK, result == LZMA_STREAM_END);
  }

 private:
  lzma_stream stream_{};
};

class Bzip2 final : public Codec {
 public:
  Bzip2() { BZ2_bzDecompressInit(&stream_, 0, 0); }
  ~Bzip2() override { BZ2_bzDecompressEnd(&stream_); }

  Step Run(std::string_view& in, std::span<char>& out) override {
    const int result =
        RunStream(stream_, in, out, [&] { return BZ2_bzDecompress(&stream_); });
    return StepOf(result == BZ_OK, result == BZ_STREAM_END);
  }

 private:
  bz_stream stream_{};
};

class Zstd final : public Codec {
 public:
  ~Zstd() override { ZSTD_freeDStream(stream_); }

  Step Run(std::string_view& in, std::span<char>& out) override {
    if (stream_ == nullptr) return Step::kDamaged;
    ZSTD_inBuffer from{in.data(), in.size(), 0};
    ZSTD_outBuffer to{out.data(), out.size(), 0};
    const size_t result = ZSTD_decompressStream(stream_, &to, &from);
    in.remove_prefix(from.pos);
    out = out.subspan(to.pos);
    return StepOf(ZSTD_isError(result) == 0, result == 0);
  }

 private:
  ZSTD_DStream* stream_ = ZSTD_createDStream();
};

struct Compression {
  std::string_view name;
  std::string_view magic;
  std::unique_ptr<Codec> (*make)();
};

template <typename T>
std::unique_ptr<Codec> Make() {
  return std::make_unique<T>();
}

constexpr Compression kCompressions[] = {
    {"gzip", "\x1F\x8B", Make<Gzip>},
    {"xz", "\xFD\x37zXZ\0"sv, Make<Xz>},
    {"zstd", "\x28\xB5\x2F\xFD", Make<Zstd>},
    {"zstd", "\x50\x2A\x4D\x18", Make<Zstd>},  // As pzstd starts.
    {"bzip2", "BZh91AY&SY", Make<Bzip2>},
};

class Decompressor final : public Source {
 public:
  Decompressor(std::unique_ptr<Input> input, const Compression& compression,
               Reading& reading)
      : input_(std::move(input)),
        compression_(compression),
        reading_(reading) {}

  absl::StatusOr<size_t> Read(char* out, size_t size) override {
    size = std::min<size_t>(size, 1 << 30);  // Some codecs count in 32 bits.
    std::span<char> room(out, size);
    while (room.size() == size) {
      RETURN_IF_ERROR(input_->Peek(1));
      std::string_view in = input_->window();
      if (codec_ == nullptr) {
        if (in.empty()) break;
        if (in[0] == '\0') {  // Padding after a stream.
          input_->Consume(1);
          continue;
        }
        codec_ = compression_.make();
      }
      const size_t available = in.size();
      const Step step = codec_->Run(in, room);
      input_->Consume(available - in.size());
      const bool stuck = available == in.size() && room.size() == size;
      if (step == Step::kEnd) {
        codec_.reset();
      } else if (step == Step::kDamaged || stuck) {
        return reading_.Error(0, "the {} data is {}", compression_.name,
                              available == 0 ? "cut short" : "damaged");
      }
    }
    return size - room.size();
  }

 private:
  std::unique_ptr<Input> input_;
  const Compression& compression_;
  Reading& reading_;
  std::unique_ptr<Codec> codec_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Input>> Decompress(
    std::unique_ptr<Source> source, Reading& reading) {
  auto input = std::make_unique<Input>(std::move(source), reading);
  RETURN_IF_ERROR(input->Peek(10));
  std::string start(input->window().substr(0, 10));
  if (start.starts_with("BZh") && IsDigit(start[3])) start[3] = '9';  // Level.
  for (const Compression& compression : kCompressions) {
    if (!start.starts_with(compression.magic)) continue;
    reading.Detect("compression", compression.name);
    return std::make_unique<Input>(
        std::make_unique<Decompressor>(std::move(input), compression, reading),
        reading);
  }
  return input;
}

}  // namespace himag::files
