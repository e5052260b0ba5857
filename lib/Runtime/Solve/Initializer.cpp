//===- Initializer.cpp - Consistent initialisation ------------------------===//

#include "dae/Runtime/Solve/Initializer.h"
#include "dae/Algebra/EchelonForm.h"
#include "dae/Algebra/Fields.h"
#include "dae/Algebra/Modular.h"
#include "dae/Graph/Matching.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

using namespace dae;
using namespace dae::runtime;

/// The relative error up to which a surplus condition agrees.
static constexpr double agreement = 1e-6;

static std::vector<int> sequence(int begin, int end) {
  std::vector<int> result(end - begin);
  std::iota(result.begin(), result.end(), begin);
  return result;
}

Initializer::Initializer(Instance &instance)
    : instance(instance), isUnknown(instance.model.variable_count) {
  const dae_model &model = instance.model;
  std::map<int, std::vector<int>> byRank;
  for (int j = 0; j < model.variable_count; ++j) {
    isUnknown[j] = dae_is_solved_initially(model.variable_kinds[j]) &&
                   model.variable_ranks[j] != DAE_RANK_OF_SLACK;
    if (isUnknown[j])
      byRank[model.variable_ranks[j]].push_back(j);
  }
  for (const auto &[rank, variables] : byRank)
    unknowns.insert(unknowns.end(), variables.begin(), variables.end());
}

void Initializer::chooseByStructure() {
  const dae_model &model = instance.model;
  // Keeping a guess is one more row, which holds that variable alone.
  SparsePattern pattern = solvablePattern(instance, isUnknown);
  int firstGuess = pattern.numRows();
  for (const int &variable : unknowns)
    pattern.addRow({&variable, 1});

  Matching matching(pattern.numRows(), model.variable_count);
  instance.matchUpdates(matching);
  extendMatching(pattern, matching, sequence(0, instance.firstUpdateRow()));
  extendMatching(pattern, matching,
                 sequence(model.equation_count, instance.firstRelationRow()));
  std::vector<int> sameRank;
  bool isComplete = matching.size() == std::ssize(unknowns);
  for (size_t k = 0; k < unknowns.size() && !isComplete; ++k) {
    sameRank.push_back(firstGuess + static_cast<int>(k));
    if (k + 1 == unknowns.size() || model.variable_ranks[unknowns[k + 1]] !=
                                        model.variable_ranks[unknowns[k]])
      extendMatching(pattern, matching, std::exchange(sameRank, {}));
  }

  choice = {};
  for (int row = 0; row < instance.firstRelationRow(); ++row)
    (matching.columnOf[row] == noIndex ? choice.surplus : choice.imposed)
        .push_back(row);
  for (int row = firstGuess; row < pattern.numRows(); ++row)
    if (matching.columnOf[row] != noIndex)
      choice.assumed.push_back(matching.columnOf[row]);

  // Another matching may leave more updates with their own variables.
  for (int k = 0; k < model.update_count; ++k)
    if (matching.rowOf[model.update_variables[k]] !=
        instance.firstUpdateRow() + k)
      return;
  for (int variable : choice.assumed)
    matching.rowOf[variable] = noIndex;
  matching.columnOf.resize(firstGuess);
  choice.matching = std::move(matching);
}

