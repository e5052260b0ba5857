//===- Kernels.cpp - A residual in each of the JIT's tiers ----------------===//
//
// Under `taskset -c 0`, the longest loop has one thread.
//
//===----------------------------------------------------------------------===//

#include "dae/Analysis/Loops/System.h"
#include "dae/Conversion/Loops.h"
#include "dae/Frontend/Modelica.h"
#include "dae/Runtime/Instance.h"
#include "dae/Target/Executable.h"
#include "dae/Transforms/Loops.h"

#include <benchmark/benchmark.h>

using namespace dae;

static std::string heatModel(int64_t size) {
  return "model Heat constant Integer n = " + std::to_string(size) + R"(;
  Real T[n, n, n](each start = 0.5, each fixed = true);
equation
  for i in 1:n, j in 1:n, k in 1:n loop
    der(T[i, j, k]) = -T[i, j, k]^3 + 26*(-6*T[i, j, k]
      + (if i > 1 then T[i - 1, j, k] else 1) + (if i < n then T[i + 1, j, k] else 0)
      + (if j > 1 then T[i, j - 1, k] else 0) + (if j < n then T[i, j + 1, k] else 0)
      + (if k > 1 then T[i, j, k - 1] else 0) + (if k < n then T[i, j, k + 1] else 0));
  end for;
end Heat;)";
}

static void heat(benchmark::State &state, CodeGenerator *generate) {
  mlir::MLIRContext context(mlir::MLIRContext::Threading::DISABLED);
  ModelOp lowered;
  ImportOptions options;
  options.takeLoops = [&](loops::System &system) {
    FailureOr<loops::Reduction> reduction = loops::reduceIndex(system);
    if (succeeded(reduction))
      lowered = loops::lower(system, *reduction);
    return llvm::success(static_cast<bool>(lowered));
  };
  std::string text = heatModel(state.range());
  mlir::OwningOpRef<mlir::ModuleOp> module =
      importModelica(llvm::MemoryBuffer::getMemBuffer(text, "Heat.mo").get(),
                     &context, options);
  std::unique_ptr<Executable> executable =
      lowered ? compileWithJit(lowered, generate) : nullptr;
  if (!executable)
    return state.SkipWithError("the model did not keep its loops");
  runtime::Instance at(executable->getModel());
  std::vector<double> rates(at.model.link_count);
  // Enough calls for every loop that matters to be optimised.
  for (int64_t work = 0; work < 1'000'000'000; work += at.model.link_count)
    at.call(at.model.residual, rates.data());
  for ([[maybe_unused]] auto round : state)
    at.call(at.model.residual, rates.data());
  state.SetItemsProcessed(state.iterations() * at.model.link_count);
}

static void chooseSizes(benchmark::internal::Benchmark *benchmark) {
  benchmark->Arg(20)->Arg(50)->Arg(100)->Iterations(500)->UseRealTime()->Unit(
      benchmark::kMicrosecond);
}

BENCHMARK_CAPTURE(heat, first, generateForHost)->Apply(chooseSizes);
BENCHMARK_CAPTURE(heat, hot, generateForRuns)->Apply(chooseSizes);
BENCHMARK_MAIN();
