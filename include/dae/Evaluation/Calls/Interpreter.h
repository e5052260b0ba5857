//===- Interpreter.h - Runs a library's functions -------------------------===//

#ifndef DAE_EVALUATION_CALLS_INTERPRETER_H
#define DAE_EVALUATION_CALLS_INTERPRETER_H

#include "dae/Evaluation/Calls/Bytecode.h"

namespace dae {

/// Serves the compiler, for calls with known arguments, and the JIT.
class Interpreter : public runtime::CallState {
public:
  /// The program must outlive the interpreter.
  explicit Interpreter(const bytecode::Program &program) : program(program) {}

  /// Takes in what the program has gained. `functions` has one for each of its
  /// externals.
  void update(ArrayRef<runtime::ExternalFunction *> functions);

private:
  struct Frame;

  bool run(int entry, const runtime::Array &arguments,
           const runtime::Array &results) override;
  bool execute(const bytecode::Function &function, Frame &frame,
               ArrayRef<bytecode::Register> &results);
  bool call(const bytecode::Function &caller,
            const bytecode::Instruction &instruction, Frame &frame);
  bool callOut(const bytecode::Function &caller,
               const bytecode::Instruction &instruction, Frame &frame);

  const bytecode::Program &program;
  std::vector<runtime::Array> tables;
};

} // namespace dae

#endif // DAE_EVALUATION_CALLS_INTERPRETER_H
