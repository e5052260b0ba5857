//===- SolverVector.h - The vectors that SUNDIALS works on ------*- C++ -*-===//

#ifndef DAE_LIB_RUNTIME_INTEGRATE_SOLVERVECTOR_H
#define DAE_LIB_RUNTIME_INTEGRATE_SOLVERVECTOR_H

#include <memory>
#include <nvector/nvector_serial.h>
#include <span>

namespace dae::runtime {

inline std::span<double> entriesOf(N_Vector vector) {
  return {NV_DATA_S(vector), static_cast<size_t>(NV_LENGTH_S(vector))};
}

/// A serial vector of zeros. It and its clones have our own loops for what is
/// done in every step, since Debian's SUNDIALS is built without optimisation.
///
/// Its weighted norm is the largest term, since in a mean one unknown could
/// hide among many. The last weight is a term by itself: it stands for an error
/// that was measured elsewhere. If it is negative, it grows with each use.
class SolverVector {
public:
  SolverVector(int size, SUNContext context);

  operator N_Vector() const { return vector.get(); }
  std::span<double> entries() const { return entriesOf(vector.get()); }

private:
  std::unique_ptr<_generic_N_Vector, decltype(&N_VDestroy)> vector;
};

bool areFinite(std::span<const double> values);

/// The largest of `abs(values[j] * weights[j])`, or infinity if one is NaN.
double largestTerm(std::span<const double> values,
                   std::span<const double> weights);
/// The same as `largest`, and where it is; `noIndex` if it is zero.
int findLargestTerm(std::span<const double> values,
                    std::span<const double> weights, double &largest);

} // namespace dae::runtime

#endif // DAE_LIB_RUNTIME_INTEGRATE_SOLVERVECTOR_H
