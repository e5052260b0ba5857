//===- FullSystem.cpp - Systems with polynomial coefficients --------------===//

#include "dae/Algebra/FullSystem.h"

#include "PolynomialRows.h"

#include <functional>

using namespace dae;

namespace {
/// A row holds the coefficients of x', then of x, then of the sources and of
/// each of their derivatives.
class FullSystemBuilder {
public:
  FullSystemBuilder(int numRows, int numColumns, FullSystemOptions options)
      : numRows(numRows), size(numColumns), withSources(options.withSources),
        budget{options.budget}, differential(0, size, budget),
        algebraic(size, 2 * size, budget) {}

  std::optional<FullSystem> run(const std::vector<SkewRow<Polynomial>> &rows);

private:
  PolynomialRow derivativeOf(const PolynomialRow &row) const;
  SkewRow<Polynomial> termsOf(const PolynomialRow &row) const;
  void insert(PolynomialRow row, bool keepCondition);
  void addCondition(PolynomialRow row);
  int complete();
  std::vector<double> findSingularTimes();
  std::vector<PolynomialRow> findKernel();
  std::vector<PolynomialRow>
  findInherentRows(const std::vector<PolynomialRow> &original);

  int numRows;
  int size;
  bool withSources;
  Budget budget;
  ReducedRows differential;
  ReducedRows algebraic;
  /// By the source whose derivative is the highest in each.
  std::map<int, PolynomialRow> conditions;
};
} // namespace

PolynomialRow FullSystemBuilder::derivativeOf(const PolynomialRow &row) const {
  PolynomialRow result(row.size() + (withSources ? numRows : 0));
  for (int j = size; j < std::ssize(row); ++j) {
    result[j] = result[j] + row[j].derivative();
    Polynomial &above = result[j < 2 * size ? j - size : j + numRows];
    above = above + row[j];
  }
  while (std::ssize(result) > 2L * size && result.back().isZero())
    result.pop_back();
  return result;
}

SkewRow<Polynomial> FullSystemBuilder::termsOf(const PolynomialRow &row) const {
  SkewRow<Polynomial> terms;
  for (int j = 0; j < std::ssize(row); ++j) {
    if (row[j].isZero())
      continue;
    if (int source = j - 2 * size; source >= 0)
      terms.push_back({size + source % numRows, source / numRows, row[j]});
    else
      terms.push_back({j % size, j < size, row[j]});
  }
  return terms;
}

/// Their closing remark. The conditions are reduced by each other and by their
/// derivatives. Dividing by a polynomial loses nothing, since the sources are
/// continuous.
void FullSystemBuilder::addCondition(PolynomialRow row) {
  auto trim = [](PolynomialRow &target) {
    while (!target.empty() && target.back().isZero())
      target.pop_back();
  };
  for (trim(row); !row.empty() && !budget.isSpent(); trim(row)) {
    Polynomial common;
    for (const Polynomial &entry : row)
      common = Polynomial::gcd(common, entry);
    for (Polynomial &entry : row)
      entry = entry / common;
    auto [found, isNew] = conditions.try_emplace(
        (static_cast<int>(row.size()) - 2 * size) % numRows, row);
    if (isNew)
      return;
    if (row.size() < found->second.size())
      std::swap(row, found->second);
    PolynomialRow other = found->second;
    while (other.size() < row.size())
      other = derivativeOf(other);
    Polynomial factor = row.back();
    for (Polynomial &entry : row)
      entry = entry * other.back();
    subtractMultiple(row, factor, other, budget);
  }
}

void FullSystemBuilder::insert(PolynomialRow row, bool keepCondition) {
  std::optional<PolynomialRow> rest = differential.insert(std::move(row));
  if (rest)
    rest = algebraic.insert(std::move(*rest));
  if (rest && keepCondition)
    addCondition(std::move(*rest));
}

/// Differentiates until nothing changes, and returns the strangeness index.
int FullSystemBuilder::complete() {
  std::optional<int> strangenessIndex;
  int numDifferentiated = 0;
  for (int round = 0; !budget.isSpent(); ++round) {
    std::pair before(algebraic.rank(), algebraic.degree());
    int rankIfFree = differential.rank() + algebraic.rank() -
                     std::exchange(numDifferentiated, algebraic.rank());
    for (const PolynomialRow &row : algebraic.rows())
      insert(derivativeOf(row), /*keepCondition=*/!strangenessIndex);
    if (!strangenessIndex && differential.rank() == rankIfFree)
      strangenessIndex = round;
    if (strangenessIndex &&
        before == std::pair(algebraic.rank(), algebraic.degree()))
      break;
  }
  return strangenessIndex.value_or(0);
}

