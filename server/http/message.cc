#include "server/http/message.h"

#include <fmt/format.h>
#include <unicode/utf8.h>
#include <zlib.h>

#include <array>
#include <charconv>
#include <cstdint>
#include <optional>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"

namespace himag::http {
namespace {

// If `text` starts with `prefix` and then `digits` hexadecimal digits, takes
// them off and returns their value.
std::optional<uint16_t> TakeEscape(std::string_view prefix, size_t digits,
                                   std::string_view& text) {
  const size_t length = prefix.size() + digits;
  if (!text.starts_with(prefix) || text.size() < length) return std::nullopt;
  uint16_t value = 0;
  const char* end = text.data() + length;
  if (std::from_chars(end - digits, end, value, 16).ptr != end)
    return std::nullopt;
  text.remove_prefix(length);
  return value;
}

void AppendUtf8(uint16_t character, std::string& text) {
  std::array<char, U8_MAX_LENGTH> bytes{};
  size_t length = 0;
  U8_APPEND_UNSAFE(bytes, length, character);  // NOLINT: ICU's macro.
  text.append(bytes.data(), length);
}

// Decodes %XX, and the %uXXXX of JavaScript's escape(). Any other "%" stays.
std::string PercentDecode(std::string_view text) {
  std::string decoded;
  while (!text.empty()) {
    if (const auto byte = TakeEscape("%", 2, text)) {
      decoded.push_back(static_cast<char>(*byte));
    } else if (const auto character = TakeEscape("%u", 4, text)) {
      AppendUtf8(*character, decoded);
    } else {
      decoded.push_back(text.front());
      text.remove_prefix(1);
    }
  }
  return decoded;
}

std::optional<std::string> Gzip(const std::string& text) {
  constexpr int kGzipWindow = MAX_WBITS + 16;  // 16 asks for gzip's framing.
  constexpr int kDefaultMemoryLevel = 8;
  z_stream stream{};
  if (deflateInit2(&stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, kGzipWindow,
                   kDefaultMemoryLevel, Z_DEFAULT_STRATEGY) != Z_OK) {
    return std::nullopt;
  }
  const absl::Cleanup end = [&stream] { deflateEnd(&stream); };
  std::string packed(deflateBound(&stream, text.size()), '\0');
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(text.data()));
  stream.avail_in = text.size();
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = packed.size();
  if (deflate(&stream, Z_FINISH) != Z_STREAM_END) return std::nullopt;
  packed.resize(stream.total_out);
  return packed;
}

}  // namespace

void Request::SetTarget(std::string_view target) {
  target = target.substr(0, target.find('#'));
  const size_t mark = target.find('?');
  path = PercentDecode(target.substr(0, mark));
  query.clear();
  if (mark == std::string_view::npos) return;
  const std::string parameters =
      absl::StrReplaceAll(std::string(target.substr(mark + 1)), {{"+", " "}});
  for (const auto parameter :
       absl::StrSplit(parameters, '&', absl::SkipEmpty())) {
    const std::pair<std::string, std::string> encoded =
        absl::StrSplit(parameter, absl::MaxSplits('=', 1));
    query.emplace_back(PercentDecode(encoded.first),
                       PercentDecode(encoded.second));
  }
}

std::string Request::Header(std::string_view name) const {
  for (const auto& [key, value] : headers) {
    if (absl::EqualsIgnoreCase(key, {name.data(), name.size()})) return value;
  }
  return "";
}

Response Response::Text(int status, std::string_view line) {
  return {status, "text/plain; charset=utf-8", fmt::format("{}\n", line)};
}

void Response::CompressFor(const Request& request) {
  const bool is_text =
      content_type.starts_with("text/") || content_type == "image/svg+xml";
  if (!is_text || !absl::StrContains(request.Header("Accept-Encoding"), "gzip"))
    return;
  if (std::optional<std::string> packed = Gzip(body)) {
    body = *std::move(packed);
    headers.emplace_back("Content-Encoding", "gzip");
  }
}

std::string Response::Head(std::string_view reason) const {
  std::string head = fmt::format("HTTP/1.1 {} {}\r\n", status, reason);
  const auto add = [&head](std::string_view name, const auto& value) {
    head += fmt::format("{}: {}\r\n", name, value);
  };
  for (const auto& [name, value] : headers) add(name, value);
  if (!content_type.empty()) add("Content-Type", content_type);
  add("Content-Length", body.size());
  add("Connection", "close");
  return head + "\r\n";
}

}  // namespace himag::http
