//===- PencilTest.cpp - Pencils in scrambled canonical form ---------------===//

#include "dae/Algebra/Determinant.h"
#include "dae/Algebra/RoundedPencil.h"

#include "Operators.h"

#include <gtest/gtest.h>

using namespace dae;

namespace {
using Algebra = PencilAlgebra<ExactBackend>;
using Constants = ConstantCoefficients<Rational>;

/// Finite and nilpotent Jordan blocks, and for an odd seed above 100 a singular
/// block, between two random nonsingular matrices.
struct Scrambled {
  explicit Scrambled(unsigned seed) : random(seed), isRegular(seed < 100) {
    for (int count = random.between(0, 3); count > 0; --count) {
      int value = random.between(-2, 2);
      eigenvalues.emplace_back(value);
      addRow({{pencil.numColumns, 1, 1}, {pencil.numColumns, 0, -value}});
      ++pencil.numColumns;
    }
    for (int count = random.between(1, 3); count > 0; --count) {
      int size = blocks.emplace_back(random.between(1, 3));
      for (int k = 0; k < size; ++k, ++pencil.numColumns)
        addRow({{pencil.numColumns, 0, 1},
                {pencil.numColumns + 1, 1, k + 1 < size}});
    }
    if (!isRegular) {
      // One underdetermined block, made square by an overdetermined one at even
      // seeds.
      addRow({{pencil.numColumns, 1, 1}, {pencil.numColumns + 1, 0, 1}});
      pencil.numColumns += 2;
      if (seed % 2 == 0) {
        addRow({{pencil.numColumns, 1, 1}});
        addRow({{pencil.numColumns++, 0, 1}});
      }
    }
    sortAscending(eigenvalues);
    std::ranges::sort(blocks, std::greater<>());
    auto left =
        test::multiply(Constants(), nonsingular(pencil.numRows()), pencil.rows);
    pencil.rows =
        test::multiply(Constants(), left, nonsingular(pencil.numColumns));
  }

  void addRow(const SkewRow<Rational> &row) {
    pencil.rows.push_back(SkewSum<Constants>({}, row).take());
  }

  std::vector<SkewRow<Rational>> nonsingular(int size) {
    std::vector<SkewRow<Rational>> lower(size);
    std::vector<SkewRow<Rational>> upper(size);
    for (int i = 0; i < size; ++i)
      for (int j = 0; j < size; ++j)
        if (int value = i == j ? 1 : random.between(-1, 1); value != 0)
          for (auto *side :
               {j <= i ? &lower : nullptr, j >= i ? &upper : nullptr})
            if (side)
              (*side)[i].push_back({j, 0, value});
    return test::multiply(Constants(), lower, upper);
  }

  test::Random random;
  bool isRegular;
  PolynomialMatrix pencil;
  std::vector<int> blocks;
  std::vector<std::complex<double>> eigenvalues;
};
} // namespace

static bool isZero(const RationalMatrix &a) {
  return a == RationalMatrix(a.rows(), a.cols());
}

TEST(Pencil, RecoversTheStructure) {
  for (unsigned seed = 0; seed < 140; ++seed) {
    SCOPED_TRACE(seed);
    Scrambled known(seed);
    PencilStructure exact =
        analyzeExactly(known.pencil, /*withMatrices=*/false);
    PencilStructure rounded =
        analyzeInFloatingPoint(known.pencil, 1e-9, /*withMatrices=*/false);
    ASSERT_EQ(exact.isRegular, known.isRegular);
    EXPECT_EQ(rounded.isRegular, known.isRegular);
    EXPECT_EQ(rounded.ranks, exact.ranks);
    EXPECT_EQ(rounded.intersections, exact.intersections);
    if (!known.isRegular)
      continue;
    EXPECT_EQ(exact.nilpotentBlocks(), known.blocks);
    EXPECT_EQ(exact.finiteEigenvalues, known.eigenvalues);
    RoundedShuffle shuffle =
        shuffleRounded(measure(known.pencil, 1e-9), known.pencil.numColumns,
                       {.withEigenvalues = true});
    EXPECT_EQ(shuffle.ranks, exact.ranks);
    for (size_t k = 0; k < known.eigenvalues.size(); ++k)
      EXPECT_LT(
          std::abs(shuffle.eigenvalues.value().at(k) - known.eigenvalues[k]),
          1e-5);

    // The index again, from the two highest minors.
    std::vector<long> minors = minorDegreesByExpansion<Constants>(
        Constants(), known.pencil.rows, known.pencil.numColumns,
        std::identity());
    minors.insert(minors.begin(), 0);
    EXPECT_EQ(minors[minors.size() - 2] - minors.back() + 1,
              known.blocks.front());
  }
}

