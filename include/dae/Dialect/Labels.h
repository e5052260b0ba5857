//===- Labels.h - What lowering drops of a system's quantities ------------===//

#ifndef DAE_DIALECT_LABELS_H
#define DAE_DIALECT_LABELS_H

#include "dae/Dialect/Ops.h"

#include "llvm/ADT/StringMap.h"

namespace dae {

/// Its texts live as long as the context.
struct Label {
  StringRef unit;
  StringRef description;
  ValueKind kind = ValueKind::Real;
  bool isDiscrete = false;
  bool isParameter = false;
  StringRef enumeration;
  /// Null unless it is of an enumeration.
  mlir::ArrayAttr literals;
};

struct Labels {
  /// Takes in the declarations and the outputs.
  void add(SystemOp system);
  /// An element without a label of its own has that of its array.
  Label of(StringRef name) const;

  llvm::StringMap<Label> byName;
};

} // namespace dae

#endif // DAE_DIALECT_LABELS_H
