//===- Loop.h - A loop whose rounds differ in tables ----------------------===//

#ifndef DAE_LIB_CONVERSION_LOOP_H
#define DAE_LIB_CONVERSION_LOOP_H

#include "FunctionBuilder.h"

#include <map>

namespace dae {

/// Adds a loop to a function, and moves the function's builder into it.
class Loop {
public:
  /// There must be at least two rounds.
  Loop(FunctionBuilder &function, int numRounds);

  /// An index or a real that has the given value in each round.
  Value position(ArrayRef<int> positions);
  Value number(ArrayRef<double> numbers);

private:
  template <typename Element>
  Value lookUp(ArrayRef<Element> table, mlir::Type type);
  Value compute(ArrayRef<int> offsets);

  FunctionBuilder &function;
  mlir::OpBuilder &builder;
  Location location;
  Value counter;
  /// Positions that keep their distance share the work, by their offsets from
  /// the first round.
  std::map<std::vector<int>, Value> computed;
  int numTables = 0;
};

} // namespace dae

#endif // DAE_LIB_CONVERSION_LOOP_H
