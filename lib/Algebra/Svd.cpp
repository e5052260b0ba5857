//===- Svd.cpp - Singular value decompositions ----------------------------===//

#include "Svd.h"

#include <Eigen/SVD>

dae::Svd::Svd(const Eigen::MatrixXd &matrix, bool withVectors) {
  Eigen::BDCSVD<Eigen::MatrixXd> svd(matrix,
                                     withVectors ? Eigen::ComputeFullV : 0);
  values = svd.singularValues();
  if (withVectors)
    rightVectors = svd.matrixV();
}
