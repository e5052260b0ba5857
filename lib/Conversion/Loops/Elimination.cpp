//===- Elimination.cpp - The small system that the integrator sees --------===//

#include "Elimination.h"

#include "dae/Analysis/InitialSystem.h"
#include "dae/Dialect/SystemEditor.h"
#include "dae/Graph/BlockTriangular.h"

using namespace dae;
using namespace dae::loops;

/// A variable that others read stays an unknown if it depends on more than this
/// many. Otherwise a running sum would make the Jacobian dense.
static constexpr int maxInlinedDependences = 48;
/// Each level costs `complete` a loop for each shape.
static constexpr int maxLevel = 32;

namespace {
/// A shape, solved for one of its leaves.
struct Solution {
  int formula = noIndex;
  /// Says that the coefficient is not zero.
  AssertOp guard;
};

class Eliminator {
public:
  Eliminator(System &system, const Reduction &reduction)
      : system(system), terms(system.terms), builder(terms.builder),
        editor(builder), reduction(reduction), variables(reduction.variables),
        isKept(variables.size()), formulas(variables.size()),
        inlined(variables.size()), levels(variables.size()) {}

  FailureOr<Elimination> run();

private:
  int variableOf(Term term, const Leaf &leaf) const {
    return leaf.kind == Leaf::Kind::Unknown
               ? variables.of(terms.indexOf(term, leaf), leaf.order)
               : noIndex;
  }
  int rateOf(const Reduction::Link &link) const {
    return variables.of(variables[link.state].first,
                        variables[link.state].second + 1);
  }
  bool isLong(Term term) const { return terms[term].steps.size() > longShape; }
  LogicalResult order();
  Solution solve(int shape, size_t leaf);
  void findFormula(int row);
  Term inlineInto(Term term);
  LogicalResult inlineFormulas();
  Elimination collect();

  System &system;
  Terms &terms;
  ExpressionBuilder &builder;
  SystemEditor editor;
  const Reduction &reduction;
  const Variables &variables;
  SparsePattern reads;
  Matching matching;
  SparsePattern blocks;
  DenseMap<std::pair<int, size_t>, Solution> solutions;
  DenseMap<Value, AssertOp> guards;
  /// For each variable.
  std::vector<bool> isKept;
  std::vector<Term> formulas;
  std::vector<Term> inlined;
  std::vector<int> levels;
};
} // namespace

LogicalResult Eliminator::order() {
  std::vector<bool> isState(variables.size());
  int numStates = 0;
  for (const Reduction::Link &link : reduction.links) {
    isKept[link.state] = true;
    isState[link.state] = link.isActive;
    numStates += link.isActive;
  }
  SparsePattern solvable(variables.size());
  reads = solvable;
  for (const Statement &equation : system.equations) {
    for (const Leaf &leaf : terms[equation.term].leaves) {
      int variable = variableOf(equation.term, leaf);
      if (variable == noIndex || isState[variable])
        continue;
      reads.addEntry(variable);
      if (leaf.isSolvable)
        solvable.addEntry(variable);
    }
    reads.finishRow();
    solvable.finishRow();
  }
  matching = maximumMatching(solvable);
  if (matching.size() != solvable.numRows() ||
      matching.size() + numStates != variables.size())
    return emitError(system.getOp().getLoc(),
                     "the reduced equations do not match the unknowns");
  blocks = triangularBlocks(reads, matching);
  return llvm::success();
}

Solution Eliminator::solve(int number, size_t position) {
  const Shape &shape = terms[number];
  const Leaf &leaf = shape.leaves[position];
  Value coefficient = terms.gradient(number)[position];
  if (leaf.isInCondition || isLiteralZero(coefficient))
    return {};
  Solution solution;
  if (builder.isVarying(coefficient)) {
    // Under another choice of states, the equation may determine something
    // else.
    if (!reduction.pivots.empty() ||
        llvm::is_contained(subexpressions(coefficient, isRuntimeVariable),
                           leaf.value))
      return {};
  } else if (!constantOf(coefficient)) {
    auto [guard, isNew] = guards.try_emplace(coefficient);
    if (isNew && terms[terms.shared(coefficient)].leaves.empty())
      editor.requireNonzeroCoefficient(coefficient);
    else if (isNew)
      editor.requireNonzero(
          coefficient,
          "a coefficient that the model was compiled to divide by is zero");
    if (isNew)
      guard->second =
          llvm::dyn_cast<AssertOp>(system.getOp().getBody()->back());
    if (guard->second &&
        llvm::is_contained(subexpressions(guard->second.getCondition()),
                           coefficient))
      solution.guard = guard->second;
  }
  Substitution atZero(builder);
  for (const Leaf &other : shape.leaves)
    atZero.map(other.value, &other == &leaf ? builder.integer(0) : other.value);
  const Rational *factor = constantOf(coefficient);
  solution.formula = terms.shapeOf(
      factor ? builder.mul(builder.constant(Rational(-1) / *factor),
                           atZero(shape.expression))
             : builder.neg(builder.div(atZero(shape.expression), coefficient)));
  return solution;
}

