#include "files/bytes/encoding.h"

#include <unicode/ucnv.h>
#include <unicode/unistr.h>

#include <algorithm>
#include <string>
#include <string_view>

#include "files/text.h"
#include "util/utf8.h"

namespace himag::files {
namespace {

using namespace std::string_view_literals;

constexpr size_t kEvidenceBytes = 64 << 10;
constexpr std::string_view kUtf8 = "UTF-8";

struct ByteOrderMark {
  std::string_view bytes;
  std::string_view encoding;
};
constexpr ByteOrderMark kMarks[] = {
    {kByteOrderMark, kUtf8},        {"\xFF\xFE\0\0"sv, "UTF-32LE"},
    {"\0\0\xFE\xFF"sv, "UTF-32BE"}, {"\xFF\xFE", "UTF-16LE"},
    {"\xFE\xFF", "UTF-16BE"},
};

// Without a mark, UTF-16 shows by the NUL beside each ASCII character.
std::string_view UnmarkedUtf16(std::string_view start) {
  size_t zeros[2] = {};
  for (size_t i = 0; i < start.size(); ++i) zeros[i % 2] += start[i] == '\0';
  if (4 * zeros[1] > start.size() && 8 * zeros[0] < zeros[1]) return "UTF-16LE";
  if (4 * zeros[0] > start.size() && 8 * zeros[1] < zeros[0]) return "UTF-16BE";
  return {};
}

std::string_view DeclaredInXml(std::string_view start) {
  if (!start.starts_with("<?xml")) return {};
  start = start.substr(0, start.find("?>"));
  const size_t open = start.find_first_of("\"'", start.find("encoding"));
  if (open == std::string_view::npos) return {};
  start.remove_prefix(open + 1);
  start = start.substr(0, start.find_first_of("\"'"));
  // If it really were UTF-16, the declaration could not be read as ASCII.
  return Lower(start).starts_with("utf") ? kUtf8 : start;
}

// A code page seldom makes a valid sequence by chance, so UTF-8 with a few
// stray bytes is still UTF-8.
bool IsMostlyUtf8(std::string_view text) {
  int64_t balance = 0;
  for (size_t at = 0; (at += AsciiPrefix(text.substr(at))) < text.size();) {
    balance += NextCharacter(text, at) < 0 ? -1 : 1;
  }
  return balance >= 0;
}

// Whether `run`, which has no ASCII, is what Western text in windows-1252 could
// have between two such neighbours.
bool IsWesternRun(std::string_view run, bool after_letter, bool before_letter) {
  // Unused or rare there, and common letters in other code pages.
  constexpr std::string_view kRare =
      "\x81\x83\x86\x87\x88\x89\x8A\x8D\x8E\x8F\x90\x98\x9A\x9D\x9E\x9F\xA4\xA6"
      "\xA8\xAC\xAF\xB3\xB6\xB8\xB9\xBE\xD0\xDD\xDE\xF0\xFD\xFE\xFF";
  // Apostrophes, dashes, dots, spaces and the letter œ.
  constexpr std::string_view kInWords =
      "\x85\x92\x95\x96\x97\x9C\xA0\xAD\xB4\xB7";
  size_t signs = 0;
  for (const char byte : run) {
    if (Contains(kRare, {&byte, 1})) return false;
    const auto code = static_cast<unsigned char>(byte);
    signs += code > 0xA0;
    if (code < 0xC0 && after_letter && before_letter &&
        !Contains(kInWords, {&byte, 1})) {
      return false;
    }
  }
  // 0xC2 and 0xC3 start UTF-8 sequences, and end no Western word.
  if (!before_letter && (run.back() == '\xC2' || run.back() == '\xC3')) {
    return false;
  }
  return signs <= (after_letter || before_letter ? 3 : 1);
}

bool IsWestern(std::string_view text, char before) {
  size_t runs = 0;
  size_t odd_runs = 0;
  for (size_t at = 0; (at += AsciiPrefix(text.substr(at))) < text.size();) {
    const size_t begin = at;
    while (at < text.size() && !IsAscii(text[at])) ++at;
    ++runs;
    odd_runs += !IsWesternRun(text.substr(begin, at - begin),
                              IsLetter(begin > 0 ? text[begin - 1] : before),
                              at < text.size() && IsLetter(text[at]));
  }
  return 20 * odd_runs <= runs;
}

class Decoder final : public Source {
 public:
  Decoder(std::unique_ptr<Input> bytes, Reading& reading)
      : bytes_(std::move(bytes)), reading_(reading) {}

