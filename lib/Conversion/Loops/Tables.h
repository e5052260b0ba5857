//===- Tables.h - The larger groups of fields of a model ------------------===//

#ifndef DAE_CONVERSION_LOOPS_TABLES_H
#define DAE_CONVERSION_LOOPS_TABLES_H

#include "Elimination.h"
#include "Layout.h"

#include "dae/Dialect/PackedTexts.h"

namespace dae::loops {

/// Locations as `sourceOf` has them. Neighbours mostly have the same.
class Sources : public PackedTexts {
public:
  void add(Location location) {
    std::exchange(last, location) == location
        ? repeat()
        : PackedTexts::add(sourceOf(location));
  }

private:
  std::optional<Location> last;
};

/// What the parts of the lowering share.
struct Lowering {
  void setTexts(StringRef field, const PackedTexts &texts) {
    tables.set(field, texts.finish(model.getContext()));
  }

  System &system;
  const Reduction &reduction;
  const Elimination &elimination;
  Layout &layout;
  ModelOp model;
  TableBuilder tables{model.getContext()};
};

/// The tables of the variables, and the kernel `guess`.
void addVariables(Lowering &lowering);
/// The initialisation system, with a function for each shape.
void addRows(Lowering &lowering);
void addTape(Lowering &lowering);

} // namespace dae::loops

#endif // DAE_CONVERSION_LOOPS_TABLES_H