/// Their definition 3: where the algebraic rows lose rank, or the leading
/// coefficients of the differential rows and of those rows' derivatives do.
std::vector<double> FullSystemBuilder::findSingularTimes() {
  Polynomial singular = commonDivisorOfMinors(algebraic.rows(), size, size,
                                              algebraic.rank(), budget) *
                        commonDivisorOfMinors(differential.rows(), 0, size,
                                              differential.rank(), budget);
  std::vector<double> times;
  for (std::complex<double> root : singular.roots())
    if (root.imag() == 0 && (times.empty() || times.back() != root.real()))
      times.push_back(root.real());
  return times;
}

/// Of the algebraic rows, as a basis at every time: their theorem 6.
std::vector<PolynomialRow> FullSystemBuilder::findKernel() {
  std::vector<PolynomialRow> rows = algebraic.rows();
  int rank = algebraic.rank();
  ReducedRows columns(0, rank, budget);
  std::vector<PolynomialRow> kernel;
  for (int j = 0; j < size; ++j) {
    PolynomialRow column(rank + size);
    for (int i = 0; i < rank; ++i)
      column[i] = rows[i][size + j];
    column[rank + j] = Rational(1);
    if (std::optional<PolynomialRow> rest = columns.insert(std::move(column)))
      kernel.emplace_back(rest->begin() + rank, rest->end());
  }
  return kernel;
}

/// What the original rows say within the algebraic rows' kernel is the ODE.
std::vector<PolynomialRow> FullSystemBuilder::findInherentRows(
    const std::vector<PolynomialRow> &original) {
  std::vector<PolynomialRow> rows;
  std::ranges::copy_if(original, std::back_inserter(rows),
                       [&](const PolynomialRow &row) {
                         return !std::all_of(row.begin(), row.begin() + size,
                                             std::mem_fn(&Polynomial::isZero));
                       });
  if (std::ssize(rows) == differential.rank() - algebraic.rank())
    return rows;
  std::vector<PolynomialRow> kernel = findKernel();
  int width = static_cast<int>(kernel.size());
  ReducedRows inherent(0, width, budget);
  for (const PolynomialRow &row : std::exchange(rows, {})) {
    PolynomialRow extended(width);
    for (int k = 0; k < width; ++k)
      for (int j = 0; j < size; ++j)
        extended[k] = extended[k] + row[j] * kernel[k][j];
    extended.insert(extended.end(), row.begin(), row.end());
    inherent.insert(std::move(extended));
  }
  for (const PolynomialRow &row : inherent.rows())
    rows.emplace_back(row.begin() + width, row.end());
  return rows;
}

std::optional<FullSystem>
FullSystemBuilder::run(const std::vector<SkewRow<Polynomial>> &rows) {
  std::vector<PolynomialRow> original;
  for (int i = 0; i < numRows; ++i) {
    PolynomialRow &row =
        original.emplace_back(2 * size + (withSources ? numRows : 0));
    for (const auto &term : rows[i])
      row[term.column + (term.order == 0 ? size : 0)] = term.coefficient;
    if (withSources)
      row[2 * size + i] = Rational(1);
    insert(row, /*keepCondition=*/true);
  }
  bool isOde = algebraic.rank() == 0;
  FullSystem result;
  result.index = isOde ? 0 : complete() + 1;
  result.numAlgebraic = algebraic.rank();
  result.numDifferential = differential.rank() - algebraic.rank();
  result.singularTimes = findSingularTimes();
  for (int j = 0; j < size; ++j)
    if (!differential.hasPivot(j))
      result.freeColumns.push_back(j);
  if (withSources) {
    for (const auto &part : {algebraic.rows(), findInherentRows(original)})
      for (const PolynomialRow &row : part)
        result.rows.push_back(termsOf(row));
    for (const auto &[source, row] : conditions)
      result.conditions.push_back(termsOf(row));
  }
  return budget.isSpent() ? std::nullopt : std::optional(std::move(result));
}

std::optional<FullSystem>
dae::findFullSystem(const std::vector<SkewRow<Polynomial>> &rows,
                    int numColumns, FullSystemOptions options) {
  return FullSystemBuilder(static_cast<int>(rows.size()), numColumns, options)
      .run(rows);
}