/// The row has a block to itself.
void Eliminator::findFormula(int row) {
  int variable = matching.columnOf[row];
  int level = 1;
  for (int other : reads.row(row))
    if (other != variable)
      level = std::max(level, levels[other] + 1);
  if (isKept[variable] || level > maxLevel)
    return;
  auto [term, location] = system.equations[row];
  ArrayRef<Leaf> leaves = terms[term].leaves;
  size_t position = llvm::find_if(leaves,
                                  [&](const Leaf &leaf) {
                                    return variableOf(term, leaf) == variable;
                                  }) -
                    leaves.begin();
  auto [entry, isNew] = solutions.try_emplace({term.shape, position});
  if (isNew)
    entry->second = solve(term.shape, position);
  Solution &solution = entry->second;
  if (solution.formula == noIndex)
    return;
  formulas[variable] = {solution.formula, term.first};
  levels[variable] = level;
  if (!solution.guard)
    return;
  Term holds = terms.view(term, solution.guard.getCondition());
  system.assertions.push_back({solution.guard, {holds, location}});
  // One assertion serves all rows that share the coefficient.
  if (terms[holds].leaves.empty())
    solution.guard = nullptr;
}

Term Eliminator::inlineInto(Term term) {
  return terms.substitute(term, [&](const Leaf &leaf, int index) {
    return leaf.kind == Leaf::Kind::Unknown
               ? inlined[variables.of(index, leaf.order)]
               : Term();
  });
}

LogicalResult Eliminator::inlineFormulas() {
  // Backwards: which variables the integrator's equations need, and which of
  // them feed other equations and not just a link.
  std::vector<bool> isNeeded(variables.size());
  std::vector<bool> isShared(variables.size());
  for (const Reduction::Link &link : reduction.links)
    isNeeded[rateOf(link)] = true;
  for (int row : llvm::reverse(blocks.entryColumns())) {
    int variable = matching.columnOf[row];
    // The pieces of a long formula cannot read what `complete` has written.
    if (!formulas[variable] || isLong(formulas[variable]))
      isNeeded[variable] = true;
    if (isNeeded[variable])
      for (int other : reads.row(row))
        if (other != variable)
          isNeeded[other] = isShared[other] = true;
  }
  for (int row : blocks.entryColumns()) {
    int variable = matching.columnOf[row];
    Term &formula = formulas[variable];
    if (!formula || !isNeeded[variable])
      continue;
    Term whole = inlineInto(formula);
    if (isShared[variable] &&
        (isLong(whole) ||
         llvm::count_if(terms[whole].leaves, std::mem_fn(&Leaf::isSolvable)) >
             maxInlinedDependences))
      formula = whole = {};
    else if (isLong(formula))
      formula = whole;
    inlined[variable] = whole;
    if (failed(system.checkSize()))
      return llvm::failure();
  }
  return llvm::success();
}

Elimination Eliminator::collect() {
  Elimination result;
  std::array<std::vector<int>, maxLevel + 1> byLevel;
  for (auto [row, equation] : llvm::enumerate(system.equations)) {
    if (int variable = matching.columnOf[row]; formulas[variable]) {
      byLevel[levels[variable]].push_back(variable);
      continue;
    }
    result.constraints.push_back(static_cast<int>(row));
    result.residuals.push_back(inlineInto(equation.term));
  }
  for (const Reduction::Link &link : reduction.links) {
    auto [unknown, order] = variables[link.state];
    Term rate = inlined[rateOf(link)];
    result.residuals.push_back(rate ? rate : terms.unknown(unknown, order + 1));
  }
  for (const std::vector<int> &level : byLevel) {
    for (int variable : level) {
      result.eliminated.push_back(variable);
      result.formulas.push_back(formulas[variable]);
      result.levels.push_back(levels[variable]);
    }
  }
  for (bool isEliminated : {false, true})
    for (int variable = 0; variable < variables.size(); ++variable)
      if (static_cast<bool>(formulas[variable]) == isEliminated)
        result.variables.push_back(variable);
  result.numUnknowns =
      variables.size() - static_cast<int>(result.eliminated.size());
  return result;
}

FailureOr<Elimination> Eliminator::run() {
  if (failed(order()))
    return llvm::failure();
  for (int block = 0; block < blocks.numRows(); ++block)
    if (blocks.row(block).size() == 1)
      findFormula(blocks.row(block).front());
  if (failed(inlineFormulas()))
    return llvm::failure();
  Elimination result = collect();
  if (failed(system.checkSize()))
    return llvm::failure();
  return result;
}

FailureOr<Elimination> Elimination::of(System &system,
                                       const Reduction &reduction) {
  return Eliminator(system, reduction).run();
}
