//===- FunctionCalls.h - Inlining, or else calling ------------------------===//
//
// Inlining a function is an *attempt*. It is given up between two statements as
// soon as it turns out to be costly, or to need what only a run can tell. The
// function is then called instead, from an *entry* that fits the call's sizes.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_LIB_FRONTEND_MODELICA_FUNCTIONS_FUNCTIONCALLS_H
#define DAE_LIB_FRONTEND_MODELICA_FUNCTIONS_FUNCTIONCALLS_H

#include "Columns.h"
#include "FunctionLibrary.h"

#include <set>

namespace dae::modelica {

class FunctionCalls {
public:
  static FunctionCalls &of(ExpressionTranslator &expressions);

  explicit FunctionCalls(ExpressionTranslator &expressions);

  // In Attempts.cpp. All are about the function of the present context.
  /// Expects the inputs to have their values. Returns whether to inline.
  bool beginAttempt();
  /// Returns whether it has succeeded, and else takes back its assertions.
  bool endAttempt();
  bool isGivenUp() const;
  /// Returns false for a function that can only be inlined.
  bool giveUp();
  /// Whether the attempt can go on with this declaration or statement.
  bool admits(const Declaration &declaration);
  bool admits(const Clause &clause);

  // In CallSites.cpp.
  /// The outputs, for the inputs that the context holds.
  std::vector<Datum> call(Position position);

  /// The status of the algorithm's last call with effects. The next one takes
  /// it as an argument, which keeps them in order.
  Value lastEffect;
  bool isInAlgorithm = false;
  /// Counts the sizes that only making the call can confirm.
  long numGuesses = 0;

private:
  struct Attempt {
    const Class *function;
    Value active;
    long firstStep;
    long budget;
    /// The last op from before it.
    Operation *mark;
    bool areInputsKnown;
    bool isOptional;
    bool isGivenUp = false;
    /// Whether it holds a call whose arguments vary.
    bool holdsCall = false;
  };

  struct Site;

  /// A call with more scalars than this as its inputs is a large one.
  static constexpr size_t manyInputs = 200;

  std::vector<Datum> inputScalars(const Class &function);
  bool mustBeCalled(const Class &function, ArrayRef<Datum> inputs);
  bool stopsRecursion(const Class &function);
  bool isModest(const Expression &size);
  bool hasModestSizes(const Expression *expression);

  bool describeInputs(Site &site);
  void describeText(const Datum &string, Site &site);
  void classify(Site &site);
  bool findSizes(Site &site);
  bool measure(Site &site);
  FuncOp findEntry(const Site &site, bool givesSizes);
  FuncOp readBack(Site &site, FuncOp entry, Value status);
  void addAssertions(const Site &site, FuncOp entry, Value status);
  bool failsNow(const Site &site, Value status);
  Datum takeScalar(const Site &site, const Term &layout, Value number);

  ExpressionTranslator &expressions;
  ExpressionBuilder &builder;
  FunctionLibrary library;
  std::vector<Attempt> attempts;
  /// With whether the inputs were known.
  std::set<std::pair<const Class *, bool>> failedAttempts;
  llvm::StringMap<FuncOp> entries;
  DenseMap<Operation *, bool> mayWarn;
  DenseSet<std::pair<Value, Value>> asserted;
};

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_FUNCTIONS_FUNCTIONCALLS_H
