//===- Bytecode.h - A library's functions, ready to run -------------------===//
//
// A function has registers for numbers and for arrays, and a list of
// instructions. The interpreter runs that list, and the C++ target prints it.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_EVALUATION_CALLS_BYTECODE_H
#define DAE_EVALUATION_CALLS_BYTECODE_H

#include "dae/Dialect/Calls/Library.h"
#include "dae/Runtime/Calls/CallState.h"

namespace dae::bytecode {

/// In the comments, n and A are the two kinds of register. An instruction with
/// a smaller code is that `Opcode`: n[to] = n[a] op n[b].
enum class Code : uint8_t {
  StrongProduct = 64, // like an opcode
  Differs,            // like an opcode
  Move,               // n[to] = n[a]
  Truncate,           // n[to] = n[a], towards zero
  Text,               // n[to] = the handle of texts[a]
  MoveArray,          // A[to] = A[a]
  Table,              // A[to] = tables[a]
  Allocate,           // A[to] = n[a] zeros
  Length,             // n[to] = the length of A[a]
  Copy,               // the elements of A[a] into A[b]
  Load,               // n[to] = A[a][n[b]]
  Store,              // A[a][n[b]] = n[c]
  Check,              // fails with texts[b] unless n[a]
  Jump,               // to `to`
  JumpIf,             // to `to` if n[a] is b
  Call,               // functions[a], with lists[b] and results in lists[c]
  CallExternal,       // n[to] = externals[a], with lists[b]
  Primitive,          // n[to] = the primitive a, with lists[b]
  Return,             // lists[b]
};

struct Instruction {
  Code code;
  int to = 0;
  int a = 0;
  int b = 0;
  int c = 0;
  /// In `Program::sources`.
  int source = 0;
};

struct Register {
  int number;
  bool isArray;
};

struct Function {
  /// What a call adds to the stack that `CallState` limits.
  long frameSize() const {
    return 64 + std::min(numNumbers + 2 * numArrays, 4000);
  }

  std::string name;
  int source = 0;
  std::vector<Register> arguments;
  /// Whether each result is an array.
  std::vector<bool> results;
  /// The values that the first registers start with: constants, then cells.
  std::vector<double> initial;
  int numConstants = 0;
  int numNumbers = 0;
  int numArrays = 0;
  std::vector<Instruction> instructions;
  std::vector<std::vector<Register>> lists;
};

struct ExternalUse {
  External external;
  Location location;
  int destructor = -1;
};

/// Grows with the entries that are asked for.
class Program {
public:
  /// Takes the entries that a lowered model lists, in their order.
  static Program ofModel(LibraryOp library);

  /// Returns the number of the entry. The library must have been verified.
  int addEntry(LibraryOp library, StringRef name);

  /// Without its function.
  runtime::CallState::External describeExternal(size_t number) const;

  std::vector<runtime::CallState::Entry> entries;
  std::vector<int> entryFunctions;
  std::deque<Function> functions;
  std::vector<ExternalUse> externals;
  std::vector<std::string> texts;
  std::vector<std::vector<double>> tables;
  std::vector<std::string> sources;

private:
  friend class Assembler;

  llvm::StringMap<int> entryNumbers;
  /// Of functions, externals and tables, by their symbols.
  llvm::StringMap<int> numbers;
  llvm::StringMap<int> textNumbers;
  DenseMap<Location, int> sourceNumbers;
};

} // namespace dae::bytecode

#endif // DAE_EVALUATION_CALLS_BYTECODE_H
