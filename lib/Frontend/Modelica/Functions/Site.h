//===- Site.h - One call of a function in a model ---------------*- C++ -*-===//

#ifndef DAE_LIB_FRONTEND_MODELICA_FUNCTIONS_SITE_H
#define DAE_LIB_FRONTEND_MODELICA_FUNCTIONS_SITE_H

#include "Columns.h"
#include "FunctionCalls.h"

namespace dae::modelica {

struct FunctionCalls::Site {
  const Class &function;
  Position position;
  const Signature *signature = nullptr;
  std::vector<Datum> data;
  std::vector<Columns> inputs;
  SmallVector<Value> operands;
  /// The operands that have no part in derivatives.
  SmallVector<int> ignored;
  /// Tells apart the sites that need different entries.
  std::string key;
  /// Of the outputs, in the order of `TermBuilder::pack`.
  SmallVector<long> sizes;
  Value guard;
  /// Whether each execution counts, as in a `when`.
  bool isImpure = false;
  bool makesObject = false;
};

/// The error for a call that has failed while the model is compiled.
void reportStatus(Source &source, Position position, const Class &function,
                  StringRef message);

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_FUNCTIONS_SITE_H
