//===- MixedMethod.cpp - The method for mixed matrices --------------------===//
//
// Rational coefficients are accurate. A coefficient that holds a parameter, and
// each derivative of a nonlinear term, is an independent parameter (Oki,
// section 7.6), whose value is never read.
//
//===----------------------------------------------------------------------===//

#include "Relaxation.h"

#include "dae/Algebra/MixedMatrix.h"
#include "dae/Dialect/Differentiation.h"
#include "dae/Dialect/Formula.h"
#include "dae/Dialect/LinearForm.h"
#include "dae/Dialect/Traversal.h"

#include "llvm/ADT/MapVector.h"

using namespace mlir;
using namespace dae;
using namespace dae::repair;

/// A coefficient as a number times the rest.
static std::pair<Rational, Value> splitNumber(ExpressionBuilder &builder,
                                              Value coefficient) {
  Rational number = 1;
  while (true) {
    Operation *op = coefficient.getDefiningOp();
    if (const Rational *whole = constantOf(coefficient))
      return {number * *whole, builder.integer(1)};
    if (isa<NegOp>(op))
      number = -number;
    else if (isa<MulOp>(op) && constantOf(op->getOperand(0)))
      number = number * *constantOf(op->getOperand(0));
    else
      return {number, coefficient};
    coefficient = op->getOperands().back();
  }
}

static SmallVector<Value> derivativesIn(Value expression) {
  return llvm::filter_to_vector(
      subexpressions(expression,
                     [](Value value) { return value.getType().isInteger(); }),
      [](Value value) { return Derivative::of(value).isOfUnknown(); });
}

namespace {
class LayeredSystem {
public:
  explicit LayeredSystem(SystemOp system) : builder(system), editor(builder) {
    for (UnknownOp unknown : system.getOps<UnknownOp>())
      columns.try_emplace(unknown, columns.size());
    for (EquationOp equation : llvm::to_vector(system.getOps<EquationOp>()))
      layer(equation);
  }

  void relax(Records &records);

private:
  Value scaleOutParameter(LinearForm &form);
  void layer(EquationOp equation);
  void addRow(EquationOp equation, const LinearForm &form, bool isAccurate,
              Value scale = {});

  ExpressionBuilder builder;
  SystemEditor editor;
  DenseMap<Value, int> columns;
  std::vector<LayeredRow> rows;
  SmallVector<EquationOp> equations;
  /// For each row, what its equation was divided by, or null.
  SmallVector<Value> scales;
};
} // namespace

/// In `C*(der(a) - der(b))`, the two coefficients are not independent. Dividing
/// the equation by C makes them accurate. Returns what it was divided by.
Value LayeredSystem::scaleOutParameter(LinearForm &form) {
  // For each factor: the highest order that it multiplies, and how often it
  // occurs.
  llvm::MapVector<Value, std::pair<int, int>> factors;
  for (auto [coefficient, atom] : form.terms) {
    if (Derivative derivative = Derivative::of(atom);
        derivative.isOfUnknown()) {
      auto &[order, count] = factors[splitNumber(builder, coefficient).second];
      order = std::max(order, derivative.order);
      ++count;
    }
  }
  factors.remove_if([](const auto &entry) { return entry.second.second < 2; });
  if (factors.empty())
    return {};
  Value scale = llvm::max_element(factors, llvm::less_second())->first;
  if (constantOf(scale))
    return {};
  for (LinearForm::Term &term : form.terms) {
    auto [number, rest] = splitNumber(builder, term.coefficient);
    term.coefficient = rest == scale ? builder.constant(number)
                                     : builder.div(term.coefficient, scale);
  }
  form.offset = builder.div(form.offset, scale);
  editor.requireNonzeroCoefficient(scale);
  return scale;
}

void LayeredSystem::addRow(EquationOp equation, const LinearForm &form,
                           bool isAccurate, Value scale) {
  LayeredRow &row = rows.emplace_back(LayeredRow{isAccurate, {}});
  DenseSet<Value> seen;
  for (auto [coefficient, atom] : form.terms)
    for (Value variable : derivativesIn(atom))
      if (auto [base, order] = Derivative::of(variable);
          seen.insert(variable).second)
        row.terms.push_back({columns.at(base), order,
                             isAccurate ? *constantOf(coefficient) : 1});
  equations.push_back(equation);
  scales.push_back(scale);
}

/// Oki, section 7.2.2: `Q x + T x = f` becomes `Q x + y = f` and `T x - y = 0`.
void LayeredSystem::layer(EquationOp equation) {
  builder.setLocation(equation.getLoc());
  LinearForm form = LinearForm::of(builder, equation.getResidual());
  Value scale = scaleOutParameter(form);
  LinearForm accurate{{}, form.offset};
  LinearForm generic{{}, builder.integer(0)};
  size_t numAccurate = 0;
  for (LinearForm::Term term : form.terms) {
    bool isAccurate =
        constantOf(term.coefficient) && Derivative::of(term.atom).isOfUnknown();
    numAccurate += isAccurate;
    (isAccurate || derivativesIn(term.atom).empty() ? accurate : generic)
        .terms.push_back(term);
  }
  // One accurate coefficient is as good as a parameter, since a row may be
  // scaled.
  if (!generic.terms.empty() && numAccurate <= 1)
    return addRow(equation, form, /*isAccurate=*/false);

  if (!generic.terms.empty()) {
    UnknownOp rest = editor.addUnknown("inexact terms");
    rest.setStateSelect(StateSelect::Avoid);
    columns.try_emplace(rest, columns.size());
    accurate.terms.push_back({builder.integer(1), rest});
    generic.terms.push_back({builder.integer(-1), rest});
    addRow(builder.create<EquationOp>(generic.build(builder)), generic,
           /*isAccurate=*/false);
  }
  equation.getResidualMutable().set(accurate.build(builder));
  addRow(equation, accurate, /*isAccurate=*/true, scale);
}

void LayeredSystem::relax(Records &records) {
  TimeDifferentiator differentiate(builder);
  for (const RowOperation &operation :
       relaxMixedMatrix(std::move(rows)).operations) {
    EquationOp equation = equations[operation.row];
    builder.setLocation(equation.getLoc());
    RepairRecord &record = records.emplace_back(RepairRecord{
        nameOf(Method::Mixed).str(),
        {},
        "a combination of them with accurate constants takes its place",
        {}});
    auto involve = [&](int row) {
      record.equations.push_back(equations[row].getLoc());
      if (scales[row] &&
          !llvm::is_contained(record.nonzero, abbreviate(scales[row])))
        record.nonzero.push_back(abbreviate(scales[row]));
    };
    involve(operation.row);
    Value residual = equation.getResidual();
    for (const auto &[source, order, factor] : operation.terms) {
      residual = builder.sub(
          residual,
          builder.mul(builder.constant(factor),
                      differentiate(equations[source].getResidual(), order)));
      involve(source);
    }
    equation.getResidualMutable().set(
        LinearForm::of(builder, residual).build(builder));
  }
}

void repair::relaxAsMixedMatrix(SystemOp system, Records &records) {
  LayeredSystem(system).relax(records);
}
