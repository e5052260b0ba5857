//===- DummyDerivatives.cpp - Index reduction by dummy derivatives --------===//

#include "../Normalize.h"
#include "ColumnChoice.h"
#include "DummySelection.h"

#include "dae/Analysis/IllPosedParts.h"
#include "dae/Analysis/InitialPoint.h"
#include "dae/Dialect/Differentiation.h"
#include "dae/Dialect/Traversal.h"
#include "dae/Transforms/Passes.h"

#include "llvm/Support/Debug.h"

namespace dae {
#define GEN_PASS_DEF_DUMMYDERIVATIVESPASS
#include "dae/Transforms/Passes.h.inc"
} // namespace dae

#include "llvm/ADT/SetVector.h"

#define DEBUG_TYPE "dae-dummy-derivatives"

using namespace mlir;
using namespace dae;

/// Expressions and their derivatives grow quickly with the order.
static constexpr int maxOffset = 100;

namespace {
class Reducer {
public:
  Reducer(const SignatureMatrix &signature, const Offsets &offsets)
      : signature(signature), offsets(offsets), builder(signature.system),
        test(builder), editor(builder), substitute(builder),
        derivatives(signature.numUnknowns()) {}

  LogicalResult run(bool atInitialPoint);

private:
  int orderIn(const OpenChoice &choice, int unknown) const {
    return offsets.variableOffsets()[unknown] - choice.level;
  }
  void differentiateEquations();
  void keepAssumptions();
  std::vector<int> chooseBasis(const OpenChoice &choice);
  void replaceDerivatives(int column, const DummySelection &selection);
  void addStateSet(const OpenChoice &choice, ArrayRef<int> basis);

  const SignatureMatrix &signature;
  const Offsets &offsets;
  ExpressionBuilder builder;
  ZeroTest test;
  SystemEditor editor;
  Substitution substitute;
  std::optional<InitialPoint> point;
  DenseSet<std::pair<int, int>> candidates;
  /// What stands for each derivative of each unknown.
  std::vector<SmallVector<Value, 3>> derivatives;
  /// Equations `der(first) = second` to add.
  SmallVector<std::pair<Value, Value>> links;
};
} // namespace

void Reducer::differentiateEquations() {
  SystemOp system = signature.system;
  auto writtenDerivatives = llvm::to_vector_of<Value>(llvm::make_filter_range(
      system.getOps<DerOp>(), [](DerOp der) { return !der->use_empty(); }));
  auto earlier = llvm::range_size(system.getOps<DifferentiatedOp>());
  addDifferentiatedEquations(builder, signature.equations,
                             offsets.equationOffsets());
  auto suspects = llvm::drop_begin(system.getOps<DifferentiatedOp>(), earlier);
  if (suspects.empty())
    return;
  for (DifferentiatedOp suspect : suspects)
    suspect.setRole(JumpRole::Suspect);
  llvm::SetVector<Value> witnesses;
  for (Value der : writtenDerivatives)
    for (int order = 0; order < Derivative::of(der).order; ++order)
      witnesses.insert(builder.derivative(Derivative::of(der).base, order));
  for (Value witness : witnesses) {
    builder.setLocation(witness.getLoc());
    builder.create<DifferentiatedOp>(witness, JumpRole::Witness);
  }
}

/// The new unknowns have guesses too, which must not compete with the user's
/// for the conditions that are missing.
void Reducer::keepAssumptions() {
  std::vector<std::string> names;
  for (Value variable : point->assumed) {
    Derivative derivative = Derivative::of(variable);
    names.push_back(derivative.name());
    builder.setLocation(derivative.base.getLoc());
    auto unknown = variable.getDefiningOp<UnknownOp>();
    double value = (*point)(variable);
    if (unknown &&
        value == (unknown.getStart() ? (*point)(unknown.getStart()) : 0))
      unknown.setFixed(true);
    else
      builder.create<InitialEquationOp>(
          builder.sub(variable, builder.constant(Rational::fromDouble(value))));
  }
  if (!names.empty())
    emitRemark(Derivative::of(point->assumed.front()).base.getLoc())
        << "the initial conditions are too few, so they are completed from the "
           "guesses for "
        << runtime::listNames(names);
}

std::vector<int> Reducer::chooseBasis(const OpenChoice &choice) {
  auto weights = llvm::map_to_vector(choice.unknowns, [&](int j) {
    return dummyWeight(signature.unknowns[j]);
  });
  return chooseColumns(choice.pattern, choice.entries, weights,
                       point ? &*point : nullptr, test.getSampler())
      .columns;
}

