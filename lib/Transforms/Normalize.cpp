//===- Normalize.cpp - The passes that other passes start with ------------===//

#include "ZeroTest.h"

#include "dae/Dialect/Differentiation.h"
#include "dae/Transforms/Passes.h"

namespace dae {
#define GEN_PASS_DEF_DIFFERENTIATEPASS
#define GEN_PASS_DEF_REMOVEFALSEDEPENDENCESPASS
#include "dae/Transforms/Passes.h.inc"
} // namespace dae

using namespace dae;

namespace {
struct Differentiate : dae::impl::DifferentiatePassBase<Differentiate> {
  void runOnOperation() override {
    if (!expandDerivatives(getOperation()))
      markAllAnalysesPreserved();
  }
};

struct RemoveFalseDependences
    : dae::impl::RemoveFalseDependencesPassBase<RemoveFalseDependences> {
  void runOnOperation() override {
    if (!normalize(getOperation(), getAnalysisManager()))
      markAllAnalysesPreserved();
  }
};
} // namespace
