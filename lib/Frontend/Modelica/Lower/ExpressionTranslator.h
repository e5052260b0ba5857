//===- ExpressionTranslator.h - From syntax to values -----------*- C++ -*-===//
//
// Arrays are expanded, and functions are inlined by running their statements on
// symbolic values. So every derivative of a function comes from its body.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_LIB_FRONTEND_MODELICA_LOWER_EXPRESSIONTRANSLATOR_H
#define DAE_LIB_FRONTEND_MODELICA_LOWER_EXPRESSIONTRANSLATOR_H

#include "Hybrid.h"

#include "dae/Dialect/Traversal.h"
#include "dae/Evaluation/Tape.h"

#include "llvm/ADT/MapVector.h"

namespace dae::modelica {

class Clocks;
class FunctionCalls;
class Strings;

/// Finds a field of the record that is being declared.
using FieldLookup = std::function<std::optional<Datum>(StringRef)>;

/// The most elements of an array, and the most statements that are run.
inline constexpr long maxArraySize = 2'000'000;
inline constexpr long maxScalars = 10'000'000;
inline constexpr long maxSteps = 20'000'000;

/// Checks types as it goes. After an error, results are placeholders of the
/// type that was asked for.
class ExpressionTranslator {
public:
  /// Which relations raise events.
  enum class Events : uint8_t { All, OnTime, None };

  /// What the statements so far have done.
  struct State {
    llvm::SmallMapVector<StringRef, Datum, 4> locals;
    /// The numbers that an algorithm has given to the model's variables.
    llvm::SmallMapVector<Value, Value, 4> assigned;
    /// Conditions; null stands for false.
    Value hasReturned;
    Value hasBroken;
  };

  /// Where an expression stands.
  struct Context {
    Events events = Events::All;
    /// The condition under which it is evaluated; null stands for true.
    Value active;
    bool isInWhen = false;
    const Class *function = nullptr;
    State state;
    SmallVector<std::pair<StringRef, Datum>, 0> iterators;
    /// The index that `end` stands for.
    std::optional<Datum> end;
    /// Set in the text of a record's definition.
    const FieldLookup *siblings = nullptr;
    /// The outermost of `iterators` that has been read.
    size_t outermostRead = SIZE_MAX;
    /// The clock partition; see `Clocks`.
    int partition = -1;
    /// Whether a name stands for its variable, whatever has been assigned to
    /// it.
    bool isTarget = false;
  };

  ExpressionTranslator(Source &source, Scope &scope, ExpressionBuilder &builder)
      : hybrid(scope, builder), source(source), scope(scope), builder(builder) {
  }

  // In Operators.cpp.
  Datum translate(const Expression &expression);
  /// A scalar of this type.
  Datum translateAs(const Expression &expression, Type type);
  Value real(const Expression &expression) {
    return translateAs(expression, realType).value;
  }
  Value condition(const Expression &expression) {
    return translateAs(expression, booleanType).value;
  }
  Datum convert(const Datum &scalar, Type type, Position position);
  /// A Boolean as 0 or 1, and anything else as it is.
  Value asNumber(const Datum &scalar) {
    return scalar.type == booleanType ? hybrid.toNumber(scalar.value)
                                      : scalar.value;
  }
  Datum fromNumber(Value number, Type type) {
    return {type, type == booleanType ? hybrid.toCondition(number) : number};
  }
  /// The value of an expression of parameters.
  std::optional<double> knownValue(Value value) {
    return tape.knownValue(value);
  }
  /// The same, for a value that decides the model's shape. Pins the parameters.
  std::optional<double> structuralValue(Value value);
  /// Combines the scalars of two data of one shape.
  Datum zip(const Datum &a, const Datum &b, Position position,
            llvm::function_ref<Datum(const Datum &, const Datum &)> combine);
  /// The exact value of an expression of parameters, without the parameters.
  Value fold(Value value);
  /// `context.active`, and `also`.
  Value activeAnd(Value also) {
    return context.active ? builder.both(context.active, also) : also;
  }

  // In Probing.cpp.
  /// Runs `body` for the shapes and the types of what it translates, and adds
  /// no statement or variable to the system. A variable that is not yet
  /// declared is then read as its *sketch*, whose scalars have names and
  /// meaningless values.
  void probe(llvm::function_ref<void()> body);
  Datum probe(const Expression &expression);
  /// A value that varies, and differs from all others.
  Datum opaque(Type type);