// A triangular pencil has its eigenvalues on the diagonal.
TEST(Pencil, KeepsTheDigitsOfSlowModesAmongFastOnes) {
  for (unsigned seed = 0; seed < 200; ++seed) {
    SCOPED_TRACE(seed);
    test::Random random(seed);
    PolynomialMatrix pencil;
    pencil.numColumns = random.between(2, 6);
    std::vector<std::complex<double>> known;
    for (int k = 0; k < pencil.numColumns; ++k) {
      double rate = (2 * k + 3) * std::pow(10.0, 3 * random.between(0, 8));
      known.emplace_back(-rate);
      SkewRow<Rational> row{{k, 1, 1}, {k, 0, Rational::fromDouble(rate)}};
      if (k > 0)
        row.push_back({random.between(0, k - 1), 0, random.between(1, 3)});
      pencil.rows.push_back(SkewSum<Constants>({}, row).take());
    }
    sortAscending(known);
    auto found = shuffleRounded(measure(pencil, 1e-12), pencil.numColumns,
                                {.withEigenvalues = true})
                     .eigenvalues.value();
    ASSERT_EQ(found.size(), known.size());
    for (size_t k = 0; k < known.size(); ++k)
      EXPECT_LT(std::abs(found[k] / known[k] - 1.0), 1e-8);
  }
}

static void expectAdmissible(const Algebra::Chain &chain) {
  for (size_t i = 0; i < chain.projectors.size(); ++i) {
    const RationalMatrix &projector = chain.projectors[i];
    EXPECT_TRUE(projector * projector == projector);
    EXPECT_TRUE(isZero(chain.matrices[i] * projector));
    EXPECT_EQ(projector.kernel().cols(), chain.ranks[i]);
    // Of an earlier kernel, a projector keeps only what lies in the earlier
    // kernels.
    RationalMatrix earlier(projector.rows(), projector.rows());
    for (long k = 0; k < projector.rows(); ++k)
      earlier(k, k) = 1;
    for (size_t j = 0; j < i; ++j)
      earlier = earlier - earlier * chain.projectors[j];
    for (size_t j = 0; j < i; ++j)
      EXPECT_TRUE(isZero(chain.intersections[i] == 0
                             ? projector * chain.projectors[j]
                             : earlier * projector * chain.projectors[j]));
  }
}

TEST(Pencil, ProjectorsAndTransformationsMultiplyOut) {
  for (unsigned seed = 60; seed < 130; ++seed) {
    SCOPED_TRACE(seed);
    Scrambled known(seed);
    ExactBackend backend;
    RationalMatrix e = known.pencil.coefficient(1);
    RationalMatrix f = known.pencil.coefficient(0);
    Algebra algebra(backend, e, f);
    Algebra::Chain orthogonal = algebra.widelyOrthogonalChain();
    expectAdmissible(orthogonal);
    EXPECT_TRUE(orthogonal.product == orthogonal.product.transpose());
    if (!known.isRegular)
      continue;
    EXPECT_EQ(orthogonal.ranks, chainRanks(known.pencil));

    int index = orthogonal.index();
    Algebra::WeierstrassForm form = algebra.weierstrassForm(index);
    long numSlow = form.finite.rows();
    RationalMatrix wantedE(e.rows(), e.cols());
    RationalMatrix wantedF = algebra.identity(e.rows());
    RationalMatrix slowPart = wantedE;
    for (long i = 0; i < numSlow; ++i) {
      wantedE(i, i) = slowPart(i, i) = 1;
      for (long j = 0; j < numSlow; ++j)
        wantedF(i, j) = form.finite(i, j);
    }
    for (long first = numSlow; int size : known.blocks) {
      for (int k = 1; k < size; ++k)
        wantedE(first + k - 1, first + k) = 1;
      first += size;
    }
    EXPECT_TRUE(form.left * e * form.right == wantedE);
    EXPECT_TRUE(form.left * f * form.right == wantedF);

    Algebra::Chain decoupling = algebra.decouplingChain(index);
    expectAdmissible(decoupling);
    EXPECT_TRUE(decoupling.product * form.right == form.right * slowPart);

    // With q = (sE + F) x, the completion must read s x = C x + the sum of D_j
    // s^j q.
    std::vector<RationalMatrix> completion =
        algebra.completion(algebra.decouple(algebra.decouplingChain(index)));
    completion.emplace_back(e.rows(), e.cols());
    EXPECT_TRUE(isZero(completion[0] + completion[1] * f));
    for (size_t j = 2; j < completion.size(); ++j)
      EXPECT_TRUE(completion[j - 1] * e + completion[j] * f ==
                  (j == 2 ? algebra.identity(e.rows()) : completion.back()));
  }
}