  absl::Status Use(std::string_view encoding) {
    settled_ = true;
    reading_.Detect("encoding", encoding);
    std::string name(encoding);
    // ICU takes cp874, cp949 and cp950 for IBM's, but users mean Microsoft's.
    for (const std::string page : {"874", "949", "950"}) {
      if (ucnv_compareNames(name.c_str(), ("cp" + page).c_str()) == 0)
        name = "windows-" + page;
    }
    if (ucnv_compareNames(name.c_str(), "utf8") == 0 ||
        ucnv_compareNames(name.c_str(), "utf8sig") == 0) {
      return absl::OkStatus();
    }
    UErrorCode error = U_ZERO_ERROR;
    // ICU would take a path for that of a file of conversion tables.
    if (!Contains(name, "/")) {
      converter_.adoptInstead(ucnv_open(name.c_str(), &error));
    }
    if (converter_.isNull()) {
      return reading_.Error(
          0, "the encoding {} is unknown; name another with --encoding",
          Quoted(name));
    }
    ucnv_setToUCallBack(converter_.getAlias(), UCNV_TO_U_CALLBACK_STOP, nullptr,
                        nullptr, nullptr, &error);
    return absl::OkStatus();
  }

  absl::StatusOr<size_t> Read(char* out, size_t size) override {
    if (!settled_) {
      RETURN_IF_ERROR(bytes_->Peek(1));
      const std::string_view window = bytes_->window().substr(0, size);
      if (const size_t ascii = AsciiPrefix(window); ascii > 0) {
        line_ += std::ranges::count(window.substr(0, ascii), '\n');
        last_ = window[ascii - 1];
        return bytes_->Read(out, ascii);
      }
      RETURN_IF_ERROR(Settle());
    }
    if (converter_.isNull()) return bytes_->Read(out, size);
    while (taken_ == text_.size() && !flushed_) RETURN_IF_ERROR(Convert());
    const size_t count = text_.copy(out, size, taken_);
    taken_ += count;
    return count;
  }

 private:
  absl::Status Settle() {
    RETURN_IF_ERROR(bytes_->Peek(kEvidenceBytes));
    const std::string_view evidence =
        bytes_->window().substr(0, kEvidenceBytes);
    if (IsMostlyUtf8(evidence)) return Use(kUtf8);
    if (!IsWestern(evidence, last_)) {
      return reading_.Error(
          line_,
          "the text is not valid UTF-8; name its encoding, such as --encoding "
          "windows-1252, windows-1250, windows-1251, macintosh, gbk, shift_jis "
          "or cp949");
    }
    reading_.Warn(fmt::format(
        "line {} is not UTF-8, so the file was read as windows-1252; pass "
        "--encoding if that is wrong",
        line_));
    return Use("windows-1252");
  }

  absl::Status Convert() {
    RETURN_IF_ERROR(bytes_->Peek(1));
    const std::string_view in = bytes_->window();
    flushed_ = in.empty();
    // With this much room no character is split between two calls.
    units_.resize(std::max(units_.size(), 2 * in.size() + 16));
    const char* from = in.data();
    char16_t* to = units_.data();
    UErrorCode error = U_ZERO_ERROR;
    ucnv_toUnicode(converter_.getAlias(), &to, to + units_.size(), &from,
                   from + in.size(), nullptr, static_cast<UBool>(flushed_),
                   &error);
    bytes_->Consume(from - in.data());
    text_.clear();
    taken_ = 0;
    icu::UnicodeString(0, units_.data(),
                       static_cast<int32_t>(to - units_.data()))
        .toUTF8String(text_);
    if (U_FAILURE(error) != 0) text_ += '\xFF';
    return absl::OkStatus();
  }

  std::unique_ptr<Input> bytes_;
  Reading& reading_;

  // Until the encoding is settled, ASCII passes as it is.
  bool settled_ = false;
  int64_t line_ = 1;
  char last_ = ' ';

  icu::LocalUConverterPointer converter_;  // Null for UTF-8.
  std::u16string units_;
  std::string text_;
  size_t taken_ = 0;
  bool flushed_ = false;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Input>> Decode(std::unique_ptr<Input> bytes,
                                              Reading& reading) {
  RETURN_IF_ERROR(bytes->Peek(256));
  const std::string_view start = bytes->window().substr(0, 256);
  std::string_view encoding = reading.options().encoding;
  for (const ByteOrderMark& mark : kMarks) {
    if (!start.starts_with(mark.bytes)) continue;
    bytes->Consume(mark.bytes.size());
    encoding = mark.encoding;
    break;
  }
  if (encoding.empty()) encoding = UnmarkedUtf16(start);
  if (encoding.empty()) encoding = DeclaredInXml(start);
  auto decoder = std::make_unique<Decoder>(std::move(bytes), reading);
  if (!encoding.empty()) RETURN_IF_ERROR(decoder->Use(encoding));
  return std::make_unique<Input>(std::move(decoder), reading);
}

}  // namespace himag::files