  // In Strings.cpp.
  /// The text of a string that is known now. Pins the parameters in it.
  std::optional<std::string> knownText(const Datum &string);
  Strings &getStrings();

  // In References.cpp.
  /// As `translate`, but only once for an array or a record whose expression is
  /// used many times.
  Datum translateShared(const Expression &expression);
  /// The variables that `expression` names, whatever has been assigned to them.
  /// Subscripts do have their assigned values.
  Datum translateTarget(const Expression &expression);

  /// The reference that an export has put in quotes, or else `expression`.
  const Expression &unquote(const Expression &expression) {
    const Expression *split = splitQuotedName(expression);
    return split ? *split : expression;
  }

  // In Arrays.cpp.
  long translateSize(const Expression &size);
  /// Calls `body` with the iterator at each value of `range`, while it says so.
  void forEach(StringRef iterator, const Expression &range,
               llvm::function_ref<bool()> body);

  // In Builtins.cpp.
  /// The arguments of a call, given by position or by these names; null where
  /// one is left out. Empty after an error.
  SmallVector<const Expression *, 3> arguments(const Expression &call,
                                               ArrayRef<StringRef> names,
                                               size_t numRequired);

  // In Functions.cpp.
  /// All the outputs of a call, for the targets in `tuple`.
  std::vector<Datum> translateOutputs(const Expression &tuple,
                                      const Expression &call);

  // In Statements.cpp.
  void execute(ArrayRef<Clause> statements);
  /// A call that stands alone, as an equation or a statement.
  void executeCall(const Expression &call);
  /// Holds in the rounds in which a `when` on `condition` fires.
  Value translateTrigger(const Expression &condition);
  /// What a discrete variable is given outside `when`.
  Value asDiscrete(Value number, Position position);
  void require(Value holds, const Datum &message,
               AssertLevel level = AssertLevel::Error);

  Context context;
  Hybrid hybrid;
  /// Translates a declaration that is needed before its turn.
  std::function<void(Symbol &)> declare;
  std::function<Datum(Symbol &)> sketch;
  bool isProbing = false;
  /// Null unless the model has clocks.
  std::shared_ptr<Clocks> clocks;

private:
  friend class Clocks;
  friend class FunctionCalls;
  friend class Strings;

  /// A translation, with the values of the iterators if it has read any.
  struct Shared {
    Datum datum;
    SmallVector<Value, 0> iterators;
  };

  Datum placeholder(Type type = {});
  Datum fail(Position position, const llvm::Twine &message);
  Datum failUndefined(Position position, const llvm::Twine &function) {
    return fail(position, "the function '" + function +
                              "' is neither built in nor defined in this file");
  }
  Datum integer(long value) { return {integerType, builder.integer(value)}; }
  /// Counts a unit of work, and returns whether to go on.
  bool step(Position position, long count = 1);

  // In Operators.cpp.
  Datum dispatch(const Expression &expression);
  Datum translateNumber(const Expression &number);
  Datum translateIf(const Expression &expression);
  Datum translateChain(const Expression &expression);
  Datum applyBinary(StringRef symbol, const Datum &left, const Datum &right,
                    Position position);
  Datum applyToScalars(StringRef symbol, const Datum &left, const Datum &right,
                       Position position);
  Value applyRelation(StringRef symbol, const Datum &left, const Datum &right,
                      Position position);
  std::optional<bool> decide(Value condition);
  Datum select(Value condition, const Datum &onTrue, const Datum &onFalse,
               Position position);

  // In References.cpp.
  Datum translateReference(const Expression &reference);
  Datum withAssigned(const Datum &variables);
  std::optional<Datum> findName(StringRef name, Position position);
  std::optional<Datum> findGlobal(StringRef name, Position position);
  std::optional<Datum> findName(const Expression &name);
  const Expression *splitQuotedName(const Expression &name);
  Datum translateName(const Expression &name);
  std::optional<Datum> translateClassMember(const Expression &member);
  Datum translateSubscript(const Expression &subscript);
  Datum anyElement(const Datum &array);
  Datum selectField(const Datum &owner, const Expression &member);
  Datum translateIndex(const Expression &subscript, const Datum &array);
  SmallVector<std::pair<Value, long>> positionsOf(const Datum &index, long size,
                                                  Position position);
  Datum applySubscripts(const Datum &array,
                        ArrayRef<const Expression *> subscripts);

