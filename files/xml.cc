#include "files/xml.h"

#include <expat.h>

#include <algorithm>

namespace himag::files {
namespace {

constexpr size_t kPieceBytes = 4096;

std::string_view LocalName(std::string_view name) {
  return name.substr(name.find(':') + 1);
}

}  // namespace

std::optional<std::string_view> XmlReader::Attributes::Find(
    std::string_view name) const {
  for (const char** pair = pairs_; *pair != nullptr; pair += 2) {
    if (LocalName(pair[0]) == name) return pair[1];
  }
  return std::nullopt;
}

XmlReader::XmlReader(Input& text, Reading& reading)
    : input_(text), reading_(reading), parser_(XML_ParserCreate("UTF-8")) {
  XML_SetUserData(parser_, this);
  XML_SetStartElementHandler(
      parser_, [](void* data, const char* name, const char** pairs) {
        auto& self = *static_cast<XmlReader*>(data);
        if (!self.status_.ok()) return;
        self.AfterTag(++self.depth_ > kDeepestNesting
                          ? self.reading_.Error(
                                self.line(), "the XML nests more than {} deep",
                                kDeepestNesting)
                          : self.Open(LocalName(name), Attributes(pairs)));
      });
  XML_SetEndElementHandler(parser_, [](void* data, const char* name) {
    auto& self = *static_cast<XmlReader*>(data);
    if (!self.status_.ok()) return;
    --self.depth_;
    self.AfterTag(self.Close(LocalName(name), self.text_));
  });
  XML_SetCharacterDataHandler(
      parser_, [](void* data, const char* piece, int size) {
        static_cast<XmlReader*>(data)->text_.append(piece, size);
      });
  XML_SetEntityDeclHandler(parser_, [](void* data, auto... /*declaration*/) {
    auto& self = *static_cast<XmlReader*>(data);
    self.AfterTag(self.reading_.Error(
        self.line(), "XML that declares entities is not read"));
  });
}

XmlReader::~XmlReader() { XML_ParserFree(parser_); }

absl::StatusOr<bool> XmlReader::ParseSome() {
  if (done_) return false;
  // expat scans an unfinished tag again with each piece, so they grow with it.
  const size_t size =
      std::clamp<size_t>(bytes_since_tag_, kPieceBytes, 1 << 24);
  RETURN_IF_ERROR(input_.Peek(size));
  const std::string_view piece = input_.window().substr(0, size);
  input_.Consume(piece.size());
  done_ = piece.empty();
  bytes_since_tag_ += piece.size();
  if (XML_Parse(parser_, piece.data(), static_cast<int>(piece.size()),
                done_ ? 1 : 0) != XML_STATUS_OK) {
    RETURN_IF_ERROR(status_);
    return reading_.Error(line(), "invalid XML: {}",
                          XML_ErrorString(XML_GetErrorCode(parser_)));
  }
  if (bytes_since_tag_ > reading_.max_record_bytes()) {
    return reading_.RecordTooLong(line());
  }
  return true;
}

absl::Status XmlReader::ParseAll() {
  while (!done_) RETURN_IF_ERROR(ParseSome().status());
  return absl::OkStatus();
}

int64_t XmlReader::line() const {
  return static_cast<int64_t>(XML_GetCurrentLineNumber(parser_));
}

void XmlReader::AfterTag(const absl::Status& status) {
  text_.clear();
  bytes_since_tag_ = 0;
  status_.Update(status);
  if (!status.ok()) XML_StopParser(parser_, XML_FALSE);
}

}  // namespace himag::files
