//===- RoundedPencil.cpp - Pencils of inexact numbers ---------------------===//

#include "dae/Algebra/RoundedPencil.h"

#include "Eigenvalues.h"
#include "Shuffle.h"

#include <array>
#include <charconv>
#include <numeric>

using namespace dae;

Measured::Measured(const Rational &exact)
    : residue(exact.toModular().value_or(Modular(exact.hash()))) {
  // Two doubles give the digits of a long one.
  double high = exact.toDouble();
  value = high;
  if (!std::isnormal(high) || exact.toSmallInteger())
    return;
  int exponent = 0;
  auto mantissa =
      static_cast<long>(std::ldexp(std::frexp(high, &exponent), 53));
  Rational unit = Rational(2).pow(exponent - 53);
  value +=
      std::ldexp(static_cast<long double>((exact / unit - mantissa).toDouble()),
                 exponent - 53);
}

MeasuredRows dae::measure(const PolynomialMatrix &matrix, double tolerance) {
  MeasuredRows rows;
  for (const SkewRow<Rational> &row : matrix.rows) {
    rows.emplace_back();
    for (const auto &[column, order, coefficient] : row) {
      Measured number(coefficient);
      number.error = tolerance * std::abs(number.value);
      rows.back().push_back({column, order, number});
    }
  }
  return rows;
}

namespace {
using Directions = std::array<double, 8>;

struct Sensitive {
  explicit Sensitive(uint64_t exact = 0) : value(exact), residue(exact) {}
  Sensitive(const Measured &number, uint64_t seed);

  double relativeError() const {
    return std::sqrt(
        std::inner_product(shares.begin(), shares.end(), shares.begin(), 0.0));
  }

  long double value;
  Modular residue;
  /// The derivatives of the value's logarithm.
  Directions shares{};
};

Sensitive::Sensitive(const Measured &number, uint64_t seed)
    : value(number.value), residue(number.residue) {
  if (value == 0)
    value = std::max(number.error * 1e-9L, 1e-400L);
  for (double &share : shares)
    share = static_cast<double>((seed = scramble(seed)) >> 11) * 0x1p-53 - 0.5;
  auto factor = static_cast<double>(number.error / value) / relativeError();
  for (double &share : shares)
    share *= factor;
}

struct SensitiveField {
  using Element = Sensitive;
  /// For each sweep, the least size of a pivot against its row as it was
  /// offered.
  static constexpr std::array shares{0.3, 3e-2, 1e-3, 1e-5, 1e-8, 0.0, 0.0};
  static constexpr int numSweeps = shares.size();

  static Sensitive zero() { return Sensitive(); }
  bool isZero(const Sensitive &a) const {
    return a.residue.isZero() || *budget < 0;
  }
  static Sensitive divide(Sensitive a, const Sensitive &b) {
    a.value /= b.value;
    a.residue = a.residue / b.residue;
    for (size_t k = 0; k < a.shares.size(); ++k)
      a.shares[k] -= b.shares[k];
    return a;
  }
  Sensitive subtractProduct(const Sensitive &a, const Sensitive &b,
                            const Sensitive &c) const {
    --*budget;
    Sensitive result;
    result.residue = a.residue - b.residue * c.residue;
    if (result.residue.isZero())
      return result;
    long double product = b.value * c.value;
    result.value = a.value == product ? product * 0x1p-70L : a.value - product;
    auto kept = static_cast<double>(a.value / result.value);
    auto taken = static_cast<double>(product / result.value);
    for (size_t k = 0; k < a.shares.size(); ++k)
      result.shares[k] =
          kept * a.shares[k] - taken * (b.shares[k] + c.shares[k]);
    return result;
  }

  /// A sum of many rounding errors stays within 1.8 times the root of the sum
  /// of their bounds' squares. One whole unit in a last digit does not.
  static double significance(const Sensitive &a) {
    return 1 / (1.8 * a.relativeError());
  }

  /// The sparsest column among the entries that are neither weak nor small.
  std::optional<size_t> choosePivot(const SparseVector<Sensitive> &offered,
                                    const SparseVector<Sensitive> &row,
                                    std::span<const int> uses,
                                    int sweep) const {
    double least = sweep + 1 < numSweeps ? 1e3 : 1;
    auto sizeOf = [&](const SparseEntry<Sensitive> &entry) {
      return significance(entry.value) > least
                 ? std::abs(entry.value.value) / (*columnSizes)[entry.index]
                 : 0;
    };
    long double largest =
        row.empty() ? 0 : sizeOf(row[bestPosition(row, sizeOf)]);
    if (largest == 0 ||
        largest <
            shares[sweep] * sizeOf(offered[bestPosition(offered, sizeOf)]))
      return std::nullopt;
    // A long row fills in anyway, and growth would multiply along it.
    int allowedGrowth = row.size() > 16 ? 1 : 10;
    return bestPosition(row, [&](const auto &entry) {
      long double size = sizeOf(entry);
      return std::tuple(size >= largest / allowedGrowth, -uses[entry.index],
                        size);
    });
  }

