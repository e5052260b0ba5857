//===- IterationMatrix.h - The matrix of IDA's Newton iteration -----------===//

#ifndef DAE_LIB_RUNTIME_ITERATIONMATRIX_H
#define DAE_LIB_RUNTIME_ITERATIONMATRIX_H

#include "dae/Runtime/Model.h"
#include "dae/Runtime/SparseLu.h"

#include <optional>
#include <sundials/sundials_linearsolver.h>

namespace dae::runtime {

/// Its rows are the constraints, the active links, and last the clock's.
class IterationMatrix {
public:
  IterationMatrix(const dae_model &model, SUNContext context);
  IterationMatrix(const IterationMatrix &) = delete;
  IterationMatrix &operator=(const IterationMatrix &) = delete;
  ~IterationMatrix();

  void layOut(const std::vector<int> &activeLinks);
  bool isLaidOut() const { return lu.has_value(); }
  /// `rateFactor` is the derivative of a state's rate by the state.
  void fill(std::span<const double> modelJacobian, double rateFactor);

  /// For IDA. The matrix is only a handle; the solver factors what `fill` gave.
  SUNMatrix matrix;
  SUNLinearSolver solver;

private:
  /// `sign * modelJacobian[source]`, plus the factor at the rate of a state.
  struct Entry {
    int source;
    double sign;
    bool isRate;
  };

  const dae_model &model;
  /// Column by column.
  std::vector<Entry> entries;
  std::vector<double> values;
  std::optional<SparseLu> lu;
};

} // namespace dae::runtime

#endif // DAE_LIB_RUNTIME_ITERATIONMATRIX_H
