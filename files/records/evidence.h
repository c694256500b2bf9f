// What the values of a field say for and against the role that its name gives.

#ifndef HIMAG_FILES_RECORDS_EVIDENCE_H_
#define HIMAG_FILES_RECORDS_EVIDENCE_H_

#include "files/records/field_sample.h"
#include "files/records/fields.h"

namespace himag::files {

// Losses are added to the rank of a field's name. A field with this loss is
// used only if there is no other.
inline constexpr int kUnfit = 7000;
// A field with this loss is never used.
inline constexpr int kRuledOut = 100'000;

struct Loss {
  int total = 0;
  // The part of `total` that other records of the same exporter might not give.
  int debatable = 0;
};

// By the table of evidence. A field that a flag names loses nothing.
Loss LossOf(const Meaning& meaning, const FieldSample& values);

// The role that the values suggest for a field whose name tells nothing.
Role RoleOfValues(const FieldSample& values, Content content);

}  // namespace himag::files

#endif  // HIMAG_FILES_RECORDS_EVIDENCE_H_
