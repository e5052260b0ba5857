//===- SparseLu.cpp - Sparse linear systems through KLU -------------------===//

#include "dae/Runtime/Solve/SparseLu.h"

#include <algorithm>
#include <cmath>
#include <klu.h>

using namespace dae::runtime;

// KLU reads by columns, so it is given the transpose.
struct SparseLu::Klu {
  std::vector<int> starts;
  std::vector<int> indices;
  klu_common common{};
  klu_symbolic *symbolic = nullptr;
  klu_numeric *numeric = nullptr;
  /// The pivots when they were chosen.
  std::vector<double> chosen;

  std::span<const double> pivots() const {
    return {static_cast<const double *>(numeric->Udiag), starts.size() - 1};
  }
  klu_symbolic *analyze() {
    return klu_analyze(static_cast<int>(starts.size()) - 1, starts.data(),
                       indices.data(), &common);
  }
  klu_numeric *factor(std::span<const double> values, klu_symbolic *order) {
    return klu_factor(starts.data(), indices.data(),
                      const_cast<double *>(values.data()), order, &common);
  }
  void limitFill(std::span<const double> values);

  enum Ordering : uint8_t { Amd, Colamd };
};

/// AMD's order counts on pivots from the diagonal. Where others have filled the
/// factors, COLAMD's may be better, since it allows for any choice of rows.
void SparseLu::Klu::limitFill(std::span<const double> values) {
  double entries = numeric->lnz + numeric->unz;
  if (entries < 2 * (symbolic->lnz + symbolic->unz) + 200)
    return;
  common.ordering = Colamd;
  klu_symbolic *order = analyze();
  klu_numeric *factors = order ? factor(values, order) : nullptr;
  if (factors && factors->lnz + factors->unz < entries) {
    std::swap(order, symbolic);
    std::swap(factors, numeric);
  }
  klu_free_numeric(&factors, &common);
  klu_free_symbolic(&order, &common);
}

SparseLu::SparseLu(const SparsePattern &pattern)
    : klu(std::make_unique<Klu>(
          Klu{pattern.rowStarts(), pattern.entryColumns()})) {
  klu_defaults(&klu->common);
  klu->common.tol = 0.1;
  klu->symbolic = klu->analyze();
}

SparseLu::~SparseLu() {
  klu_free_numeric(&klu->numeric, &klu->common);
  klu_free_symbolic(&klu->symbolic, &klu->common);
}

SparseLu::Prediction SparseLu::predict() const {
  const klu_symbolic &symbolic = *klu->symbolic;
  return {symbolic.lnz + symbolic.unz + symbolic.nzoff, symbolic.est_flops};
}

bool SparseLu::factor(std::span<const double> values) {
  klu_free_numeric(&klu->numeric, &klu->common);
  klu->numeric = klu->factor(values, klu->symbolic);
  if (klu->numeric && klu->common.ordering == Klu::Amd)
    klu->limitFill(values);
  if (klu->numeric)
    klu->chosen.assign(klu->pivots().begin(), klu->pivots().end());
  return klu->numeric != nullptr;
}

bool SparseLu::refactor(std::span<const double> values) {
  auto isAlike = [](double now, double chosen) {
    constexpr double maxRatio = 10;
    return std::abs(now) * maxRatio > std::abs(chosen) &&
           std::abs(now) < maxRatio * std::abs(chosen);
  };
  return (klu->numeric &&
          klu_refactor(klu->starts.data(), klu->indices.data(),
                       const_cast<double *>(values.data()), klu->symbolic,
                       klu->numeric, &klu->common) &&
          std::ranges::equal(klu->pivots(), klu->chosen, isAlike)) ||
         factor(values);
}

int SparseLu::determinantSign() const {
  bool isNegative = false;
  for (double pivot : klu->pivots())
    isNegative ^= pivot < 0;
  std::vector<int> order(klu->numeric->Pnum,
                         klu->numeric->Pnum + klu->pivots().size());
  for (int k = 0; k < std::ssize(order); ++k)
    for (; order[k] != k; isNegative = !isNegative)
      std::swap(order[k], order[order[k]]);
  return isNegative ? -1 : 1;
}

void SparseLu::solve(std::span<double> vector) {
  klu_tsolve(klu->symbolic, klu->numeric, static_cast<int>(vector.size()), 1,
             vector.data(), &klu->common);
}

void SparseLu::solveTransposed(std::span<double> vector) {
  if (int size = klu->symbolic ? klu->symbolic->n : 0; size > 0)
    klu_solve(klu->symbolic, klu->numeric, size,
              static_cast<int>(vector.size()) / size, vector.data(),
              &klu->common);
}
