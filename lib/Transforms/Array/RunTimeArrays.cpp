//===- RunTimeArrays.cpp - The fallback of the repairs --------------------===//

#include "RunTimeArrays.h"

#include "../Repair/Relaxation.h"
#include "ArrayPlan.h"
#include "Regions.h"

#include "dae/Analysis/IllPosedParts.h"
#include "dae/Analysis/SystemJacobian.h"
#include "dae/Dialect/SystemEditor.h"
#include "dae/Dialect/TermSize.h"
#include "dae/Dialect/Traversal.h"
#include "dae/Runtime/Message.h"
#include "dae/Runtime/Solve/SearchLimits.h"

using namespace mlir;
using namespace dae;

static constexpr int maxThoroughSize = 100;

namespace {
/// Writes the arrays that were planned into the system.
class ArrayWriter {
public:
  explicit ArrayWriter(SignatureMatrix &signature) : signature(signature) {}

  void write(const ArrayPlan &plan);
  void finish();

private:
  Value addUnknown(const ArrayPlan::Column &column, bool isFullyConditioned);
  Value addSlack(const ArrayPlan::Row &row, Value &residual);
  void addRows(const ArrayPlan &plan, SmallVectorImpl<Value> &slacks);

  SignatureMatrix &signature;
  ExpressionBuilder builder{signature.system};
  SystemEditor editor{builder};
  TimeDifferentiator differentiate{builder};
  Substitution substitute{builder};
  /// Equations `der(first) = second` to add, once no derivative is replaced.
  SmallVector<std::pair<Value, Value>> links;
};
} // namespace

Value ArrayWriter::addUnknown(const ArrayPlan::Column &column,
                              bool isFullyConditioned) {
  UnknownOp unknown = signature.unknowns[column.unknown];
  if (column.order > 0) {
    Value derivative = builder.derivative(unknown, column.order);
    unknown = editor.addUnknownFor(Derivative::of(derivative));
    substitute.map(derivative, unknown);
    unknown.setNominalAttr(Builder(unknown).getF64FloatAttr(column.scale));
  }
  bool isMereGuess = !unknown.getFixed() &&
                     (!unknown.getStart() || constantOf(unknown.getStart())) &&
                     (isFullyConditioned || column.role != DAE_CANDIDATE);
  if (isMereGuess &&
      (unknown.getStart() || std::abs(column.value) > 1e-14 * column.scale))
    unknown.getStartMutable().assign(
        builder.constant(Rational::fromDouble(column.value)));
  if (unknown.getStateSelect() > StateSelect::Default)
    unknown.setStateSelect(StateSelect::Default);
  if (column.role == DAE_CANDIDATE)
    unknown.setContinuous(true);
  return unknown;
}

Value ArrayWriter::addSlack(const ArrayPlan::Row &row, Value &residual) {
  UnknownOp slack = editor.addUnknown("slack");
  slack.setFixed(true);
  slack.setNominalAttr(Builder(slack).getF64FloatAttr(row.size));
  Value bound = builder.mul(
      builder.constant({1, 10'000'000}),
      builder.add(buildTermSize(builder, residual, 0),
                  builder.constant(Rational::fromDouble(row.size))));
  builder.create<AssertOp>(
      AssertLevel::Error,
      builder.both(builder.less(slack, bound),
                   builder.less(builder.neg(slack), bound)),
      "the model is overdetermined, and this equation has become "
      "inconsistent with the others: they differ by %g",
      ValueRange(slack));
  residual = builder.add(residual, slack);
  if (row.isSolved)
    links.emplace_back(slack, builder.integer(0));
  return slack;
}

void ArrayWriter::addRows(const ArrayPlan &plan,
                          SmallVectorImpl<Value> &slacks) {
  SystemOp system = signature.system;
  auto numMarks = llvm::range_size(system.getOps<DifferentiatedOp>());
  auto residuals =
      llvm::map_to_vector(plan.rows, [&](const ArrayPlan::Row &row) {
        builder.setLocation(signature.equations[row.equation].getLoc());
        return differentiate(signature.equations[row.equation].getResidual(),
                             row.order);
      });
  for (auto [row, residual] : llvm::zip_equal(plan.rows, residuals)) {
    EquationOp original = signature.equations[row.equation];
    builder.setLocation(original.getLoc());
    if (plan.ranks.numRedundant > 0)
      slacks.push_back(addSlack(row, residual));
    if (row.order == 0)
      original.getResidualMutable().set(residual);
    else
      builder.create<EquationOp>(residual, original.getDerived() + row.order);
  }
  // A jump in an equation does no harm unless a candidate jumps with it.
  auto suspects = llvm::to_vector(
      llvm::drop_begin(system.getOps<DifferentiatedOp>(), numMarks));
  for (DifferentiatedOp suspect : suspects)
    suspect.setRole(JumpRole::Suspect);
  for (const ArrayPlan::Column &column : plan.columns)
    if (column.role == DAE_CANDIDATE && !suspects.empty())
      builder.create<DifferentiatedOp>(
          builder.derivative(signature.unknowns[column.unknown], column.order),
          JumpRole::Witness);
}

