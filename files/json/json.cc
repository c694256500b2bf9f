#include "files/json/json.h"

// RapidJSON 1.1 adds to a null pointer to see that its first stack is too
// small.
#ifdef __clang__
#pragma clang attribute push(__attribute__((no_sanitize("pointer-overflow"))), \
                             apply_to = function)
#endif
#include <rapidjson/error/en.h>
#include <rapidjson/reader.h>
#ifdef __clang__
#pragma clang attribute pop
#endif

#include <algorithm>

#include "files/text.h"

namespace himag::files {
namespace {

// What a value takes in memory is limited too, since "[0,0,0" is cheap to
// write.
constexpr size_t kBytesPerValue = 16;

// An input as RapidJSON reads it, with the number of the line. An error, or the
// end of a line that must hold a whole record, looks like the end.
class Stream {
 public:
  using Ch = char;

  Stream(Input& input, Reading& reading) : input_(input), reading_(reading) {}

  char Peek() {
    if (next_ == end_ && !Refill()) return '\0';
    return by_line_ && (*next_ == '\n' || *next_ == '\r') ? '\0' : *next_;
  }
  char Take() {
    const char byte = Peek();
    if (byte != '\0') Step();
    return byte;
  }
  size_t Tell() const { return offset_; }

  // RapidJSON demands the Put functions, but calls them only to parse in place.
  char* PutBegin() { return nullptr; }
  void Put(char /*byte*/) {}
  size_t PutEnd(char* /*begin*/) { return 0; }

  // Moves past blanks and comments. False at the end.
  bool SkipToValue() {
    while (next_ != end_ || Refill()) {
      BeginRecord();
      if (*next_ == '/') {
        SkipLine();
      } else if (static_cast<unsigned char>(*next_) <= ' ' ||
                 !IsAscii(*next_)) {
        Step();  // Also the mark between two files that were joined.
      } else {
        return true;
      }
    }
    return false;
  }
  void SkipLine() {
    while ((next_ != end_ || Refill()) && *next_ != '\n' && *next_ != '\r') {
      Step();
    }
  }

  void set_by_line(bool by_line) { by_line_ = by_line; }
  int64_t line() const { return line_; }
  const absl::Status& status() const { return status_; }

 private:
  void BeginRecord() {
    record_offset_ = offset_;
    record_line_ = line_;
  }

  void Step() {
    line_ += *next_ == '\r' || (*next_ == '\n' && last_ != '\r');
    last_ = *next_++;
    ++offset_;
  }

  bool Refill() {
    if (!status_.ok()) return false;
    status_ = offset_ - record_offset_ > reading_.max_record_bytes()
                  ? reading_.RecordTooLong(record_line_)
                  : input_.Peek(1);
    if (!status_.ok()) return false;
    const std::string_view piece = input_.window().substr(0, 4096);
    input_.Consume(piece.size());
    next_ = piece.data();
    end_ = next_ + piece.size();
    return next_ != end_;
  }

  Input& input_;
  Reading& reading_;
  const char* next_ = nullptr;
  const char* end_ = nullptr;
  char last_ = 0;
  size_t offset_ = 0;
  int64_t line_ = 1;
  size_t record_offset_ = 0;
  int64_t record_line_ = 1;
  bool by_line_ = false;
  absl::Status status_;
};

class TreeBuilder final
    : public rapidjson::BaseReaderHandler<rapidjson::UTF8<>, TreeBuilder> {
 public:
  using Kind = Json::Kind;
  using Size = rapidjson::SizeType;

  TreeBuilder(const Stream& stream, size_t most_values, Json& root)
      : stream_(stream), values_left_(most_values), root_(root) {}

  bool Null() { return Add(Kind::kNull, {}) != nullptr; }
  bool Bool(bool value) {
    return Add(Kind::kBool, value ? "true" : "false") != nullptr;
  }
  bool RawNumber(const char* text, Size size, bool /*copy*/) {
    return Add(Kind::kNumber, {text, size}) != nullptr;
  }
  bool String(const char* text, Size size, bool /*copy*/) {
    return Add(Kind::kString, {text, size}) != nullptr;
  }
  bool Key(const char* text, Size size, bool /*copy*/) {
    key_.assign(text, size);
    return true;
  }
  bool StartObject() { return Open(Kind::kObject); }
  bool StartArray() { return Open(Kind::kArray); }
  bool EndObject(Size /*count*/) { return Close(); }
  bool EndArray(Size /*count*/) { return Close(); }

  bool too_large() const { return values_left_ == 0; }

 private:
  Json* Add(Kind kind, std::string_view text) {
    if (--values_left_ == 0) return nullptr;
    Json& value = open_.empty() ? root_ : open_.back()->children.emplace_back();
    value.kind = kind;
    value.line = stream_.line();
    value.key = std::exchange(key_, {});
    value.text = text;
    return &value;
  }
  bool Open(Kind kind) {
    open_.push_back(Add(kind, {}));
    return open_.back() != nullptr && open_.size() <= kDeepestNesting;
  }
  bool Close() {
    open_.pop_back();
    return true;
  }

  const Stream& stream_;
  size_t values_left_;
  Json& root_;
  std::vector<Json*> open_;
  std::string key_;
};

// The size of the "window.YTD.tweets.part0 = " that makes JSON a script, or 0.
size_t AssignmentSize(std::string_view start) {
  const size_t sign = start.substr(0, 100).find(" = ");
  if (sign == std::string_view::npos) return 0;
  std::string_view name = Trim(start.substr(0, sign));
  for (const std::string_view word : {"var ", "let ", "const "}) {
    if (name.starts_with(word)) name.remove_prefix(word.size());
  }
  const bool is_name = std::ranges::all_of(name, [](char byte) {
    return IsLetter(byte) || IsDigit(byte) || byte == '.' || byte == '_';
  });
  return is_name && !name.empty() ? sign + 3 : 0;
}

// Whether the first two lines each start a record. In JSON that is laid out for
// reading, line 1 holds a bracket alone, or ends in one or in a comma.
bool HasRecordPerLine(std::string_view start) {
  start = Trim(start);
  const size_t end = start.find_first_of("\r\n");
  if (end == std::string_view::npos) return false;
  const std::string_view first = Trim(start.substr(0, end));
  return Trim(start.substr(end)).starts_with(first[0]) &&
         !Contains("[{,:", first.substr(first.size() - 1));
}

class Parser {
 public:
  Parser(Input& text, Reading& reading,
         absl::FunctionRef<absl::Status(const Json&)> add)
      : stream_(text, reading), reading_(reading), add_(add) {}

