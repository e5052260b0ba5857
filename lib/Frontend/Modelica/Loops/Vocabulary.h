//===- Vocabulary.h - The tokens of a scalar row --------------------------===//

#ifndef DAE_FRONTEND_MODELICA_LOOPS_VOCABULARY_H
#define DAE_FRONTEND_MODELICA_LOOPS_VOCABULARY_H

#include "../Lower/Translators.h"

#include "dae/Analysis/Loops/Terms.h"

namespace dae::modelica {

/// A step of a row, in postfix order. Rows with equal tokens have one shape.
struct Token {
  enum class Kind : uint8_t {
    /// The payload is the position among the row's indices.
    Unknown,
    /// These two take the row's next index, and the payload is a type.
    Number,
    Parameter,
    /// The payload is for `Vocabulary::shared`.
    Shared,
    /// The payload is for `Vocabulary::operations`.
    Operation,
    /// The payload counts the elements.
    Array,
    /// These follow the condition, the first branch and the second.
    Then,
    Else,
    EndIf
  };

  Token(Kind kind, size_t payload = 0)
      : bits(static_cast<uint32_t>(payload) << 4 |
             static_cast<uint32_t>(kind)) {}
  bool operator==(const Token &) const = default;
  Kind kind() const { return static_cast<Kind>(bits & 15); }
  int payload() const { return static_cast<int>(bits >> 4); }

  uint32_t bits;
};

/// A scalar that is no unknown.
struct Atom {
  Token token;
  /// Of a number or a parameter, where `Terms` has it.
  int index = noIndex;
  /// The value, unless it is a Real parameter or varies.
  std::optional<Rational> exact;
  /// The same as an integer.
  int whole = 0;
  Value parameter;
};

/// Gives the things in a row their numbers.
class Vocabulary : Translation {
public:
  using Events = ExpressionTranslator::Events;

  /// What can be computed exactly, for subscripts, ranges and conditions.
  enum class Exact : uint8_t {
    None,
    Add,
    Sub,
    Mul,
    Div,
    Pow,
    Neg,
    Plus,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Equal,
    Unequal,
    And,
    Or,
    Not,
    Abs,
    Min,
    Max,
    Quotient,
    Mod,
    Rem,
    Floor,
    Ceil,
    Integer
  };
  struct Operation {
    /// Its operands are the names that `operandName` gives.
    const Expression *syntax;
    int arity;
    Events events;
    Exact exact;
  };

  Vocabulary(Translation translation, loops::Terms &terms)
      : Translation(translation), terms(terms) {}

  /// Zero is shared, and so is a number that `decidesShape`.
  Atom number(const Rational &value, Type type, bool decidesShape = false);
  Atom atom(const Datum &scalar, Position position);
  /// The operator or the call at the top of `expression`.
  int operation(const Expression &expression, Events events);
  int binary(StringRef symbol);
  /// A call of a built-in function with two arguments.
  int function(StringRef name);
  StringRef operandName(int number);

  std::vector<Type> types;
  std::vector<Datum> shared;
  std::vector<Operation> operations;

private:
  size_t numberOf(Type type);
  Token share(const Datum &datum);

  loops::Terms &terms;
  DenseMap<std::pair<Value, size_t>, size_t> sharedNumbers;
  DenseMap<std::pair<int, size_t>, Token> sharedIntegers;
  llvm::StringMap<size_t> stringNumbers;
  DenseMap<Value, int> parameterNumbers;
  llvm::StringMap<int> operationNumbers;
  std::vector<StringRef> operandNames;
};

} // namespace dae::modelica

#endif // DAE_FRONTEND_MODELICA_LOOPS_VOCABULARY_H