void Reducer::replaceDerivatives(int column, const DummySelection &selection) {
  UnknownOp unknown = signature.unknowns[column];
  SmallVector<Value, 3> &values = derivatives[column];
  values.push_back(unknown);
  for (int order = 1; order <= offsets.variableOffsets()[column]; ++order) {
    Value original = builder.derivative(unknown, order);
    Value below = values.back();
    bool belowIsState = !selection.determined.contains({column, order - 1}) &&
                        !candidates.contains({column, order - 1});
    if (belowIsState && !candidates.contains({column, order})) {
      values.push_back(builder.derivative(below, 1));
    } else {
      UnknownOp dummy = editor.addUnknownFor({unknown, order});
      if (double guess = point ? (*point)(original) : 0;
          guess != 0 && std::isfinite(guess))
        dummy.getStartMutable().assign(
            builder.constant(Rational::fromDouble(guess)));
      if (belowIsState)
        links.emplace_back(below, dummy);
      else if (auto continuous = below.getDefiningOp<UnknownOp>())
        continuous.setContinuous(true);
      if (candidates.contains({column, order}))
        dummy.setStateSelect(unknown.getStateSelect());
      values.push_back(dummy);
    }
    substitute.map(original, values.back());
  }
  if (unknown.getStateSelect() == StateSelect::Always &&
      selection.determined.contains({column, 0}))
    emitWarning(unknown.getLoc())
        << "'" << unknown.getName()
        << "' cannot be a state, despite stateSelect = always";
  if (unknown.getStateSelect() == StateSelect::Never && values.size() > 1 &&
      values[1].getDefiningOp<DerOp>())
    emitWarning(unknown.getLoc())
        << "'" << unknown.getName()
        << "' must be a state, despite stateSelect = never";
}

void Reducer::addStateSet(const OpenChoice &choice, ArrayRef<int> basis) {
  SmallVector<Value> states;
  SmallVector<Value> rates;
  for (auto [position, j] : llvm::enumerate(choice.unknowns)) {
    states.push_back(derivatives[j][orderIn(choice, j)]);
    rates.push_back(derivatives[j][orderIn(choice, j) + 1]);
    if (!llvm::binary_search(basis, static_cast<int>(position)))
      links.emplace_back(states.back(), rates.back());
  }
  SmallVector<int> rows;
  for (int i = 0; i < choice.pattern.numRows(); ++i)
    rows.append(choice.pattern.row(i).size(), i);
  builder.setLocation(states.front().getLoc());
  builder.create<StateSetOp>(
      states, rates, llvm::map_to_vector(choice.entries, std::ref(substitute)),
      rows, choice.pattern.entryColumns());
}

LogicalResult Reducer::run(bool atInitialPoint) {
  FailureOr<DummySelection> selection =
      selectDummies(builder, test, signature, offsets);
  if (failed(selection))
    return failure();
  differentiateEquations();
  if (atInitialPoint) {
    point.emplace(builder);
    keepAssumptions();
  }
  auto bases = llvm::map_to_vector(
      selection->openChoices,
      [&](const OpenChoice &choice) { return chooseBasis(choice); });
  for (const OpenChoice &choice : selection->openChoices)
    for (int j : choice.unknowns)
      candidates.insert({j, orderIn(choice, j)});

  for (int j = 0; j < signature.numUnknowns(); ++j)
    replaceDerivatives(j, *selection);
  substitute.applyToSystem();
  for (auto [choice, basis] : llvm::zip_equal(selection->openChoices, bases))
    addStateSet(choice, basis);
  for (auto [state, rate] : links) {
    builder.setLocation(Derivative::of(state).base.getLoc());
    builder.create<EquationOp>(builder.sub(builder.derivative(state, 1), rate));
  }
  for (auto [pivot, location] : selection->parametricPivots) {
    builder.setLocation(location);
    editor.requireNonzeroCoefficient(pivot);
  }
  tidy(signature.system);
  return success();
}

/// The derivative of an array would hold for its present choice alone.
static LogicalResult verifyArraysStay(const SignatureMatrix &signature,
                                      const Offsets &offsets) {
  for (auto array : SystemOp(signature.system).getOps<DerivativeArrayOp>())
    for (Value member : array.getMembers())
      if (offsets.variableOffsets()[signature.columnOf(member)] >
          llvm::any_of(member.getUsers(), llvm::IsaPred<DerOp>))
        return emitError(array.getLoc())
               << "the model needs a derivative of '"
               << Derivative{member}.name()
               << "' that this derivative array lacks";
  return success();
}

namespace {
struct DummyDerivatives
    : dae::impl::DummyDerivativesPassBase<DummyDerivatives> {
  using Base::Base;

  void runOnOperation() override {
    SystemOp system = getOperation();
    // A state set is the mark of a system that is already reduced.
    if (!system.getOps<StateSetOp>().empty())
      return markAllAnalysesPreserved();
    if (failed(verifyDifferential(system)))
      return signalPassFailure();
    normalize(system, getAnalysisManager());
    if (failed(verifyRegular(getAnalysisManager())))
      return signalPassFailure();
    const auto &signature = getAnalysis<SignatureMatrix>();
    Offsets offsets(signature, neededOrders(signature));
    const int *highest = llvm::max_element(offsets.equationOffsets());
    if (offsets.equationOffsets().empty() || *highest == 0)
      return markAllAnalysesPreserved();
    if (*highest > maxOffset) {
      emitError(
          signature.equations[highest - offsets.equationOffsets().begin()]
              ->getLoc())
          << "this equation would be differentiated " << *highest
          << " times; the limit is " << maxOffset;
      return signalPassFailure();
    }
    if (failed(verifyArraysStay(signature, offsets)) ||
        failed(verifyHighDerivatives(system, /*warns=*/true,
                                     signature.equations,
                                     offsets.equationOffsets())))
      return signalPassFailure();
    int count = llvm::sum_of(offsets.equationOffsets());
    numDummies += count;
    LLVM_DEBUG(llvm::dbgs() << "dummy derivatives: " << count
                            << ", highest offset: " << *highest << "\n");
    if (failed(Reducer(signature, offsets).run(atInitialPoint)))
      signalPassFailure();
  }
};
} // namespace
