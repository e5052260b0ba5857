//===- ExpressionTranslator.h - Modelica expressions to the dialect -------===//

#ifndef DAE_LIB_IMPORT_MODELICA_EXPRESSIONTRANSLATOR_H
#define DAE_LIB_IMPORT_MODELICA_EXPRESSIONTRANSLATOR_H

#include "Scope.h"

#include "dae/Analysis/Tape.h"
#include "dae/Dialect/ExpressionBuilder.h"

namespace dae::modelica {

/// Checks types as it goes. After an error, results are placeholders of the
/// type that was asked for.
class ExpressionTranslator {
public:
  /// Which relations raise events.
  enum class Events : uint8_t { All, OnTime, None };

  ExpressionTranslator(Source &source, Scope &scope, ExpressionBuilder &builder)
      : source(source), scope(scope), builder(builder) {}

  Scalar translate(const Expression &expression);
  Scalar translateAs(const Expression &expression, Type type);
  Value real(const Expression &expression) {
    return translateAs(expression, {Type::Kind::Real}).value;
  }
  Value condition(const Expression &expression) {
    return translateAs(expression, {Type::Kind::Boolean}).value;
  }

  /// A Boolean as 0 or 1, and anything else as it is.
  Value asNumber(const Scalar &scalar);
  /// The value of an expression of parameters.
  std::optional<double> knownValue(Value value) {
    return tape.knownValue(value);
  }

  /// The arguments of a call, given by position or by these names; null where
  /// one is left out. Empty after an error.
  SmallVector<const Expression *, 3> arguments(const Expression &call,
                                               ArrayRef<StringRef> names,
                                               size_t numRequired);

  Events events = Events::All;

private:
  Scalar placeholder(Type type = {});
  Scalar refuse(const Expression &expression, const llvm::Twine &what);
  Scalar convert(Scalar scalar, Type type, Position position);
  Scalar translateNumber(const Expression &number);
  Scalar translateName(const Expression &name);
  Scalar translateMember(const Expression &member);
  Scalar translateIf(const Expression &expression);
  Scalar translateChain(const Expression &expression);
  Scalar translateBinary(const Expression &expression, Scalar left,
                         Scalar right);
  Value translateRelation(const Expression &expression, const Scalar &left,
                          const Scalar &right);

  // In Builtins.cpp.
  Scalar translateCall(const Expression &call);
  std::optional<Scalar> translateMathematics(const Expression &call,
                                             StringRef name);
  std::optional<Scalar> translateRounding(const Expression &call,
                                          StringRef name);
  std::optional<Scalar> translateOperator(const Expression &call,
                                          StringRef name);
  Value ifLess(Value a, Value b, Value onTrue, Value onFalse);

  Source &source;
  Scope &scope;
  ExpressionBuilder &builder;
  Tape tape;
};

} // namespace dae::modelica

#endif // DAE_LIB_IMPORT_MODELICA_EXPRESSIONTRANSLATOR_H