  // In Assignments.cpp.
  void assign(const Expression &target, const Datum &value);
  void assignLocal(const Expression &name, ArrayRef<const Expression *> path,
                   const Datum &value, Position position);
  void assignPart(Datum &whole, ArrayRef<const Expression *> path,
                  const Datum &value, Value when, Position position);

  // In Arrays.cpp.
  Datum translateArray(const Expression &array);
  Datum translateComprehension(const Expression &comprehension);
  Datum translateRange(const Expression &range);
  Datum checkedArray(std::vector<Datum> elements, Position position);
  Datum concatenate(long dimension, ArrayRef<Datum> arrays, Position position);
  std::optional<Datum> translateReduction(const Expression &call,
                                          StringRef name);
  std::optional<Datum> translateConstructor(const Expression &call,
                                            StringRef name);
  std::optional<Datum> translateShape(const Expression &call, StringRef name);

  // In Probing.cpp.
  Datum translateSizeOf(const Expression &call);
  std::optional<long> declaredSize(const Expression &name, long dimension);

  // In Matrices.cpp.
  Datum multiply(const Datum &left, const Datum &right, Position position);
  Datum raise(const Datum &matrix, const Datum &exponent, Position position);
  std::optional<Datum> translateMatrixFunction(const Expression &call,
                                               StringRef name);
  Datum applyMatrixFunction(StringRef name, ArrayRef<Datum> given,
                            Position position);

  // In HybridOperators.cpp.
  std::optional<Datum> translateHybridOperator(const Expression &call,
                                               StringRef name);
  Datum translateDelay(const Expression &call);

  // In Builtins.cpp.
  std::optional<Datum> gatherRecord(const Class &record,
                                    const Expression &call);
  Datum translateCall(const Expression &call);
  std::optional<Datum> translateMathematics(const Expression &call,
                                            StringRef name);
  Datum applyMathematics(StringRef name, ArrayRef<Datum> x, Position position);
  Datum applyRounding(StringRef name, const Datum &x, const Datum &y);
  std::optional<Datum> translateOperator(const Expression &call,
                                         StringRef name);
  Datum vectorize(ArrayRef<Datum> arguments, ArrayRef<size_t> ranks,
                  Position position,
                  llvm::function_ref<Datum(ArrayRef<Datum>)> apply);
  Value ifLess(Value a, Value b, Value onTrue, Value onFalse);

  // In Functions.cpp.
  /// A record of the outputs, or an array of such if the call is vectorised.
  Datum callFunction(const Class &function, const Expression &call);
  Datum inlineFunction(const Class &function, ArrayRef<Datum> inputs,
                       Position position);
  void callExternal(const Class &function, Position position);
  void initializeLocal(const Declaration &declaration, const Datum *given,
                       Position position);
  Datum defaultValue(const DeclaredType &declared,
                     ArrayRef<const Expression *> dimensions,
                     Position position);

  // In Statements.cpp.
  Value isRunning();
  void executeBranches(const Clause &clause);
  void mergeStates(Value condition, const State &onTrue, Position position);
  void executeWhile(const Clause &loop);

  Source &source;
  Scope &scope;
  ExpressionBuilder &builder;
  Tape tape;
  SmallVector<const Class *> callStack;
  /// The functions that are called and not inlined.
  std::shared_ptr<FunctionCalls> calls;
  std::shared_ptr<Strings> strings;
  llvm::StringMap<Datum> wholes;
  llvm::StringMap<Datum> sketchedWholes;
  /// By the expression and the parts of its context.
  DenseMap<std::tuple<const Expression *, Value, const FieldLookup *, int>,
           Shared>
      shared;
  std::optional<Substitution> folding;
  DenseSet<Value> folded;
  /// The dimensions that `declaredSize` is at.
  DenseSet<const Expression *> openSizes;
  long numOpaque = 0;
  long numSteps = 0;
  int depth = 0;
};

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_LOWER_EXPRESSIONTRANSLATOR_H
