//===- KnownCalls.h - Calls that the compiler evaluates -------------------===//

#ifndef DAE_EVALUATION_CALLS_KNOWNCALLS_H
#define DAE_EVALUATION_CALLS_KNOWNCALLS_H

#include "dae/Evaluation/Calls/Interpreter.h"

namespace dae {

/// Runs the entries of one library. What external code prints is dropped, since
/// the simulation makes the same calls again.
class KnownCalls {
public:
  /// Lives as long as the context, and serves all copies of the library.
  static KnownCalls &of(LibraryOp library);

  /// The value of `call`, or its partial derivative `by` an argument, where its
  /// guard and its arguments are `operands`.
  static double evaluate(CallOp call, ArrayRef<double> operands,
                         std::optional<unsigned> by = std::nullopt);

  KnownCalls() = default;
  KnownCalls(const KnownCalls &) = delete;
  KnownCalls &operator=(const KnownCalls &) = delete;
  ~KnownCalls() { interpreter.destroyObjects(); }

  /// An impure entry is not run, and gives zeros. Nothing if external code
  /// cannot be built, which has then been reported.
  std::optional<double> evaluate(LibraryOp library, StringRef entry,
                                 unsigned result, ArrayRef<double> arguments);

  /// Of a string or a status.
  StringRef textOf(double handle) const { return interpreter.textOf(handle); }

private:
  bytecode::Program program;
  Interpreter interpreter{program};
  std::vector<runtime::ExternalFunction *> externals;
  bool isBroken = false;
};

} // namespace dae

#endif // DAE_EVALUATION_CALLS_KNOWNCALLS_H
