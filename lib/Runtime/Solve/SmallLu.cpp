//===- SmallLu.cpp - Linear systems of a few unknowns ---------------------===//

#include "dae/Runtime/Solve/SmallLu.h"

#include <algorithm>
#include <cmath>

using namespace dae::runtime;

bool SmallLu::factor(std::span<const int> starts, std::span<const int> columns,
                     std::span<const double> values) {
  size_t size = starts.size() - 1;
  factors.assign(size * size, 0);
  exchanges.resize(size);
  auto row = [&](size_t i) { return factors.data() + i * size; };
  for (size_t i = 0; i < size; ++i)
    for (int k = starts[i]; k < starts[i + 1]; ++k)
      row(i)[columns[k]] = values[k];
  for (size_t k = 0; k < size; ++k) {
    size_t best = k;
    for (size_t i = k + 1; i < size; ++i)
      if (std::abs(row(i)[k]) > std::abs(row(best)[k]))
        best = i;
    if (row(best)[k] == 0)
      return false;
    exchanges[k] = best;
    if (best != k)
      std::swap_ranges(row(k), row(k + 1), row(best));
    for (size_t i = k + 1; i < size; ++i) {
      if (row(i)[k] == 0)
        continue;
      double multiplier = row(i)[k] /= row(k)[k];
      for (size_t j = k + 1; j < size; ++j)
        row(i)[j] -= multiplier * row(k)[j];
    }
  }
  return true;
}

int SmallLu::determinantSign() const {
  size_t size = exchanges.size();
  bool isNegative = false;
  for (size_t k = 0; k < size; ++k)
    isNegative ^= (factors[k * size + k] < 0) != (exchanges[k] != k);
  return isNegative ? -1 : 1;
}

void SmallLu::solve(std::span<double> vector) const {
  size_t size = exchanges.size();
  for (size_t i = 0; i < size; ++i) {
    std::swap(vector[i], vector[exchanges[i]]);
    for (size_t j = 0; j < i; ++j)
      vector[i] -= factors[i * size + j] * vector[j];
  }
  for (size_t i = size; i-- > 0;) {
    for (size_t j = i + 1; j < size; ++j)
      vector[i] -= factors[i * size + j] * vector[j];
    vector[i] /= factors[i * size + i];
  }
}
