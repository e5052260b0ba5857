//===- LinearSystem.cpp - The coefficients of a linear system -------------===//

#include "dae/Analysis/LinearSystem.h"
#include "dae/Dialect/Formula.h"

using namespace mlir;
using namespace dae;

/// A derivative or an earlier value, as its unknown and its order.
static Derivative asTerm(Value value) {
  if (auto previous = value.getDefiningOp<PreviousOp>())
    return {previous.getOperand(), static_cast<int>(previous.getOrder())};
  return Derivative::of(value);
}

static bool isTerm(Value value) { return asTerm(value).isOfUnknown(); }

/// The innermost subexpression that is not linear in the unknowns.
static Value findNonlinearTerm(Value residual) {
  DenseSet<Value> holders;
  for (Value value : subexpressions(residual)) {
    ValueRange operands = expressionOperands(value);
    auto numHolders = llvm::count_if(
        operands, [&](Value operand) { return holders.contains(operand); });
    Operation *op = value.getDefiningOp();
    if (numHolders > 0 && !isa<AddOp, SubOp, NegOp, SelectOp>(op) &&
        !(isa<MulOp>(op) && numHolders == 1) &&
        !(isa<DivOp>(op) && !holders.contains(operands[1])))
      return value;
    if (numHolders > 0 || isTerm(value))
      holders.insert(value);
  }
  return {};
}

void LinearSystem::addRow(EquationOp equation,
                          const DenseMap<Value, int> &columns) {
  builder.setLocation(equation.getLoc());
  if (Value term = findNonlinearTerm(equation.getResidual())) {
    nonlinearity = {equation.getLoc(),
                    "the term " + abbreviate(term) + " is not linear"};
    return;
  }
  SkewRow<Value> &row = rows.emplace_back();
  for (auto [variable, coefficient] :
       GradientBuilder(builder, isTerm)(equation.getResidual()))
    if (auto [unknown, order] = asTerm(variable); !test.isZero(coefficient))
      row.push_back({columns.at(unknown), order, coefficient});
}

static SystemOp expanded(SystemOp system) {
  expandDerivatives(system);
  return system;
}

LinearSystem::LinearSystem(SystemOp system)
    : builder(expanded(system)), test(builder), differentiate(builder),
      equations(system.getOps<EquationOp>()),
      unknowns(system.getOps<UnknownOp>()),
      isDifference(!system.getOps<PreviousOp>().empty()) {
  DenseMap<Value, int> columns;
  for (Value unknown : unknowns)
    columns.try_emplace(unknown, columns.size());
  for (EquationOp equation : equations)
    if (!nonlinearity)
      addRow(equation, columns);
}

Value LinearSystem::sourceOf(int row) {
  Value residual = equations[row].getResidual();
  Substitution atZero(builder);
  for (Value value : subexpressions(residual))
    if (isTerm(value))
      atZero.map(value, builder.integer(0));
  return atZero(residual);
}

SmallVector<Value> LinearSystem::operands() {
  SmallVector<Value> result = unknowns;
  for (int row = 0; row < std::ssize(rows); ++row)
    result.push_back(sourceOf(row));
  return result;
}

Value LinearSystem::apply(const SkewRow<Value> &row, ArrayRef<Value> operands) {
  Value sum = builder.integer(0);
  for (auto [column, order, coefficient] : row)
    sum = builder.add(
        sum, builder.mul(coefficient, differentiate(operands[column], order)));
  return sum;
}

std::optional<Obstacle>
LinearSystem::findCoefficient(function_ref<bool(Value)> holds,
                              StringRef otherwise) {
  if (nonlinearity)
    return nonlinearity;
  for (auto [equation, row] : llvm::zip_equal(equations, rows))
    for (const auto &term : row)
      if (!holds(term.coefficient))
        return Obstacle{equation.getLoc(),
                        ("the coefficient " + abbreviate(term.coefficient) +
                         " " + otherwise)
                            .str()};
  return std::nullopt;
}

