//===- Rows.h - The scalar rows of equations and start values -------------===//

#ifndef DAE_FRONTEND_MODELICA_LOOPS_ROWS_H
#define DAE_FRONTEND_MODELICA_LOOPS_ROWS_H

#include "Patterns.h"
#include "Resolver.h"
#include "RowWalker.h"

namespace dae::modelica {

/// Runs the loops of a model, and adds a row for each scalar equation. The
/// system's terms have patterns in place of shapes until `finish`.
class Rows : Translation {
public:
  /// With `needsRegularity`, it gives up when the rows have little in common.
  Rows(Translation translation, loops::System &system, bool needsRegularity);

  loops::Term addStart(const Node &value, const Place &place,
                       Position position);
  void addBinding(const Symbol &symbol);
  void addEquations(ArrayRef<Clause> clauses, bool areInitial);
  void finish();

  Vocabulary vocabulary;
  ExactValues values;
  Resolver resolver;

private:
  /// A clause with its expressions resolved. A branch of an `if` has its
  /// condition on the left, and a `for` its range.
  struct Step {
    Clause::Kind kind;
    Position position;
    const Node *left = nullptr;
    const Node *right = nullptr;
    int slot = 0;
    std::vector<Step> body;
    std::vector<Step> otherwise;
    mlir::LocationAttr location;
  };

  void resolve(const Clause &clause, std::vector<Step> &steps);
  void resolveIf(const Clause &clause, ArrayRef<Clause::Branch> branches,
                 std::vector<Step> &steps);
  Step equate(const Node *left, const Node *right, Position position);
  void run(ArrayRef<Step> steps);
  void addRows(const Step &equation);
  loops::Term finishRow(Patterns::Role role, Position position);

  loops::System &system;
  RowWalker walker;
  Patterns patterns;
  std::vector<loops::Statement> statements;
  bool needsRegularity;
  bool isInitial = false;
  int subtraction;
};

} // namespace dae::modelica

#endif // DAE_FRONTEND_MODELICA_LOOPS_ROWS_H
