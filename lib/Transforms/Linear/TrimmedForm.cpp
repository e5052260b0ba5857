//===- TrimmedForm.cpp - The trimmed first-order form ---------------------===//
//
// Scholz's theorem 4.1, for any order. A row M x'' + ... gets one velocity
// v = M x', without her normalisation of M.
//
// The derivative of an unknown that an algebraic row ties down would cost one
// more derivative of the sources. So a row takes such terms into its new
// unknown, down to M x itself, which stays a valid state however M turns.
//
//===----------------------------------------------------------------------===//

#include "StrangenessFree.h"

#include "Rewriting.h"
#include "dae/Dialect/SystemEditor.h"
#include "dae/Graph/DisjointSets.h"

#include <set>

using namespace dae;

SmallVector<Location> dae::equationsIn(LinearSystem &linear,
                                       const SkewRow<Value> &row) {
  std::set<int> sources;
  for (const auto &term : row)
    if (term.column >= linear.numColumns())
      sources.insert(term.column - linear.numColumns());
  return llvm::map_to_vector(
      sources, [&](int i) { return linear.equations[i].getLoc(); });
}

/// The columns that leading coefficients connect with an algebraic row.
static std::vector<bool>
findTiedColumns(const std::vector<SkewRow<Value>> &rows, int numColumns) {
  DisjointSets sets(numColumns + 1);
  for (const SkewRow<Value> &row : rows) {
    int order = orderOf(row, numColumns);
    SparseVector<Value> lead = coefficientsOf(row, order, numColumns);
    for (const auto &entry : lead)
      sets.join(entry.index, order == 0 ? numColumns : lead.front().index);
  }
  std::vector<bool> isTied;
  for (int column = 0; column < numColumns; ++column)
    isTied.push_back(sets.find(column) == sets.find(numColumns));
  return isTied;
}

/// Writes the row as `s * result + rest`, and leaves in `row` the rest, which
/// is of first order at most, and of order zero in the tied columns.
static SkewRow<Value> peelDerivative(OperatorField field, SkewRow<Value> &row,
                                     const std::vector<bool> &isTied) {
  int numColumns = static_cast<int>(isTied.size());
  SkewRow<Value> inner;
  for (int order = orderOf(row, numColumns); order > 0; --order) {
    SkewRow<Value> lowered;
    for (auto [column, coefficient] : coefficientsOf(row, order, numColumns))
      if (order > 1 || isTied[column])
        lowered.push_back({column, order - 1, coefficient});
    SkewSum<OperatorField> rest(field, row);
    rest.subtract(field.builder->integer(1), timesOperator(field, lowered));
    row = rest.take();
    llvm::append_range(inner, lowered);
  }
  return inner;
}

void dae::replaceByTrimmedForm(LinearSystem &linear,
                               const std::vector<SkewRow<Value>> &rows) {
  ExpressionBuilder &builder = linear.builder;
  SystemEditor editor(builder);
  SmallVector<Value> operands = linear.operands();
  std::vector<bool> isTied = findTiedColumns(rows, linear.numColumns());
  markDifferentiated(linear);
  for (SkewRow<Value> row : rows) {
    builder.setLocation(equationsIn(linear, row).back());
    for (Value outer = builder.integer(0); !row.empty();) {
      SkewRow<Value> inner = peelDerivative(linear.field(), row, isTied);
      Value residual = builder.sub(linear.apply(row, operands), outer);
      if (!inner.empty()) {
        UnknownOp state = editor.addUnknown(
            orderOf(inner, linear.numColumns()) > 0 ? "velocity" : "position");
        state.setStateSelect(StateSelect::Avoid);
        residual = builder.add(builder.derivative(state, 1), residual);
        outer = state;
      }
      builder.create<EquationOp>(residual);
      row = std::move(inner);
    }
  }
  for (EquationOp equation : linear.equations)
    equation.erase();
}
