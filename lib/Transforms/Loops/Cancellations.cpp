//===- Cancellations.cpp - The simplest repair, once for each shape -------===//

#include "Cancellations.h"

#include "dae/Algebra/Fields.h"
#include "dae/Evaluation/ZeroTest.h"

using namespace dae;
using namespace dae::loops;

static constexpr size_t maxOthers = 8;

bool loops::cancelSums(System &system, SampledJacobian &jacobian,
                       ArrayRef<int> offsets) {
  const SparsePattern &pattern = jacobian.pattern;
  Terms &terms = system.terms;
  // A row with a varying entry cannot take part.
  SparsePattern constant(pattern.numColumns());
  for (int row = 0; row < pattern.numRows(); ++row) {
    bool isConstant = llvm::all_of(
        llvm::seq(pattern.rowStart(row), pattern.rowStart(row + 1)),
        [&](int k) { return jacobian.isConstant(row, k); });
    constant.addRow(isConstant ? pattern.row(row) : std::span<const int>());
  }
  std::vector<int> order = fillReducingRowOrder(constant);
  std::erase_if(order, [&](int row) { return constant.row(row).empty(); });
  auto rowAt = [&](int row) {
    SparseVector<Modular> entries;
    for (int k = pattern.rowStart(row); k < pattern.rowStart(row + 1); ++k)
      if (Modular value = jacobian.sample(row, k).residue.value;
          !value.isZero())
        entries.push_back({pattern.column(k), value});
    return entries;
  };

  // The samples only suggest a sum. The zero test decides on its shape.
  ZeroTest test(terms.builder);
  PerShape<int> cancelled;
  std::vector<std::pair<int, Term>> replacements;
  bool areAllSums = true;
  findDependentRows<ExactField<Modular>>(
      constant, order, rowAt,
      [&](int row, const SparseVector<Modular> &others) {
        areAllSums =
            areAllSums && others.size() <= maxOthers &&
            llvm::all_of(others, [&](const auto &other) {
              return offsets[other.index] == offsets[row] &&
                     (other.value == Modular(1) || -other.value == Modular(1));
            });
        if (!areAllSums)
          return;
        Term sum = system.equations[row].term;
        for (auto [other, multiplier] : others)
          sum = terms.combine(multiplier == Modular(1) ? Opcode::Sub
                                                       : Opcode::Add,
                              sum, system.equations[other].term);
        int shape = cancelled.get(sum, [&] {
          return terms.shapeOf(
              test.removeFalseDependences(terms[sum].expression));
        });
        areAllSums = shape != sum.shape && terms.numSteps() <= system.maxSteps;
        replacements.emplace_back(row, Term{shape, sum.first});
      });
  if (!areAllSums || replacements.empty())
    return false;
  for (auto [row, term] : replacements)
    system.equations[row].term = term;
  mlir::InFlightDiagnostic remark =
      emitRemark(system.equations[replacements.front().first].location);
  remark << "in its highest derivatives, this equation depends on others; a "
            "constant combination of them takes its place (lc)";
  if (replacements.size() > 1)
    remark << ", and likewise for " << replacements.size() - 1 << " more";
  return true;
}