void Initializer::chooseByRank() {
  const dae_model &model = instance.model;
  EchelonForm<FloatingField> echelon(model.variable_count);
  auto size = [](const SparseEntry<double> &entry) {
    return std::abs(entry.value);
  };
  auto addIfIndependent = [&](const SparseVector<double> &row,
                              double threshold) {
    auto reduction = echelon.reduce(row);
    if (reduction.remainder.empty())
      return false;
    size_t pivot = bestPosition(reduction.remainder, size);
    if (size(reduction.remainder[pivot]) <=
        threshold * size(row[bestPosition(row, size)]))
      return false;
    echelon.addPivot(std::move(reduction), pivot, 0);
    return true;
  };

  std::vector<int> rows =
      fillReducingRowOrder(solvablePattern(instance, isUnknown));
  std::erase_if(rows, [&](int row) { return row >= model.equation_count; });
  for (int row : sequence(model.equation_count, instance.firstRelationRow()))
    rows.push_back(row);
  choice = {};
  for (int row : rows) {
    std::span<const double> values = instance.evaluateRow(row);
    SparseVector<double> gradient;
    size_t result = 0;
    for (int variable : instance.partialVariables(row))
      if (double partial = values[++result];
          isUnknown[variable] && std::isfinite(partial))
        gradient.push_back({variable, partial * instance.scale(variable)});
    // An equation with a slack may be redundant.
    bool isEquation = row < model.equation_count &&
                      std::ranges::none_of(
                          instance.partialVariables(row),
                          [&](int j) {
                            return model.variable_ranks[j] == DAE_RANK_OF_SLACK;
                          });
    bool isIndependent = addIfIndependent(gradient, isEquation ? 0 : 1e-9);
    (isIndependent ? choice.imposed : choice.surplus).push_back(row);
  }
  for (double threshold : {1e-3, 0.0})
    for (int variable : unknowns)
      if (echelon.rank() < static_cast<int>(unknowns.size()) &&
          addIfIndependent({{variable, 1}}, threshold))
        choice.assumed.push_back(variable);
}

/// For each variable, the size of the terms that it is computed from, as far as
/// that is below its scale. A value that should be zero has their rounding.
std::vector<double> Initializer::findContexts() {
  std::vector<double> contexts(instance.x.size());
  for (int sweep = 0; sweep < 4; ++sweep) {
    for (int row : choice.imposed) {
      std::span<const double> partials = instance.evaluateRow(row).subspan(1);
      std::span<const int> variables = instance.partialVariables(row);
      double terms = 0;
      for (size_t k = 0; k < variables.size(); ++k)
        terms +=
            std::abs(partials[k]) * std::max(std::abs(instance.x[variables[k]]),
                                             contexts[variables[k]]);
      for (size_t k = 0; k < variables.size(); ++k)
        if (int j = variables[k]; partials[k] != 0)
          contexts[j] =
              std::max(contexts[j], std::fmin(instance.scale(j),
                                              terms / std::abs(partials[k])));
    }
  }
  return contexts;
}

Failure Initializer::checkSurplus() {
  std::vector<double> contexts;
  std::vector<int> violated;
  for (int row : choice.surplus) {
    auto agrees = [&](auto floorOf) {
      std::span<const double> values = instance.evaluateRow(row);
      double size = 0;
      size_t result = 0;
      for (int variable : instance.partialVariables(row))
        size += std::abs(values[++result]) * (std::abs(instance.x[variable]) +
                                              agreement * floorOf(variable));
      return values[0] == 0 || std::abs(values[0]) <= agreement * size;
    };
    if (agrees([](int) { return 0; }))
      continue;
    if (contexts.empty())
      contexts = findContexts();
    if (!agrees([&](int j) {
          return std::max(contexts[j], 1e-3 * instance.scale(j));
        }))
      violated.push_back(row);
  }
  isInConflict = !violated.empty();
  return isInConflict ? describeConflict(violated) : Failure();
}

BlockSolver &Initializer::planChoice() {
  singular.clear();
  if (choice.matching) {
    solver = std::make_unique<BlockSolver>(instance, *choice.matching);
    return *solver;
  }
  std::vector<bool> unknown = isUnknown;
  for (int variable : choice.assumed)
    unknown[variable] = false;
  solver = std::make_unique<BlockSolver>(instance, choice.imposed, unknown);
  return *solver;
}

/// Carries the solution of the simplified equations as far towards the actual
/// ones as it goes, and leaves it as the guess.
void Initializer::followHomotopy() {
  std::span kinds(instance.model.variable_kinds, instance.x.size());
  size_t lambda = std::ranges::find(kinds, DAE_HOMOTOPY) - kinds.begin();
  if (lambda == kinds.size())
    return;
  BlockSolver &blocks = planChoice();
  std::vector<double> reached = instance.x;
  instance.x[lambda] = 0;
  if (!blocks.solve()) {
    reached = instance.x;
    for (double step = 0.125; step > 1e-3 && reached[lambda] < 1;) {
      instance.x = reached;
      instance.x[lambda] = std::min(reached[lambda] + step, 1.0);
      if (blocks.solve())
        step /= 4;
      else
        reached = instance.x;
    }
  }
  instance.x = reached;
  instance.x[lambda] = 1;
}

