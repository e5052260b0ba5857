//===- SolverVector.cpp - The vectors that SUNDIALS works on --------------===//

#include "SolverVector.h"
#include "Wide.h"

#include "dae/Graph/SparsePattern.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

using namespace dae;
using namespace dae::runtime;

/// Separate sums and maxima do not wait for each other.
static constexpr size_t numLanes = 8;
using Lanes = std::array<double, numLanes>;

/// Calls `add(lane, j)` for each j below `size`.
template <typename Add>
[[gnu::always_inline]] static inline void inLanes(size_t size, Add add) {
  size_t j = 0;
  for (; j + numLanes <= size; j += numLanes)
    for (size_t lane = 0; lane < numLanes; ++lane)
      add(lane, j + lane);
  for (; j < size; ++j)
    add(0, j);
}

static double sumOf(const Lanes &lanes) {
  return ((lanes[0] + lanes[4]) + (lanes[1] + lanes[5])) +
         ((lanes[2] + lanes[6]) + (lanes[3] + lanes[7]));
}

/// `result[j] = entry(j)`, where the entry may read `result[j]` and no other.
template <typename Entry>
[[gnu::always_inline]] static inline void assign(N_Vector result, Entry entry) {
  double *out = NV_DATA_S(result);
  sunindextype size = NV_LENGTH_S(result);
  DAE_INDEPENDENT
  for (sunindextype j = 0; j < size; ++j)
    out[j] = entry(j);
}

DAE_WIDE static void linearSum(double a, N_Vector x, double b, N_Vector y,
                               N_Vector result) {
  const double *first = NV_DATA_S(x);
  const double *second = NV_DATA_S(y);
  assign(result, [=](auto j) { return a * first[j] + b * second[j]; });
}

DAE_WIDE static void scale(double factor, N_Vector x, N_Vector result) {
  const double *in = NV_DATA_S(x);
  assign(result, [=](auto j) { return factor * in[j]; });
}

DAE_WIDE static void multiply(N_Vector x, N_Vector y, N_Vector result) {
  const double *first = NV_DATA_S(x);
  const double *second = NV_DATA_S(y);
  assign(result, [=](auto j) { return first[j] * second[j]; });
}

DAE_WIDE static void divide(N_Vector x, N_Vector y, N_Vector result) {
  const double *first = NV_DATA_S(x);
  const double *second = NV_DATA_S(y);
  assign(result, [=](auto j) { return first[j] / second[j]; });
}

DAE_WIDE static void takeMagnitudes(N_Vector x, N_Vector result) {
  const double *in = NV_DATA_S(x);
  assign(result, [=](auto j) { return std::abs(in[j]); });
}

DAE_WIDE static void invert(N_Vector x, N_Vector result) {
  const double *in = NV_DATA_S(x);
  assign(result, [=](auto j) { return 1 / in[j]; });
}

DAE_WIDE static void fill(double value, N_Vector result) {
  assign(result, [=](auto) { return value; });
}

DAE_WIDE static double dot(N_Vector x, N_Vector y) {
  const double *first = NV_DATA_S(x);
  const double *second = NV_DATA_S(y);
  Lanes sums{};
  inLanes(NV_LENGTH_S(x),
          [&](size_t lane, size_t j) { sums[lane] += first[j] * second[j]; });
  return sumOf(sums);
}

namespace {
struct Terms {
  static constexpr int capacity = 7;
  std::array<double, capacity> factors;
  std::array<const double *, capacity> vectors;
  int count = 0;
};
} // namespace

template <size_t... K>
[[gnu::always_inline]] static inline void
assignSum(const Terms &terms, N_Vector result, std::index_sequence<K...>) {
  assign(result, [terms](auto j) {
    return (... + (terms.factors[K] * terms.vectors[K][j]));
  });
}

DAE_WIDE static void assignSum(const Terms &terms, N_Vector result) {
  switch (terms.count) {
  case 0:
    return fill(0, result);
  case 1:
    return assignSum(terms, result, std::make_index_sequence<1>());
  case 2:
    return assignSum(terms, result, std::make_index_sequence<2>());
  case 3:
    return assignSum(terms, result, std::make_index_sequence<3>());
  case 4:
    return assignSum(terms, result, std::make_index_sequence<4>());
  case 5:
    return assignSum(terms, result, std::make_index_sequence<5>());
  case 6:
    return assignSum(terms, result, std::make_index_sequence<6>());
  default:
    return assignSum(terms, result, std::make_index_sequence<7>());
  }
}

