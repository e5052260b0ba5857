//===- Strings.h - Strings without a run-time type --------------*- C++ -*-===//
//
// The dialect has no strings. A string is a tree of literals, numbers and
// choices here, and leaves only its comparisons and messages in the system. A
// String variable that holds its value between events becomes a discrete
// variable, which counts through the texts that it can have.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_LIB_FRONTEND_MODELICA_LOWER_STRINGS_H
#define DAE_LIB_FRONTEND_MODELICA_LOWER_STRINGS_H

#include "ExpressionTranslator.h"

namespace dae::modelica {

struct Text {
  enum class Kind : uint8_t {
    Join,     // parts
    Choice,   // if value then parts[0] else parts[1]
    Number,   // value, printed by a format of C
    Label,    // the one of parts that value counts to, from one
    Variable, // variable
    Previous, // pre(variable)
    Opaque    // fit for messages alone
  };

  Kind kind;
  std::vector<Datum> parts;
  Value value;
  std::string format;
  bool isInteger = false;
  size_t variable = 0;
  int depth = 0;
  /// Whether it holds a variable whose equation may be still to come.
  bool isOpen = false;
};

class Strings {
public:
  explicit Strings(ExpressionTranslator &expressions)
      : expressions(expressions), builder(expressions.builder) {}

  // In Strings.cpp.
  static Datum literal(StringRef text);
  static Datum opaque();
  static bool areSame(const Datum &a, const Datum &b) {
    return a.text == b.text && a.format == b.format &&
           a.formatValues == b.formatValues;
  }
  static Datum join(const Datum &left, const Datum &right);
  static Datum choose(Value condition, const Datum &onTrue,
                      const Datum &onFalse);
  /// A call of `String`.
  Datum translateConversion(const Expression &call);
  std::optional<std::string> knownText(const Datum &string);
  /// Whether a string that prints one changing Integer equals a constant one;
  /// null for other strings.
  Value matchInteger(const Datum &string, const Datum &other);
  /// -1, 0 or 1.
  Value compare(const Datum &left, const Datum &right, Position position);

  // In StringVariables.cpp.
  Datum declare(StringRef name, const Datum &start, Position position);
  bool hasVariables() const { return !variables.empty(); }
  /// Under which an algorithm keeps the text of a variable among its locals;
  /// empty for any other string.
  StringRef keyOf(const Datum &string) const;
  /// What an algorithm or an equation has made of a variable so far.
  Datum current(const Datum &string) const;
  Datum previous(const Datum &string);
  /// Takes in an equation, under the condition of the context.
  void equate(const Datum &left, const Datum &right, Position position);
  /// Adds the updates that had to wait for all equations.
  void finish();

private:
  /// A text, and the condition under which a string has it.
  using Case = std::pair<Value, std::string>;
  using Cases = std::optional<std::vector<Case>>;

  struct Variable {
    StringRef key;
    Position position;
    Datum start;
    /// With their conditions; null stands for true.
    std::vector<std::pair<Value, Datum>> definitions;
    bool isHeld = false;
    bool isInProgress = false;
    /// For one whose `pre` is read: its texts, and the number of the present
    /// one.
    std::vector<std::string> texts;
    Value index;
  };
  struct Comparison {
    Value result;
    Datum left;
    Datum right;
    Position position;
  };

  static Datum make(Text text, Datum message);
  /// Nothing if there is no end to them.
  Cases casesOf(const Datum &string);
  Value compareCases(const Datum &left, const Datum &right, Position position);
  Datum definitionOf(size_t variable);
  Cases casesOfVariable(const Text &text);
  bool collectTexts(const Datum &string, size_t variable);
  void countTexts(size_t variable);

  ExpressionTranslator &expressions;
  ExpressionBuilder &builder;
  std::vector<Variable> variables;
  std::vector<Comparison> comparisons;
  /// Each shared part is worked out once.
  DenseMap<const Text *, std::pair<std::shared_ptr<const Text>, Cases>> known;
  int depth = 0;
};

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_LOWER_STRINGS_H