static std::optional<RationalFunction>
combine(Opcode opcode, const RationalFunction &a, const RationalFunction &b) {
  constexpr int maxDegree = 1000;
  if (a.numerator().degree() + a.denominator().degree() > maxDegree ||
      a.numerator().bitSize() > 1000000)
    return std::nullopt;
  switch (opcode) {
  case Opcode::Add:
    return a + b;
  case Opcode::Sub:
    return a - b;
  case Opcode::Mul:
    return a * b;
  case Opcode::Neg:
    return -a;
  case Opcode::Div:
    return b.isZero() ? std::nullopt : std::optional(a / b);
  case Opcode::Pow: {
    std::optional<int> exponent =
        b.isConstant() ? b.numerator().coefficient(0).toSmallInteger()
                       : std::nullopt;
    if (!exponent || std::abs(*exponent) > 100 || a.isZero())
      return std::nullopt;
    RationalFunction result(Rational(1));
    for (int k = 0; k < std::abs(*exponent); ++k)
      result = *exponent > 0 ? result * a : result / a;
    return result;
  }
  default:
    return std::nullopt;
  }
}

std::optional<RationalFunction>
LinearSystem::asRationalFunction(Value coefficient) {
  auto operandsOf = [](Value value) {
    auto parameter = value.getDefiningOp<ParameterOp>();
    return parameter && !parameter.getFree() ? parameter->getOperands()
                                             : expressionOperands(value);
  };
  auto evaluate = [&](Value value) -> std::optional<RationalFunction> {
    ValueRange operands = operandsOf(value);
    if (const Rational *number = constantOf(value))
      return RationalFunction(*number);
    if (value.getDefiningOp<TimeOp>())
      return Polynomial::variable();
    if (auto select = value.getDefiningOp<SelectOp>()) {
      std::optional<double> condition = tape.knownValue(select.getCondition());
      return condition ? functions.at(operands[*condition != 0 ? 1 : 2])
                       : std::nullopt;
    }
    if (operands.empty() || value.getDefiningOp<CallOp>() ||
        !functions.at(operands.front()) || !functions.at(operands.back()))
      return std::nullopt;
    std::optional<Opcode> opcode = opcodeOf(value);
    return opcode ? combine(*opcode, *functions.at(operands.front()),
                            *functions.at(operands.back()))
                  : functions.at(operands.front());
  };
  walkPostOrder(
      coefficient, [&](Value value) { return functions.contains(value); },
      operandsOf,
      [&](Value value) { functions.try_emplace(value, evaluate(value)); });
  return functions.at(coefficient);
}

std::optional<Rational> LinearSystem::asRational(Value coefficient) {
  if (const Rational *number = constantOf(coefficient))
    return *number;
  std::optional<RationalFunction> function =
      asRationalFunction(test.foldToNumber(coefficient));
  return function && function->isConstant()
             ? std::optional(function->numerator().coefficient(0))
             : std::nullopt;
}

std::optional<Obstacle> LinearSystem::findNonConstant() {
  return findCoefficient(
      [&](Value coefficient) {
        return std::isfinite(tape.knownValue(coefficient).value_or(NAN)) ||
               asRational(coefficient);
      },
      "is no constant of known value");
}

std::optional<Obstacle> LinearSystem::findPiecewise() {
  auto isSmooth = [&](Value coefficient) {
    return llvm::none_of(subexpressions(coefficient), [&](Value part) {
      return (part.getType().isInteger() || part.getDefiningOp<FloorOp>()) &&
             builder.isVarying(part);
    });
  };
  return findCoefficient(isSmooth, "is defined piecewise");
}

std::optional<Obstacle> LinearSystem::findTimeVaryingObstacle(int maxSize) {
  Location location = builder.getSystem().getLoc();
  if (isDifference)
    return Obstacle{location, "these are difference equations"};
  if (!nonlinearity && std::max<long>(std::ssize(rows), numColumns()) > maxSize)
    return Obstacle{location, "it is limited to " + std::to_string(maxSize) +
                                  " equations and as many unknowns"};
  return findPiecewise();
}

PolynomialMatrix LinearSystem::constantMatrix() {
  PolynomialMatrix matrix{numColumns(), {}};
  for (const SkewRow<Value> &row : rows) {
    matrix.rows.emplace_back();
    for (auto [column, order, coefficient] : row) {
      std::optional<Rational> exact = asRational(coefficient);
      if (Rational number = exact
                                ? *exact
                                : Rational::fromDouble(
                                      tape.knownValue(coefficient).value_or(0));
          !number.isZero())
        matrix.rows.back().push_back({column, order, number});
    }
  }
  return matrix;
}

void LinearSystem::pinCoefficients() {
  for (const SkewRow<Value> &row : rows)
    for (const auto &term : row)
      pinParameters(term.coefficient);
}
