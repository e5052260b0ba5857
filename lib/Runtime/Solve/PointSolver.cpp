//===- PointSolver.cpp - Everything else from the states ------------------===//

#include "dae/Runtime/Solve/PointSolver.h"

#include "dae/Runtime/Solve/SearchLimits.h"

#include <algorithm>
#include <numeric>
#include <utility>

using namespace dae;
using namespace dae::runtime;

PointSolver::PointSolver(Instance &instance)
    : instance(instance), states(instance) {}

/// The `initial` blocks serve, if the initial conditions just give the states.
void PointSolver::planBlocks(std::unique_ptr<BlockSolver> initial) {
  const dae_model &model = instance.model;
  std::vector<bool> unknown(model.variable_count);
  for (int j = 0; j < model.variable_count; ++j)
    unknown[j] = model.variable_kinds[j] == DAE_UNKNOWN ||
                 model.variable_kinds[j] == DAE_DISCRETE;
  for (int link : states.activeLinks())
    unknown[model.link_states[link]] = false;
  blocks = std::move(initial);
  hasInitialBlocks = blocks && blocks->dropConditions(unknown);
  if (hasInitialBlocks)
    return;
  blocks.reset();
  std::vector<int> rows(model.equation_count);
  std::iota(rows.begin(), rows.end(), 0);
  blocks = std::make_unique<BlockSolver>(instance, rows, unknown);
}

bool PointSolver::chooseStates() {
  bool changed = states.update();
  if (changed || !blocks)
    planBlocks(nullptr);
  return changed;
}

Failure PointSolver::initialize(Initializer &initializer, const Logger &log) {
  if (Failure failure = initializer.run())
    return failure;
  if (std::vector<int> assumed = initializer.assumedVariables();
      !assumed.empty())
    log({Severity::Remark,
         "the initial conditions are too few, so they are completed from the "
         "guesses for " +
             instance.listVariables(assumed),
         instance.model.variable_sources[assumed.front()]});
  states.update();
  planBlocks(initializer.takeSolver());
  return std::nullopt;
}

Failure PointSolver::checkRegularity(const Initializer &initializer,
                                     const Logger &log) {
  std::vector<Subsystem> singular;
  if (!hasInitialBlocks)
    singular = blocks->singularBlocks();
  if (singular.empty())
    singular = blocks->commonBlocks(initializer.singularBlocks());
  auto describe = [&](Severity severity, const std::string &text,
                      const Subsystem &block) {
    Message message{severity, text + instance.listVariables(block.columns),
                    instance.model.row_sources[block.rows.front()]};
    instance.addRowNotes(message, block.rows);
    return message;
  };
  if (!singular.empty()) {
    Message failure =
        describe(Severity::Error,
                 "the system Jacobian is singular at the "
                 "consistent initial point, though not "
                 "everywhere; there the equations do not determine ",
                 singular.front());
    if (std::cmp_greater(instance.model.equation_count, maxTestedSize))
      failure.notes.push_back({"daec repairs that only in a block of up to " +
                                   std::to_string(maxTestedSize) +
                                   " equations, and in a model of over " +
                                   std::to_string(maxSearchedSize) +
                                   " only with the method 'derivative-array'",
                               ""});
    return describeChangeOfIndex(singular.front()).value_or(failure);
  }
  for (const Subsystem &block : initializer.singularBlocks())
    log(describe(Severity::Warning,
                 "the initial conditions are singular, and may not determine ",
                 block));
  return std::nullopt;
}

Failure PointSolver::refine() {
  complete();
  bool hasAlgebraicUnknowns = instance.model.constraint_count > 0;
  if (!hasAlgebraicUnknowns &&
      std::ranges::all_of(instance.x,
                          [](double value) { return std::isfinite(value); }))
    return std::nullopt;
  return blocks->refine();
}

Failure PointSolver::solve() {
  if (!hasArrays())
    return blocks->solve();
  // An array's choice may be singular in a new branch. So it is made again in
  // that branch, at the values from before.
  std::vector<double> before = instance.x;
  Failure failure = blocks->solve();
  std::vector<double> solved = instance.x;
  for (size_t j = 0; j < before.size(); ++j)
    if (instance.model.variable_kinds[j] == DAE_UNKNOWN)
      instance.x[j] = before[j];
  if (chooseStates())
    return blocks->solve();
  instance.x = solved;
  return failure;
}

/// The ranks may hold on the solution alone, so a doubt needs an exact point.
Failure PointSolver::checkArrays() {
  auto check = [&]() -> Failure {
    for (const ArraySelection &array : states.getArrays())
      if (Failure failure = array.checkRanks())
        return failure;
    return std::nullopt;
  };
  if (!check())
    return std::nullopt;
  if (Failure failure = refine())
    return failure;
  chooseStates();
  return check();
}

double PointSolver::longestStep() const {
  double longest = INFINITY;
  for (const ArraySelection &array : states.getArrays())
    longest = std::min(longest, array.longestStep());
  return longest;
}

Failure PointSolver::describeChangeOfIndex(const Subsystem &block) const {
  const dae_model &model = instance.model;
  const std::vector<int> &rows = block.rows;
  auto branch = std::ranges::find_if(rows, [&](int row) {
    return std::ranges::any_of(instance.reads.row(row), [&](int j) {
      return model.variable_kinds[j] == DAE_RELATION ||
             model.variable_kinds[j] == DAE_DISCRETE;
    });
  });
  if (branch == rows.end())
    return std::nullopt;
  Message message{Severity::Error,
                  "at time " + formatNumber(instance.time) +
                      ", the branch that this equation takes changes the "
                      "index: the equations no longer determine " +
                      instance.listVariables(block.columns),
                  model.row_sources[*branch]};
  instance.addRowNotes(message, rows);
  return message;
}

Failure PointSolver::findChangeOfIndex() {
  for (const Subsystem &block : blocks->singularBlocks())
    if (Failure failure = describeChangeOfIndex(block))
      return failure;
  return std::nullopt;
}