TEST(Pencil, UnimodularReductionReachesIndexOne) {
  for (unsigned seed = 0; seed < 120; ++seed) {
    SCOPED_TRACE(seed);
    Scrambled known(seed);
    std::optional<UnimodularReduction> result =
        reduceUnimodularly(known.pencil);
    ASSERT_EQ(result.has_value(), known.isRegular);
    if (!result)
      continue;
    int size = known.pencil.numColumns;
    EXPECT_EQ(
        degreeByRelaxation(Constants(), result->transformation.rows, size), 0);
    PolynomialMatrix product{size, test::multiply(Constants(),
                                                  result->transformation.rows,
                                                  known.pencil.rows)};
    EXPECT_LE(product.order(), 1);
    for (int order : {0, 1})
      EXPECT_TRUE(product.coefficient(order) ==
                  result->reduced.coefficient(order));
    EXPECT_LE(chainRanks(result->reduced).value().size(), 2U);
  }
}

/// Rows, columns and time get units over twenty decades, and then each
/// coefficient is rounded.
TEST(Pencil, RoundingAndUnitsChangeNoRank) {
  unsigned numRounded = 0;
  for (unsigned seed = 0; seed < 100; ++seed) {
    SCOPED_TRACE(seed);
    Scrambled known(seed);
    std::vector<int> ranks = chainRanks(known.pencil).value();
    auto unit = [&] { return std::pow(10, known.random.real(-10, 10)); };
    std::vector<double> columnUnits(known.pencil.numColumns);
    std::ranges::generate(columnUnits, unit);
    double timeUnit = unit();
    for (SkewRow<Rational> &row : known.pencil.rows) {
      double rowUnit = unit();
      for (auto &[column, order, coefficient] : row)
        coefficient = Rational::fromDouble(coefficient.toDouble() * rowUnit *
                                           columnUnits[column] *
                                           std::pow(timeUnit, order));
    }
    RoundedShuffle shuffle = shuffleRounded(measure(known.pencil, 1e-13),
                                            known.pencil.numColumns, {});
    EXPECT_EQ(shuffle.ranks, ranks);
    numRounded += shuffle.isRounded();
  }
  EXPECT_GT(numRounded, 50U);
}

TEST(Pencil, TinyEntriesGetEigenvaluesInFloatingPoint) {
  Rational tiny = Rational::parse("1e-300").value();
  PolynomialMatrix pencil{2,
                          {{{0, 1, 1}, {0, 0, tiny * 2}, {1, 0, tiny}},
                           {{1, 1, 1}, {0, 0, tiny}, {1, 0, tiny * 2}}}};
  PencilStructure structure = analyzeExactly(pencil, /*withMatrices=*/false);
  EXPECT_FALSE(structure.hasExactEigenvalues);
  EXPECT_NEAR(structure.finiteEigenvalues.value().at(0).real() * 1e300, -3,
              1e-12);
  EXPECT_NEAR(structure.finiteEigenvalues.value().at(1).real() * 1e300, -1,
              1e-12);
}