void ArrayWriter::write(const ArrayPlan &plan) {
  std::array<SmallVector<Value>, DAE_SLACK + 1> groups;
  std::array<SmallVector<double>, DAE_SLACK + 1> scales;
  SmallVector<Value> rates;
  auto unknowns =
      llvm::map_to_vector(plan.columns, [&](const ArrayPlan::Column &column) {
        return addUnknown(column, plan.isFullyConditioned);
      });
  for (auto [j, column] : llvm::enumerate(plan.columns)) {
    groups[column.role].push_back(unknowns[j]);
    scales[column.role].push_back(column.scale);
    // The orders of an unknown follow each other, up to the determined one.
    Value rate = column.role == DAE_CANDIDATE
                     ? rates.emplace_back(unknowns[j + 1])
                     : builder.integer(0);
    if (column.isHeld)
      links.emplace_back(unknowns[j], rate);
  }
  addRows(plan, groups[DAE_SLACK]);
  for (auto [slack, row] : llvm::zip_first(groups[DAE_SLACK], plan.rows))
    scales[DAE_SLACK].push_back(row.size);
  builder.setLocation(signature.equations[plan.rows.front().equation].getLoc());
  builder.create<DerivativeArrayOp>(
      groups[DAE_CANDIDATE], rates, groups[DAE_DETERMINED], groups[DAE_FREE],
      groups[DAE_SLACK],
      llvm::to_vector(
          llvm::concat<double>(scales[0], scales[1], scales[2], scales[3])));
}

void ArrayWriter::finish() {
  substitute.applyToSystem();
  for (auto [state, rate] : links) {
    builder.setLocation(state.getLoc());
    builder.create<EquationOp>(builder.sub(builder.derivative(state, 1), rate));
  }
}

static SmallVector<Location>
redundantEquations(const SignatureMatrix &signature, const ArrayPlan &plan) {
  llvm::SetVector<int> rows;
  for (int row : plan.ranks.redundantRows)
    rows.insert(plan.rows[row].equation);
  // The constraints come last, where the error points.
  auto sorted = llvm::to_vector(rows);
  llvm::sort(sorted, [&](int a, int b) {
    auto key = [&](int row) {
      return std::pair(
          llvm::all_of(llvm::seq(signature.pattern.rowStart(row),
                                 signature.pattern.rowStart(row + 1)),
                       [&](int k) { return signature.orders[k] == 0; }),
          row);
    };
    return key(a) < key(b);
  });
  return equationLocations(signature, sorted);
}

static LogicalResult refuseUndetermined(const SignatureMatrix &signature,
                                        const ArrayPlan &plan) {
  SmallVector<Location> locations = redundantEquations(signature, plan);
  auto unknowns = llvm::map_to_vector(plan.ranks.undetermined, [&](int column) {
    return plan.columns[column].unknown;
  });
  InFlightDiagnostic error = emitError(locations.back());
  error << "this equation is redundant: on the solution it follows from "
           "others, which leaves "
        << listUnknowns(signature, unknowns)
        << " undetermined; remove it, and give one of those a value";
  attachNotes(error, locations, "this equation is one of them");
  return error;
}

static RepairRecord describe(const SignatureMatrix &signature,
                             const GraphPart &part, const ArrayPlan &plan,
                             StringRef reason) {
  return {"derivative-array",
          equationLocations(signature, part.rows),
          (reason + ", so they and their derivatives up to order " +
           Twine(plan.level) + " are solved by ranks at run time, with " +
           countOf(plan.ranks.numStates, "state"))
              .str(),
          {}};
}

/// Returns an equation of each block that is singular on its solution alone.
static std::vector<int> findSingularBlocks(const Regions &regions,
                                           const Offsets &offsets,
                                           ArrayRef<int> blocks,
                                           ArrayPlanner &planner) {
  std::vector<int> found;
  for (int block : blocks)
    if (GraphPart part = regions.around(block);
        planner.isSingularOnSolution(part, offsets))
      found.push_back(*llvm::find_if(
          part.rows, [&](int row) { return regions.blockOf(row) == block; }));
  return found;
}

