//===- Svd.h - Singular value decompositions --------------------*- C++ -*-===//
//
// Eigen's is slow to compile, so it is instantiated once.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_LIB_ALGEBRA_SVD_H
#define DAE_LIB_ALGEBRA_SVD_H

#include <Eigen/Core>

namespace dae {

struct Svd {
  /// `matrix` must not be empty.
  Svd(const Eigen::MatrixXd &matrix, bool withVectors);

  /// Descending.
  Eigen::VectorXd values;
  Eigen::MatrixXd rightVectors;
};

} // namespace dae

#endif // DAE_LIB_ALGEBRA_SVD_H
