//===- Tables.h - The larger groups of fields of a model ------------------===//

#ifndef DAE_CONVERSION_LOOPS_TABLES_H
#define DAE_CONVERSION_LOOPS_TABLES_H

#include "Elimination.h"
#include "Layout.h"

namespace dae::loops {

/// What the parts of the lowering share.
struct Lowering {
  /// As `sourceOf` has it. Neighbours mostly have the same.
  mlir::Attribute source(Location location) {
    if (location != lastLocation)
      lastSource =
          mlir::StringAttr::get(location.getContext(), sourceOf(location));
    lastLocation = location;
    return lastSource;
  }
  void setTexts(StringRef field, ArrayRef<mlir::Attribute> texts) {
    tables.set(field, mlir::ArrayAttr::get(model.getContext(), texts));
  }

  System &system;
  const Reduction &reduction;
  const Elimination &elimination;
  Layout &layout;
  ModelOp model;
  TableBuilder tables{model.getContext()};
  mlir::LocationAttr lastLocation;
  mlir::Attribute lastSource;
};

/// The tables of the variables, and the kernel `guess`.
void addVariables(Lowering &lowering);
/// The initialisation system, with a function for each shape.
void addRows(Lowering &lowering);
void addTape(Lowering &lowering);

} // namespace dae::loops

#endif // DAE_CONVERSION_LOOPS_TABLES_H