  absl::Status ParseLines() {
    stream_.set_by_line(true);
    while (stream_.SkipToValue()) RETURN_IF_ERROR(ParseRecord(true));
    return stream_.status();
  }

  absl::Status ParseDocuments() {
    while (stream_.SkipToValue()) {
      RETURN_IF_ERROR(stream_.Peek() == '[' ? ParseArray()
                                            : ParseRecord(false));
      if (stream_.Peek() == ';') stream_.Take();  // The end of a script.
    }
    return stream_.status();
  }

 private:
  absl::Status ParseArray() {
    stream_.Take();
    while (stream_.SkipToValue() && stream_.Peek() != ']') {
      RETURN_IF_ERROR(ParseRecord(false));
      if (!stream_.SkipToValue() || stream_.Peek() != ',') break;
      stream_.Take();
    }
    RETURN_IF_ERROR(stream_.status());
    if (stream_.Take() == ']') return absl::OkStatus();
    return reading_.Error(stream_.line(),
                          "invalid JSON: a comma or ] is missing; is the file "
                          "cut short?");
  }

  absl::Status ParseRecord(bool by_line) {
    constexpr unsigned kFlags =
        rapidjson::kParseStopWhenDoneFlag | rapidjson::kParseCommentsFlag |
        rapidjson::kParseNumbersAsStringsFlag | rapidjson::kParseNanAndInfFlag |
        rapidjson::kParseTrailingCommasFlag;
    const int64_t line = stream_.line();
    Json record;
    TreeBuilder builder(
        stream_, reading_.max_record_bytes() / kBytesPerValue + 64, record);
    const rapidjson::ParseResult result =
        reader_.Parse<kFlags>(stream_, builder);
    RETURN_IF_ERROR(stream_.status());
    if (builder.too_large()) return reading_.RecordTooLong(line);
    if (!result.IsError()) return add_(record);
    std::string cause =
        result.Code() == rapidjson::kParseErrorTermination
            ? fmt::format("it nests more than {} deep", kDeepestNesting)
            : rapidjson::GetParseError_En(result.Code());
    if (cause.ends_with('.')) cause.pop_back();
    if (!by_line)
      return reading_.Error(stream_.line(), "invalid JSON: {}", cause);
    stream_.SkipLine();
    reading_.CountRecord();
    return reading_.Reject(line, "invalid JSON: {}", cause);
  }

  Stream stream_;
  Reading& reading_;
  absl::FunctionRef<absl::Status(const Json&)> add_;
  rapidjson::Reader reader_;
};

}  // namespace

const Json& Json::operator[](std::string_view name) const {
  static const Json* const absent = new Json;
  for (const Json& child : children) {
    if (child.key == name) return child;
  }
  return *absent;
}

bool LooksLikeJson(std::string_view start) {
  start = Trim(start);
  while (start.starts_with("//")) {
    start = Trim(start.substr(std::min(start.find('\n'), start.size())));
  }
  start = Trim(start.substr(AssignmentSize(start)));
  if (!start.starts_with('{') && !start.starts_with('[')) return false;
  const std::string_view next = Trim(start.substr(1)).substr(0, 1);
  return Contains(start[0] == '{' ? "\"'}/" : "\"{[]/0123456789", next);
}

absl::Status ParseJson(Input& text, Reading& reading,
                       absl::FunctionRef<absl::Status(const Json&)> add) {
  RETURN_IF_ERROR(text.Peek(1 << 20));
  text.Consume(AssignmentSize(text.window()));
  const bool by_line = HasRecordPerLine(text.window());
  reading.Detect("format", by_line ? "JSON Lines" : "JSON");
  Parser parser(text, reading, add);
  return by_line ? parser.ParseLines() : parser.ParseDocuments();
}

}  // namespace himag::files