/// In one pass for every few vectors. Only the first may be the result.
static int combine(int count, double *factors, N_Vector *vectors,
                   N_Vector result) {
  Terms terms;
  for (int k = 0; k < count; ++k) {
    if (factors[k] == 0)
      continue;
    if (terms.count == Terms::capacity) {
      assignSum(terms, result);
      terms = {{1}, {NV_DATA_S(result)}, 1};
    }
    terms.factors[terms.count] = factors[k];
    terms.vectors[terms.count++] = NV_DATA_S(vectors[k]);
  }
  assignSum(terms, result);
  return 0;
}

static int addToEach(int count, double *factors, N_Vector x, N_Vector *addends,
                     N_Vector *results) {
  for (int k = 0; k < count; ++k)
    linearSum(factors[k], x, 1, addends[k], results[k]);
  return 0;
}

static int sumEach(int count, double a, N_Vector *xs, double b, N_Vector *ys,
                   N_Vector *results) {
  for (int k = 0; k < count; ++k)
    linearSum(a, xs[k], b, ys[k], results[k]);
  return 0;
}

static int scaleEach(int count, double *factors, N_Vector *xs,
                     N_Vector *results) {
  for (int k = 0; k < count; ++k)
    scale(factors[k], xs[k], results[k]);
  return 0;
}

/// The bits of a magnitude are in its order, with NaN above infinity.
static int64_t rankOf(double value) {
  return std::bit_cast<int64_t>(value) & INT64_MAX;
}

DAE_WIDE static int64_t highestRank(const double *values, const double *weights,
                                    size_t size) {
  int64_t highest = 0;
  for (size_t j = 0; j < size; ++j)
    highest = std::max(highest, rankOf(values[j] * weights[j]));
  return highest;
}

double runtime::largestTerm(std::span<const double> values,
                            std::span<const double> weights) {
  return std::bit_cast<double>(
      std::min(highestRank(values.data(), weights.data(), values.size()),
               rankOf(INFINITY)));
}

int runtime::findLargestTerm(std::span<const double> values,
                             std::span<const double> weights, double &largest) {
  // Only the block that holds it is searched entry by entry.
  constexpr size_t blockSize = 64;
  int64_t highest = 0;
  size_t first = 0;
  for (size_t j = 0; j < values.size(); j += blockSize)
    if (int64_t rank = highestRank(&values[j], &weights[j],
                                   std::min(blockSize, values.size() - j));
        rank > highest)
      std::tie(highest, first) = std::pair(rank, j);
  largest = std::bit_cast<double>(std::min(highest, rankOf(INFINITY)));
  if (highest == 0)
    return noIndex;
  while (rankOf(values[first] * weights[first]) <
         std::min(highest, rankOf(INFINITY)))
    ++first;
  return static_cast<int>(first);
}

DAE_WIDE static bool hasOverflow(const double *values, size_t size) {
  // Adding one to the largest exponent carries into the sign.
  uint64_t carries = 0;
  for (size_t j = 0; j < size; ++j)
    carries |= rankOf(values[j]) + (uint64_t(1) << 52);
  return carries >> 63;
}

bool runtime::areFinite(std::span<const double> values) {
  return !hasOverflow(values.data(), values.size());
}

static double norm(N_Vector x, N_Vector weights) {
  double &extra = entriesOf(weights).back();
  if (extra < 0)
    extra *= 4;
  return std::max(largestTerm(entriesOf(x), entriesOf(weights)),
                  std::abs(extra));
}

SolverVector::SolverVector(int size, SUNContext context)
    : vector(N_VNew_Serial(size, context), N_VDestroy) {
  N_Vector_Ops ops = vector->ops;
  ops->nvlinearsum = linearSum;
  ops->nvscale = scale;
  ops->nvprod = multiply;
  ops->nvdiv = divide;
  ops->nvabs = takeMagnitudes;
  ops->nvinv = invert;
  ops->nvconst = fill;
  ops->nvdotprod = dot;
  ops->nvwrmsnorm = norm;
  ops->nvlinearcombination = combine;
  ops->nvscaleaddmulti = addToEach;
  ops->nvlinearsumvectorarray = sumEach;
  ops->nvscalevectorarray = scaleEach;
  fill(0, *this);
}
