//===- TiersTest.cpp - Optimised loops against plain ones -----------------===//

#include "dae/Runtime/Instance.h"

#include "Models.h"

#include "mlir/IR/Verifier.h"
#include "mlir/Parser/Parser.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FormatVariadic.h"

#include <gtest/gtest.h>
#include <numeric>

using namespace dae;

/// Round k sets `out[to[k]]` from `x[k]` and `out[from[k]]`.
static constexpr const char *tableLoop = R"(
memref.global "private" constant @from_0 : memref<{0}xi32> = dense<"0x{1}">
memref.global "private" constant @to_0 : memref<{0}xi32> = dense<"0x{2}">
func.func private @outputs_0(%t: f64, %x: memref<?xf64>, %p: memref<?xf64>, %work: memref<?xf64>, %out: memref<?xf64>) {{
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %end = arith.constant {0} : index
  scf.for %k = %c0 to %end step %c1 {{
    %from = memref.get_global @from_0 : memref<{0}xi32>
    %to = memref.get_global @to_0 : memref<{0}xi32>
    %narrowI = memref.load %from[%k] : memref<{0}xi32>
    %narrowJ = memref.load %to[%k] : memref<{0}xi32>
    %i = arith.index_cast %narrowI : i32 to index
    %j = arith.index_cast %narrowJ : i32 to index
    %a = memref.load %out[%i] : memref<?xf64>
    %b = memref.load %x[%k] : memref<?xf64>
    %product = arith.mulf %a, %t : f64
    %sum = arith.addf %product, %b : f64
    memref.store %sum, %out[%j] : memref<?xf64>
  }
  return
}
func.func @outputs(%t: f64, %x: memref<?xf64>, %p: memref<?xf64>, %out: memref<?xf64>) {{
  %c1 = arith.constant 1 : index
  %work = memref.alloca(%c1) : memref<?xf64>
  func.call @outputs_0(%t, %x, %p, %work, %out) : (f64, memref<?xf64>, memref<?xf64>, memref<?xf64>, memref<?xf64>) -> ()
  return
})";

static std::string hexOf(const std::vector<int> &table) {
  return llvm::toHex(StringRef(reinterpret_cast<const char *>(table.data()),
                               table.size() * sizeof(int)));
}

static dae_kernel kernelOf(MachineCode &code, StringRef name) {
  return reinterpret_cast<dae_kernel>(llvm::cantFail(code.lookUp(name)));
}

static void callUntilOptimized(MachineCode &code,
                               llvm::function_ref<void()> call) {
  for (int k = 0; k < 1'000'000 && code.countOptimized() == 0; ++k)
    call();
  ASSERT_TRUE(code.countOptimized() > 0 || generateForRuns == generateWithLlvm);
  call();
}

static void expectResultsInOrder(const std::vector<int> &from,
                                 const std::vector<int> &to) {
  test::Model model("Real a = 1;");
  ASSERT_TRUE(model.compile());
  ModelOp lowered = model.lowered();
  lowered.lookupSymbol("outputs")->erase();
  mlir::OwningOpRef<mlir::ModuleOp> parsed =
      mlir::parseSourceString<mlir::ModuleOp>(
          llvm::formatv(tableLoop, to.size(), hexOf(from), hexOf(to)).str(),
          &model.context);
  ASSERT_TRUE(parsed);
  lowered.getBody()->getOperations().splice(lowered.getBody()->end(),
                                            parsed->getBody()->getOperations());
  ASSERT_TRUE(succeeded(mlir::verify(lowered)));

  constexpr double factor = 0.7;
  test::Random random(0);
  std::vector<double> start(std::max<size_t>(
      {to.size(), std::ranges::max(from) + 1UL, std::ranges::max(to) + 1UL}));
  for (double &value : start)
    value = random.real(-1, 1);
  std::vector<double> expected = start;
  for (size_t k = 0; k < to.size(); ++k) {
    double product = expected[from[k]] * factor;
    expected[to[k]] = product + start[k];
  }
  std::unique_ptr<MachineCode> code = llvm::cantFail(generateForRuns(lowered));
  dae_kernel kernel = kernelOf(*code, "outputs");
  std::vector<double> out;
  callUntilOptimized(*code, [&] {
    out = start;
    kernel(factor, start.data(), nullptr, out.data());
  });
  EXPECT_TRUE(out == expected);
}

static std::vector<int> randomRuns(test::Random &random, size_t size, int first,
                                   int stride, int longest) {
  std::vector<int> table;
  for (int next = first; table.size() < size; next += random.between(1, 3))
    for (int k = random.between(1, longest); k > 0 && table.size() < size; --k)
      table.push_back(std::exchange(next, next + stride));
  return table;
}

TEST(Tiers, RunsOfAnyStrideGiveTheSameBits) {
  for (unsigned seed = 0; seed < 12; ++seed) {
    test::Random random(seed);
    int longest = seed % 4 == 0 ? 2 : 60;
    std::vector<int> from =
        randomRuns(random, 3000, 20'000, random.between(-2, 2), longest);
    std::vector<int> to = randomRuns(random, 3000, 0, random.between(0, 2), 60);
    SCOPED_TRACE(seed);
    expectResultsInOrder(from, to);
  }
}

TEST(Tiers, RoundsThatReadEachOtherStayInOrder) {
  for (int distance : {-3, -1, 0, 1, 2, 7}) {
    test::Random random(1);
    std::vector<int> to = randomRuns(random, 3000, 10, 1, 60);
    std::vector<int> from = to;
    for (int &index : from)
      index -= distance;
    SCOPED_TRACE(distance);
    expectResultsInOrder(from, to);
  }
}

/// In the second, only the last round reads what another has written.
TEST(Tiers, AVeryLongLoopGivesTheSameBitsOnSeveralThreads) {
  std::vector<int> to(800'000);
  std::iota(to.begin(), to.end(), 0);
  std::vector<int> from = to;
  expectResultsInOrder(from, to);
  from.back() = to[to.size() * 15 / 16 - 2000];
  expectResultsInOrder(from, to);
}

TEST(Tiers, AGridKeepsItsBitsWhenItGetsHot) {
  for (unsigned seed = 0; seed < 4; ++seed) {
    test::Random random(seed);
    test::Model model(
        "Real x[22, 22]; equation for i in 1:22, j in 1:22 loop der(x[i, j]) = "
        "x[max(i - 1, 1), j]*x[i, j] + x[i, min(j + 1, 22)]/3 + " +
        test::randomExpression(random, {"x[i, j]", "time", "(i/7)"}, 2) +
        "; end for;");
    std::unique_ptr<Executable> plain = model.compile();
    ASSERT_TRUE(plain);
    runtime::Instance at(plain->getModel());
    for (double &value : at.x)
      value = random.real(0.2, 1);
    std::vector<double> expected(at.model.link_count);
    std::vector<double> found = expected;
    at.call(at.model.residual, expected.data());
    std::unique_ptr<MachineCode> code =
        llvm::cantFail(generateForRuns(model.lowered()));
    dae_kernel kernel = kernelOf(*code, "residual");
    callUntilOptimized(*code, [&] { at.call(kernel, found.data()); });
    EXPECT_EQ(found, expected) << seed;
  }
}
