//===- SampledJacobian.h - The system Jacobian at a random point ----------===//

#ifndef DAE_TRANSFORMS_LOOPS_SAMPLEDJACOBIAN_H
#define DAE_TRANSFORMS_LOOPS_SAMPLEDJACOBIAN_H

#include "dae/Analysis/Loops/System.h"
#include "dae/Evaluation/PointSample.h"

namespace dae::loops {

/// A matrix of samples.
struct SampledMatrix {
  /// False where rounding or an identity may hide a dependence, too.
  bool hasIndependentRows() const;

  SparsePattern pattern;
  std::vector<PointSample> entries;
};

/// Has a row for each equation. Its entries are built when they are asked for.
class SampledJacobian {
public:
  /// `leaves` says for each entry by which leaf of its equation it is taken.
  SampledJacobian(System &system, SparsePattern pattern,
                  std::vector<int> leaves)
      : pattern(std::move(pattern)), system(system), terms(system.terms),
        leaves(std::move(leaves)) {}

  Term termOf(int row, int entry);
  bool isConstant(int row, int entry) {
    return !terms.builder.isVarying(partialOf(row, entry));
  }
  PointSample sample(int row, int entry) { return sample(termOf(row, entry)); }

  const SparsePattern pattern;

private:
  Value partialOf(int row, int entry) {
    return terms.gradient(system.equations[row].term.shape)[leaves[entry]];
  }
  PointSample sample(Term term);
  PointSample sample(const Leaf &leaf, int index);

  System &system;
  Terms &terms;
  std::vector<int> leaves;
  PointSampler shared;
  std::vector<PointSample> scratch;
  /// Filled in order, as far as they are needed.
  std::vector<PointSample> relations;
};

} // namespace dae::loops

#endif // DAE_TRANSFORMS_LOOPS_SAMPLEDJACOBIAN_H
