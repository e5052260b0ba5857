//===- TapeWriter.h - Expressions as the runtime interprets them ----------===//

#ifndef DAE_EVALUATION_TAPEWRITER_H
#define DAE_EVALUATION_TAPEWRITER_H

#include "dae/Dialect/Ops.h"
#include "dae/Dialect/ValueMap.h"
#include "dae/Runtime/Expressions.h"

#include "llvm/ADT/SetVector.h"

namespace dae {

/// Writes the tape that `runtime::Expressions` reads.
class TapeWriter {
public:
  struct Leaf {
    runtime::Expressions::Leaf kind;
    int index;
  };
  /// Says where a value is kept, if it is not to be computed. It must know
  /// every leaf but the constants and the time.
  using LeafFinder = std::function<std::optional<Leaf>(Value)>;

  explicit TapeWriter(LeafFinder findLeaf) : findLeaf(std::move(findLeaf)) {}

  /// Returns the number of the node for `value`.
  int add(Value value);
  /// Lets `variable` stand for its formula from now on.
  void define(Value variable, Value formula);

  std::vector<int> tape;
  std::vector<double> constants;
  /// The functions that the tape calls, by their numbers.
  llvm::SetVector<mlir::Attribute> entries;

private:
  void append(Value value);
  void appendCall(CallOp call);

  LeafFinder findLeaf;
  ValueMap<int> ids;
  int numNodes = 0;
};

} // namespace dae

#endif // DAE_EVALUATION_TAPEWRITER_H
