//===- IdaVector.cpp - IDA's vectors --------------------------------------===//

#include "IdaVector.h"

#include <algorithm>
#include <array>
#include <cmath>

/// `result[j] = entry(j)`, where the entry may read the result.
template <typename Entry>
static void assign(N_Vector result, Entry entry) {
  double *out = NV_DATA_S(result);
  for (sunindextype j = 0, size = NV_LENGTH_S(result); j < size; ++j)
    out[j] = entry(j);
}

template <typename Entry>
static double rootMeanSquare(sunindextype size, Entry entry) {
  // Separate sums do not wait for each other.
  std::array<double, 4> sums{};
  sunindextype j = 0;
  for (; j + 4 <= size; j += 4)
    for (int k = 0; k < 4; ++k)
      sums[k] += entry(j + k) * entry(j + k);
  for (; j < size; ++j)
    sums[0] += entry(j) * entry(j);
  return std::sqrt((sums[0] + sums[1] + sums[2] + sums[3]) /
                   static_cast<double>(size));
}

static void linearSum(double a, N_Vector x, double b, N_Vector y,
                      N_Vector result) {
  const double *first = NV_DATA_S(x);
  const double *second = NV_DATA_S(y);
  double *out = NV_DATA_S(result);
  // The compiler's own check for overlap would send these to a scalar loop.
  if (result == x)
    assign(result, [=](auto j) { return a * out[j] + b * second[j]; });
  else if (result == y)
    assign(result, [=](auto j) { return a * first[j] + b * out[j]; });
  else
    assign(result, [=](auto j) { return a * first[j] + b * second[j]; });
}

static void scale(double factor, N_Vector x, N_Vector result) {
  const double *in = NV_DATA_S(x);
  double *out = NV_DATA_S(result);
  if (result == x)
    assign(result, [=](auto j) { return factor * out[j]; });
  else
    assign(result, [=](auto j) { return factor * in[j]; });
}

static void fill(double value, N_Vector result) {
  std::fill_n(NV_DATA_S(result), NV_LENGTH_S(result), value);
}

static double norm(N_Vector x, N_Vector weights) {
  return rootMeanSquare(
      NV_LENGTH_S(x), [in = NV_DATA_S(x), weight = NV_DATA_S(weights)](auto j) {
        return in[j] * weight[j];
      });
}

static double maskedNorm(N_Vector x, N_Vector weights, N_Vector mask) {
  return rootMeanSquare(NV_LENGTH_S(x),
                        [in = NV_DATA_S(x), weight = NV_DATA_S(weights),
                         counts = NV_DATA_S(mask)](auto j) {
                          double term = in[j] * weight[j];
                          return counts[j] > 0 ? term : 0;
                        });
}

N_Vector dae::runtime::makeIdaVector(int size, SUNContext context) {
  N_Vector vector = N_VNew_Serial(size, context);
  vector->ops->nvlinearsum = linearSum;
  vector->ops->nvscale = scale;
  vector->ops->nvconst = fill;
  vector->ops->nvwrmsnorm = norm;
  vector->ops->nvwrmsnormmask = maskedNorm;
  fill(0, vector);
  return vector;
}