/// The parts of a well-posed system that need an array.
static std::vector<GraphPart> findParts(AnalysisManager analyses,
                                        ArrayRequest request,
                                        std::optional<ArrayPlanner> &planner) {
  const auto &signature = analyses.getAnalysis<SignatureMatrix>();
  const auto &offsets = analyses.getAnalysis<Offsets>();
  std::vector<int> seeds = request.undone;
  if (request.isWanted) {
    for (const Dependence &dependence :
         analyses.getAnalysis<SystemJacobian>().dependences)
      seeds.push_back(dependence.equation);
    llvm::copy_if(llvm::seq(signature.numEquations()),
                  std::back_inserter(seeds),
                  [&](int row) { return offsets.equationOffsets()[row] > 0; });
  }
  bool searches =
      request.isWanted || signature.numEquations() <= maxSearchedSize;
  if (seeds.empty() && !searches)
    return {};
  Regions regions(signature, offsets);
  std::vector<int> doubtful =
      searches
          ? regions.findDoubtfulBlocks(
                request.isWanted || signature.numEquations() <= maxThoroughSize)
          : std::vector<int>();
  if (seeds.empty() && doubtful.empty())
    return {};
  planner.emplace(signature.system);
  doubtful = findSingularBlocks(regions, offsets, doubtful, *planner);
  if (seeds.empty() && doubtful.empty())
    return {};
  // The guesses may have led into a branch that the solution does not take.
  planner->findInitialPoint();
  for (int &row : doubtful)
    row = regions.blockOf(row);
  llvm::append_range(seeds,
                     findSingularBlocks(regions, offsets, doubtful, *planner));
  return regions.enclose(seeds);
}

LogicalResult dae::addRunTimeArrays(AnalysisManager analyses,
                                    ArrayRequest request,
                                    SmallVectorImpl<RepairRecord> &records) {
  auto &signature = analyses.getAnalysis<SignatureMatrix>();
  bool isWellPosed = analyses.getAnalysis<Offsets>().isWellPosed();
  if (!signature.system.getOps<DerivativeArrayOp>().empty() ||
      !signature.system.getOps<StateSetOp>().empty())
    return success();
  std::optional<ArrayPlanner> planner;
  std::vector<GraphPart> parts;
  if (isWellPosed)
    parts = findParts(analyses, request, planner);
  else if (const auto &illPosed = analyses.getAnalysis<IllPosedParts>();
           illPosed.underdetermined.columns.empty())
    parts = connectedParts(signature, illPosed.overdetermined.rows);
  if (!parts.empty() && !planner)
    planner.emplace(signature.system);

  StringRef reason =
      !isWellPosed       ? "are more than their unknowns need"
      : request.isWanted ? "are of a high index"
      : request.undone.empty()
          ? "have a system Jacobian that is singular on their solution"
          : "have no repair whose pivot is sure to stay nonzero";
  std::vector<ArrayPlan> plans;
  for (GraphPart &part : parts) {
    std::optional<ArrayPlan> plan = planner->plan(part);
    // Redundant constraints leave a motion that the rest of the model decides.
    if (plan && !plan->ranks.undetermined.empty() && isWellPosed &&
        parts.size() == 1) {
      std::vector<GraphPart> whole = connectedParts(signature, part.rows);
      plan = whole.size() == 1 ? planner->plan(part = whole.front())
                               : std::nullopt;
    }
    if (plan && !plan->ranks.undetermined.empty()) {
      // In a branch, or if the model starts all the same, the run will tell.
      if (plan->ranks.numRedundant > 0 && plan->ranks.isClear &&
          !plan->hasBranches &&
          !(isWellPosed && repair::startsWell(signature.system)))
        return refuseUndetermined(signature, *plan);
      plan.reset();
    }
    // Such a branch may hold its own condition on the boundary, and then the
    // array would never see it change.
    if (!plan ||
        (request.undone.empty() ? plan->isFreerElsewhere && !request.isWanted
                                : !plan->ranks.isClear))
      continue;
    if (!plan->ranks.isClear)
      emitWarning(signature.equations[part.rows.front()].getLoc(),
                  "a rank decision in the derivative array of this equation is "
                  "unclear");
    records.push_back(describe(signature, part, *plan, reason));
    plans.push_back(std::move(*plan));
  }
  if (plans.empty())
    return success();
  ArrayWriter writer(signature);
  for (const ArrayPlan &plan : plans)
    writer.write(plan);
  writer.finish();
  return success();
}
