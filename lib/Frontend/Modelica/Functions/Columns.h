//===- Columns.h - Data in the order of terms -----------------------------===//

#ifndef DAE_LIB_FRONTEND_MODELICA_FUNCTIONS_COLUMNS_H
#define DAE_LIB_FRONTEND_MODELICA_FUNCTIONS_COLUMNS_H

#include "Term.h"

namespace dae::modelica {

/// The one field of the record that stands for an external object in a `Datum`.
inline constexpr llvm::StringLiteral handleField = "#handle";

/// A datum as a record of flat arrays, which is how a `Term` keeps it.
struct Columns {
  /// Nothing if the arrays within an array of records differ in their sizes.
  static std::optional<Columns> of(const Datum &datum);

  const Columns *findField(StringRef wanted) const;

  /// The term with these sizes, whose numbers and arrays come from `valueOf`.
  Term toTerm(TermBuilder &code,
              llvm::function_ref<Value(const Columns &)> valueOf) const;

  Type type;
  StringRef name;
  SmallVector<long, 2> sizes;
  /// These point into the datum.
  std::vector<const Datum *> scalars;
  std::vector<Columns> fields;
};

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_FUNCTIONS_COLUMNS_H
