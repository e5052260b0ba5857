//===- Syntax.h - The syntax tree of Modelica -----------------------------===//
//
// The tree covers the whole grammar. Flattening turns one such tree into
// another, a *flat* one, which leaves the members marked "Before flattening"
// at their defaults.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_LIB_FRONTEND_MODELICA_SYNTAX_SYNTAX_H
#define DAE_LIB_FRONTEND_MODELICA_SYNTAX_SYNTAX_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringRef.h"

#include <memory>
#include <string>
#include <vector>

namespace dae::modelica {

using llvm::ArrayRef;
using llvm::StringRef;

struct Position {
  unsigned line = 0;
  unsigned column = 0;
  /// Names the file and the instance; see `Source::Origin`.
  unsigned origin = 0;
};

/// Lives in an arena, so that a long sum needs no recursion to be freed.
struct Expression {
  enum class Kind : uint8_t {
    Number,        // text
    String,        // text, without escapes
    Boolean,       // text
    Name,          // text
    QuotedName,    // text, without quotes; never a built-in
    GlobalName,    // .text; never a local variable or an iterator
    Member,        // operand.text
    Subscript,     // operand[operands...]
    Call,          // operand(operands...)
    NamedArgument, // text = operand
    Unary,         // text operand
    Binary,        // operand text operand
    If,            // conditions and values in turn, then the else value
    Array,         // {operands...}
    Matrix,        // [rows...], each row an Array
    Range,         // start:stop or start:step:stop
    Colon,         // : as a subscript
    End,           // end as a subscript
    Tuple,         // (operands...), with null for those left out
    Comprehension, // operand for text in operand; a Colon if left out
    Function,      // function operand(operands...), before flattening
  };

  bool isName() const {
    return kind == Kind::Name || kind == Kind::QuotedName ||
           kind == Kind::GlobalName;
  }

  Kind kind;
  Position position;
  StringRef text;
  ArrayRef<const Expression *> operands;
};

struct Class;
struct Declaration;

/// `name(nested...) = value`, in a declaration or an annotation. `a.b = 1` is
/// read as `a(b = 1)`.
struct Modification {
  const Modification *find(StringRef wanted) const;

  Position position;
  StringRef name;
  std::vector<Modification> nested;
  const Expression *value = nullptr;
  bool isFinal = false;

  // Before flattening.
  bool isEach = false;
  /// `name = break` takes a value away, and `break name` a component.
  bool removesValue = false;
  bool removesElement = false;
  /// What a redeclaration puts in the element's place.
  std::shared_ptr<const Declaration> newComponent;
  std::shared_ptr<const Class> newClass;
};

const Modification *findModification(ArrayRef<Modification> modifications,
                                     StringRef name);

/// An equation, or a statement of an algorithm.
struct Clause {
  enum class Kind : uint8_t {
    Equality,
    Assignment,
    Call,
    If,
    When,
    For,
    While,
    Break,
    Return
  };
  /// The condition is null for `else`, and is the range of a `for`.
  struct Branch {
    const Expression *condition;
    std::vector<Clause> body;
  };

  Kind kind = Kind::Equality;
  Position position;
  /// Also the call, or the iterator of a `for`. `connect` is read as a call.
  const Expression *left = nullptr;
  const Expression *right = nullptr;
  std::vector<Branch> branches;
};

/// What may stand around a component or a class, before flattening.
struct Prefixes {
  bool isProtected = false;
  bool isFinal = false;
  bool isInner = false;
  bool isOuter = false;
  bool isReplaceable = false;
  bool isRedeclared = false;
  /// The type and the modification behind `constrainedby`.
  std::shared_ptr<const Declaration> constraint;
};

struct Declaration {
  enum class Variability : uint8_t {
    Continuous,
    Discrete,
    Parameter,
    Constant
  };
  enum class Causality : uint8_t { None, Input, Output };
  enum class Transport : uint8_t { None, Flow, Stream };

  Variability variability = Variability::Continuous;
  Causality causality = Causality::None;
  StringRef type;
  ArrayRef<const Expression *> dimensions;
  /// Holds the name, the attributes and the binding.
  Modification modification;
  StringRef description;
  /// A parameter whose value the flat model's shape relies on.
  bool isStructural = false;
  /// A parameter with `annotation(Evaluate = true)`.
  bool isEvaluated = false;

  // Before flattening.
  Transport transport = Transport::None;
  /// `type` as a reference, whose parts may hold dots themselves.
  const Expression *typeName = nullptr;
  const Expression *condition = nullptr;
  Prefixes prefixes;
};

/// An `extends` clause.
struct Inheritance {
  /// The type, the modification and the visibility.
  Declaration base;
  /// How many of the class's declarations stand in front of it.
  size_t place = 0;
};

struct Import {
  Position position;
  const Expression *path;
  /// Empty for `import A.*`.
  StringRef name;
};

struct Algorithm {
  Position position;
  bool isInitial;
  std::vector<Clause> statements;
};

struct Class {
  enum class Kind : uint8_t {
    Package,
    Model,
    Function,
    Record,
    Type,
    Enumeration,
    ExternalObject,
    Other
  };

  /// The keywords of the definition.
  enum class Restriction : uint8_t {
    Class,
    Model,
    Block,
    Connector,
    ExpandableConnector,
    Record,
    OperatorRecord,
    Type,
    Package,
    Function,
    OperatorFunction,
    Operator
  };

  Kind kind = Kind::Other;
  Position position;
  StringRef name;
  std::vector<Class> classes;
  /// For `type T = Real(...)`, one declaration that holds the right-hand side.
  std::vector<Declaration> declarations;
  std::vector<StringRef> literals;
  std::vector<Clause> equations;
  std::vector<Clause> initialEquations;
  /// Base Modelica's `parameter equation guess(x) = ...`.
  std::vector<Clause> parameterEquations;
  std::vector<Algorithm> algorithms;
  /// The call of an external function.
  const Expression *external = nullptr;
  /// "C", "FORTRAN 77" or "builtin"; empty if it is not given.
  StringRef externalLanguage;
  /// `Include`, `Library` and their folders, which flattening makes absolute.
  std::vector<Modification> externalAnnotation;
  std::vector<Modification> annotation;
  bool isImpure = false;

  // Before flattening.
  Restriction restriction = Restriction::Class;
  bool isPartial = false;
  bool isEncapsulated = false;
  /// Written with `=`.
  bool isShort = false;
  /// For `model extends M(...)`, that modification.
  std::shared_ptr<const Modification> extension;
  /// For `function f = der(g, x, y)`, the inputs behind `g`.
  std::vector<StringRef> differentiatedBy;
  std::vector<Inheritance> bases;
  std::vector<Import> imports;
  Prefixes prefixes;
  /// Of a file, the name behind `within`.
  const Expression *within = nullptr;
};

/// `a.b.c` as text, or empty for anything but names joined by dots.
std::string dottedName(const Expression &expression);

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_SYNTAX_SYNTAX_H