  double *budget;
  const std::vector<long double> *columnSizes;
};

using Rows = std::vector<SkewRow<Sensitive>>;
} // namespace

/// The shortest decimal near the value, so that a multiplier of one is one.
static double shorten(const Sensitive &number) {
  auto value = static_cast<double>(number.value);
  double allowed =
      std::abs(value) * std::min(2 * number.relativeError(), 1e-12);
  for (int digits = 0; digits < 8; ++digits) {
    std::array<char, 32> text{};
    double shorter = 0;
    std::from_chars(text.begin(),
                    std::to_chars(text.begin(), text.end(), value,
                                  std::chars_format::scientific, digits)
                        .ptr,
                    shorter);
    if (std::abs(shorter - value) <= allowed)
      return shorter;
  }
  return value;
}

static SparseVector<Sensitive> entriesOf(const SkewRow<Sensitive> &row,
                                         int order) {
  SparseVector<Sensitive> entries;
  for (const auto &term : row)
    if (term.order == order)
      entries.push_back({term.column, term.coefficient});
  return entries;
}

/// Chooses the rows that the constraints leave independent.
static void findInherentPart(const Rows &rows, SensitiveField field,
                             Shuffle<SensitiveField> &shuffle,
                             RoundedShuffle &result) {
  int size = static_cast<int>(rows.size());
  std::vector<SparseVector<Sensitive>> entries;
  for (const auto &constraint : shuffle.constraints)
    std::erase_if(entries.emplace_back(constraint.rest),
                  [&](const auto &entry) { return entry.index >= size; });
  EchelonForm<SensitiveField> echelon(size, field);
  result.isRegular =
      shuffle.offerAll(echelon, entries, std::identity()).empty();
  std::vector<SparseVector<Sensitive>> derivatives;
  for (const SkewRow<Sensitive> &row : rows)
    derivatives.push_back(entriesOf(row, 1));
  shuffle.offerAll(echelon, derivatives,
                   [&](int i) { return result.keptRows.emplace_back(i); });
  result.isRegular &= echelon.rank() == size;
  std::ranges::sort(result.keptRows);
}

RoundedShuffle dae::shuffleRounded(const MeasuredRows &pencil, int numColumns,
                                   RoundedShuffle::Options options) {
  int width = std::max(numColumns, static_cast<int>(pencil.size()));
  std::vector<long double> columnSizes(width, 1e-4000L);
  Rows rows;
  uint64_t seed = 0;
  for (const SkewRow<Measured> &row : pencil) {
    rows.emplace_back();
    for (const auto &[column, order, number] : row) {
      rows.back().push_back(
          {column, order, Sensitive(number, scramble(++seed))});
      columnSizes[column] =
          std::max(columnSizes[column], std::abs(number.value));
    }
  }
  SensitiveField field{&options.budget, &columnSizes};
  Shuffle shuffle(field, rows, width, options.withConstraints);
  RoundedShuffle result;
  if (options.isOneStep)
    shuffle.step();
  else if (std::ssize(pencil) == numColumns)
    result.isRegular = shuffle.run();
  result.ranks = shuffle.ranks;
  result.gaps = shuffle.gaps;
  if (result.isRegular && options.withConstraints)
    findInherentPart(rows, field, shuffle, result);
  if (result.isRegular && options.withEigenvalues &&
      width <= maxFloatingDenseSize)
    result.eigenvalues = findEigenvalues(
        pencil, width - shuffle.constraints.size(), result.eigenvalueDoubt);
  result.isFinished = options.budget >= 0;
  for (size_t k = 0; k < shuffle.constraints.size() && options.withConstraints;
       ++k) {
    const auto &row = shuffle.constraints[k];
    RoundedShuffle::Constraint constraint{row.origin, row.isRounded, {}, {}};
    for (const auto &[index, number] : row.rest)
      (index < width ? constraint.unknowns : constraint.sources)
          .push_back(
              {index % width, std::max(index / width - 1, 0), shorten(number)});
    result.constraints.push_back(std::move(constraint));
  }
  return result;
}

std::pair<double, double> RoundedShuffle::narrowestGap() const {
  std::pair<double, double> gap(INFINITY, 0);
  for (auto [counted, dropped] : gaps)
    gap = {std::min(gap.first, counted), std::max(gap.second, dropped)};
  return gap;
}

bool RoundedShuffle::isRounded() const { return narrowestGap().second > 0; }
