//===- KnownCalls.cpp - Calls that the compiler evaluates -----------------===//

#include "dae/Evaluation/Calls/KnownCalls.h"
#include "dae/Dialect/Calls/Tangents.h"
#include "dae/Dialect/Traversal.h"
#include "dae/Evaluation/Calls/ExternalCode.h"

using namespace dae;

KnownCalls &KnownCalls::of(LibraryOp library) {
  auto *dialect = llvm::cast<DaeDialect>(library->getDialect());
  std::scoped_lock lock(dialect->interpretersLock);
  std::shared_ptr<void> &known = dialect->interpreters[library.getIdentity()];
  if (!known)
    known = std::make_shared<KnownCalls>();
  return *static_cast<KnownCalls *>(known.get());
}

std::optional<double> KnownCalls::evaluate(LibraryOp library, StringRef entry,
                                           unsigned result,
                                           ArrayRef<double> arguments) {
  size_t numEntries = program.entries.size();
  int number = program.addEntry(library, entry);
  if (!isBroken && program.entries.size() > numEntries) {
    if (program.externals.size() > externals.size())
      isBroken = failed(loadExternals(program.externals, externals));
    interpreter.update(externals);
  }
  if (isBroken)
    return std::nullopt;
  if (program.entries[number].isImpure)
    return 0;
  return interpreter.resultOf(number, static_cast<int>(result),
                              arguments.data());
}

/// Impure calls are not made here. So an object that they change is in a state
/// that no run has when it evaluates what varies, and C code may crash on that.
static bool awaitsImpureCall(CallOp call) {
  auto isChanged = [](Value object) {
    return object.getDefiningOp<CallOp>() &&
           llvm::any_of(object.getUsers(), [](Operation *user) {
             auto other = llvm::dyn_cast<CallOp>(user);
             return other && calleeOf(other)->hasAttr(marks::impure);
           });
  };
  auto varies = [](Value value) {
    return isVaryingLeaf(value.getDefiningOp());
  };
  return llvm::any_of(call->getOperands(), isChanged) &&
         llvm::any_of(subexpressions(call.getResult()), varies);
}

double KnownCalls::evaluate(CallOp call, ArrayRef<double> operands,
                            std::optional<unsigned> by) {
  if (operands.front() == 0 || awaitsImpureCall(call))
    return call.getPosition() == 0 ? 0 : NAN;
  LibraryOp library = libraryOf(call->getParentOp());
  StringRef entry =
      by ? partialOf(calleeOf(call), *by).getName() : call.getCallee();
  return of(library)
      .evaluate(library, entry, call.getPosition(), operands.drop_front())
      .value_or(NAN);
}
