//===- VerifyRegular.cpp - Refuses what the structural methods cannot reduce
//-===//

#include "ZeroTest.h"

#include "dae/Analysis/IllPosedParts.h"
#include "dae/Transforms/Passes.h"

namespace dae {
#define GEN_PASS_DEF_VERIFYREGULARPASS
#include "dae/Transforms/Passes.h.inc"
} // namespace dae

using namespace dae;

namespace {
struct VerifyRegular : dae::impl::VerifyRegularPassBase<VerifyRegular> {
  void runOnOperation() override {
    normalize(getOperation(), getAnalysisManager());
    if (failed(verifyRegular(getAnalysisManager())))
      signalPassFailure();
    markAllAnalysesPreserved();
  }
};
} // namespace
