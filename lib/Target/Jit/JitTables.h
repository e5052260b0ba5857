//===- JitTables.h - The constant arrays of a model in memory -------------===//

#ifndef DAE_LIB_TARGET_JIT_JITTABLES_H
#define DAE_LIB_TARGET_JIT_JITTABLES_H

#include "dae/Dialect/Ops.h"

#include <deque>

namespace dae {

/// Machine code reads the entries where the model's context keeps them.
class JitTables {
public:
  explicit JitTables(ModelOp model);
  JitTables(const JitTables &) = delete;
  JitTables &operator=(const JitTables &) = delete;

  const void *addressOf(StringRef name) const { return bytes.at(name).data(); }
  /// Empty unless `array` is a table of integers.
  ArrayRef<int32_t> integersOf(Value array) const;

private:
  llvm::StringMap<ArrayRef<char>> bytes;
  /// The tables of equal entries, of which the context keeps one.
  std::deque<std::string> expanded;
};

} // namespace dae

#endif // DAE_LIB_TARGET_JIT_JITTABLES_H