Failure Initializer::solveChoice() {
  isInConflict = false;
  BlockSolver &blocks = planChoice();
  if (Failure failure = blocks.solve())
    return failure;
  singular = blocks.singularBlocks();
  return checkSurplus();
}

Newton Initializer::wholeSystem() {
  std::vector<int> columns = unknowns;
  std::ranges::sort(columns);
  return {instance, sequence(0, instance.firstRelationRow()), columns};
}

/// A block may have found a root that a surplus condition rules out. A guess of
/// zero, as all derivatives have, says nothing about which root is meant.
bool Initializer::tryOtherRoots(const std::vector<double> &guess) {
  constexpr size_t maxSize = 1000;
  constexpr int maxAttempts = 16;
  uint64_t seed = 0;
  for (int attempt = 0; attempt < maxAttempts && unknowns.size() <= maxSize;
       ++attempt) {
    instance.x = guess;
    for (int variable : unknowns)
      if (guess[variable] == 0)
        instance.x[variable] =
            std::pow(1.5, attempt) * instance.scale(variable) *
            (static_cast<double>(scramble(++seed) >> 11) * 0x1p-52 - 1);
    for (int variable : choice.assumed)
      instance.x[variable] = guess[variable];
    if (!solveChoice())
      return true;
  }
  return false;
}

Message Initializer::describeConflict(const std::vector<int> &rows) const {
  Message message{
      Severity::Error,
      "the initial conditions are inconsistent: no point satisfies them all",
      instance.model.row_sources[rows.back()]};
  instance.addRowNotes(message, rows);
  message.notes.push_back({"remove one of these conditions; 'daec analyze' "
                           "lists the variables that may be given start values",
                           ""});
  return message;
}

/// From a point that is near a solution.
Failure Initializer::solveByRank(const std::vector<double> &guess) {
  chooseByRank();
  std::vector<double> fitted = instance.x;
  for (int variable : choice.assumed)
    instance.x[variable] = guess[variable];
  if (!solveChoice())
    return std::nullopt;
  instance.x = fitted;
  return solveChoice();
}

Failure Initializer::run() {
  std::vector<double> guess = instance.x;
  // The structure says little about a derivative array, and a singular choice
  // may lead far from the guesses.
  bool hasArrays = std::ranges::any_of(
      std::span(instance.model.variable_ranks, guess.size()),
      [](int rank) { return rank >= DAE_RANK_OF_FREE; });
  if (hasArrays && wholeSystem().plunge() && !solveByRank(guess))
    return std::nullopt;
  instance.x = guess;
  chooseByStructure();
  followHomotopy();
  Failure failure = solveChoice();
  bool hadChoice = !choice.surplus.empty() || !assumedVariables().empty();
  if (!failure && !hasArrays && (singular.empty() || !hadChoice))
    return failure;

  bool wasInConflict = isInConflict;
  if (Newton all = wholeSystem(); failure && !all.iterate()) {
    std::vector<int> unsatisfied = all.unsatisfiedRows();
    for (int variable : unknowns)
      instance.x[variable] = guess[variable];
    if (!all.iterate() && !(wasInConflict && tryOtherRoots(guess)))
      return wasInConflict && !unsatisfied.empty()
                 ? describeConflict(unsatisfied)
                 : failure;
  }

  return solveByRank(guess);
}

std::vector<int> Initializer::assumedVariables() const {
  std::vector<int> variables = choice.assumed;
  std::erase_if(variables, [&](int j) {
    return instance.model.variable_kinds[j] == DAE_PRE ||
           instance.model.variable_ranks[j] == DAE_RANK_OF_FREE;
  });
  return variables;
}
