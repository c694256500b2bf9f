// Parsing XML as a stream of elements.

#ifndef HIMAG_FILES_XML_H_
#define HIMAG_FILES_XML_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "files/bytes/input.h"

struct XML_ParserStruct;

namespace himag::files {

// Names come without their namespace's prefix. Declared entities are refused.
class XmlReader {
 public:
  class Attributes {
   public:
    explicit Attributes(const char** pairs) : pairs_(pairs) {}

    std::optional<std::string_view> Find(std::string_view name) const;
    // Empty if absent.
    std::string_view operator[](std::string_view name) const {
      return Find(name).value_or("");
    }

   private:
    const char** pairs_;
  };

  // `text` is UTF-8, whatever it declares.
  XmlReader(Input& text, Reading& reading);
  XmlReader(const XmlReader&) = delete;
  XmlReader& operator=(const XmlReader&) = delete;
  virtual ~XmlReader();

  // Parses the next few kilobytes. False at the end.
  absl::StatusOr<bool> ParseSome();
  absl::Status ParseAll();

 protected:
  // An error ends the parse. `text` is what stands before the closing tag, back
  // to the last other tag.
  virtual absl::Status Open(std::string_view name,
                            const Attributes& attributes) = 0;
  virtual absl::Status Close(std::string_view name, std::string_view text) = 0;

  int64_t line() const;
  Reading& reading() const { return reading_; }

 private:
  // Ends the text before a tag, and the parse if `status` is an error.
  void AfterTag(const absl::Status& status);

  Input& input_;
  Reading& reading_;
  XML_ParserStruct* parser_;
  std::string text_;
  size_t depth_ = 0;
  size_t bytes_since_tag_ = 0;
  bool done_ = false;
  absl::Status status_;
};

}  // namespace himag::files

#endif  // HIMAG_FILES_XML_H_
