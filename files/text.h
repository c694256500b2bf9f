// The small readings and cleanings of text that all formats share.

#ifndef HIMAG_FILES_TEXT_H_
#define HIMAG_FILES_TEXT_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace himag::files {

inline constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
inline constexpr std::string_view kNoBreakSpace = "\u00A0";

inline bool IsDigit(char byte) { return byte >= '0' && byte <= '9'; }
inline bool IsLetter(char byte) {
  return (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z');
}
inline bool IsAscii(char byte) { return (byte & 0x80) == 0; }
inline bool Contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

// Includes the overrides that make a terminal show text in another order.
inline bool IsControl(int32_t character) {
  return character < 0x20 || (character >= 0x7F && character <= 0x9F) ||
         (character >= 0x2028 && character <= 0x202E) ||
         (character >= 0x2066 && character <= 0x2069);
}

// Whether `text` is one digit or more, and nothing else.
bool IsDigits(std::string_view text);

// Whether `word` is in `words`, which are separated by single spaces.
bool IsOneOf(std::string_view word, std::string_view words);

// Changes only ASCII letters.
std::string Lower(std::string_view text);

// Drops white space, NULs and byte-order marks from both ends.
std::string_view Trim(std::string_view text);

// The number of bytes before the first that is not ASCII.
size_t AsciiPrefix(std::string_view text);

void AppendCharacter(uint32_t character, std::string& out);
bool IsUtf8(std::string_view text);

// Joins letters and their accents (NFC), which macOS stores apart.
void NormalizeToNfc(std::string& text);

// Whether a cell says "no value", as null, NaN or #N/A do.
bool IsNull(std::string_view cell);

// Whether a spreadsheet would run `text`, were it not for any `'` before it.
bool IsFormula(std::string_view text);

// Undoes the two ways to keep a cell from being run: '=text and ="text".
std::string_view StripFormulaGuard(std::string_view cell);

std::optional<int64_t> ParseInteger(std::string_view text);

// Reads a number with a decimal point or comma, and perhaps grouped digits. It
// may be infinite or NaN. `decimal_mark` settles only 1,234 and 1.234. If it is
// 0, then 1,234 is not read, and 1.234 has a decimal point.
std::optional<double> ParseNumber(std::string_view text, char decimal_mark);

inline bool IsNumber(std::string_view text) {
  return ParseNumber(text, '.').has_value();
}

// The decimal mark that `number` proves, or 0.
char DecimalMarkOf(std::string_view number);

// The digits of a whole number that was written as a float, such as 12.0 or
// 1.2e+01, if none can have been lost.
std::optional<std::string> WholeNumber(std::string_view text);
// R writes 100000 as 1e+05, among ids that it writes in full.
inline bool HasShortExponent(std::string_view id) {
  return id.size() == 5 && id[1] == 'e';
}

// Why `id` cannot name a post or a node, or nothing if it can.
std::optional<std::string> FaultOfId(std::string_view id);

}  // namespace himag::files

#endif  // HIMAG_FILES_TEXT_H_
