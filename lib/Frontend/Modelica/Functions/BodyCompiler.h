//===- BodyCompiler.h - From a function's syntax to its code --------------===//

#ifndef DAE_LIB_FRONTEND_MODELICA_FUNCTIONS_BODYCOMPILER_H
#define DAE_LIB_FRONTEND_MODELICA_FUNCTIONS_BODYCOMPILER_H

#include "Columns.h"
#include "FunctionLibrary.h"

#include "llvm/ADT/StringSet.h"

namespace dae::modelica {

/// Fills in one function of the library. It checks types as it goes. After an
/// error its results are placeholders, and its code is never run.
class BodyCompiler {
public:
  BodyCompiler(FunctionLibrary &library, FuncOp target)
      : code(target), library(library), source(library.source),
        scope(library.scope) {}

  // In BodyStatements.cpp.
  void compileFunction(const Class &function, const Signature &signature);

  // In BodyTangents.cpp.
  /// Gives a function the tangent that its annotation asks for, or that
  /// estimates the derivatives of external code.
  static void addTangent(FunctionLibrary &library, const Class &function,
                         Signature &signature, bool holdsStill);

  // In BodyCalls.cpp.
  /// The arguments are converted to the function's types.
  std::vector<Term> call(const Signature &signature, ArrayRef<Term> arguments,
                         Position position);

  TermBuilder code;

private:
  /// The variables of a function, or the fields of a record being built.
  struct Frame {
    const Class *owner = nullptr;
    llvm::StringMap<Term> variables;
    /// Those that have a definition here, and may be assigned to.
    llvm::StringSet<> started;
    SmallVector<std::pair<StringRef, Term>, 0> iterators;
    /// The size that `end` stands for.
    Value end;
  };

  /// Elements of a variable or of a value, which are not yet read.
  struct Place {
    Term whole;
    SmallVector<Subscript, 2> subscripts;
    bool isVariable = false;
  };

  struct Derivative;
  using Alternative = llvm::function_ref<Term()>;

  Term placeholder() { return {realType, code.number(0)}; }
  Term fail(Position position, const llvm::Twine &message);
  bool hasFailed() const { return source.hasFailed(); }
  Term integer(Value value) { return {integerType, value}; }
  Term truth(Value condition) { return {booleanType, code.toFlag(condition)}; }
  Value asReal(const Term &scalar) {
    return code.convert(scalar.value, code.numberType());
  }

  // In BodyExpressions.cpp.
  Term compile(const Expression &expression);
  Term dispatch(const Expression &expression);
  /// The value of a scalar of this type.
  Value compileAs(const Expression &expression, Type type);
  Value condition(const Expression &expression) {
    return code.toCondition(compileAs(expression, booleanType));
  }
  /// With the type, the rank and the order of fields that `layout` has.
  Term convert(const Term &term, const Term &layout, Position position);
  Term emptyLike(const Term &layout, ArrayRef<Value> sizes);
  /// Gives terms one type.
  void unify(llvm::MutableArrayRef<Term> terms, Position position);
  Term choose(Value condition, Alternative onTrue, Alternative onFalse,
              Position position);
  Term compileIf(ArrayRef<const Expression *> parts, Position position);
  Term compileChain(const Expression &expression);
  Term applyBinary(StringRef symbol, const Term &left, const Term &right,
                   Position position);
  Term applyToScalars(StringRef symbol, const Term &left, const Term &right,
                      Position position);
  Term compare(StringRef symbol, const Term &left, const Term &right,
               Position position);
  /// Takes scalars as they are, and arrays of one size element by element.
  Term mapElements(ArrayRef<Term> terms, Position position,
                   llvm::function_ref<Term(ArrayRef<Term>)> apply);

  // In BodyReferences.cpp.
  const Term *findLocal(const Expression &name) const;
  const Expression &unquote(const Expression &name);
  bool readsLocals(const Expression &expression);
  Term compileOutside(const Expression &expression);
  Subscript compileSubscript(const Expression &subscript, Value size);
  Place findPlace(const Expression &reference);
  Term read(const Place &place);
  void assign(const Expression &target, const Term &value);

  // In BodyArrays.cpp.
  /// A range, or an array, as its length and its elements.
  struct Sequence {
    Value count;
    std::function<Term(Value)> at;
  };
  Sequence compileSequence(const Expression &range);
  Value compileSize(const Expression &size);
  Term compileComprehension(const Expression &comprehension);
  Term compileArray(ArrayRef<const Expression *> elements, Position position);
  Term compileMatrix(const Expression &matrix);
  Term concatenate(size_t dimension, std::vector<Term> arrays,
                   Position position);
  Term promote(Term term, size_t rank);
  Term multiply(const Term &left, const Term &right, Position position);
  Term raise(const Term &matrix, const Term &exponent, Position position);
  /// `elementAt` gets a row and a column, counting from zero.
  Term matrixOf(Value rows, Value columns,
                llvm::function_ref<Term(Value, Value)> elementAt);
  std::optional<Term> compileReduction(const Expression &call, StringRef name);
  std::optional<Term> compileConstructor(const Expression &call,
                                         StringRef name);
  std::optional<Term> compileShape(const Expression &call, StringRef name);
  std::optional<Term> compileMatrixFunction(const Expression &call,
                                            StringRef name);

  // In BodyBuiltins.cpp.
  std::optional<Term> compileMathematics(const Expression &call,
                                         StringRef name);
  Term applyMathematics(StringRef name, ArrayRef<Term> given,
                        Position position);
  Term applyRounding(StringRef name, const Term &x, const Term &y);
  std::optional<Term> compileOperator(const Expression &call, StringRef name);
  Term compileString(const Expression &call);
  /// Empty after an error.
  std::vector<Term> compileArguments(const Expression &call,
                                     ArrayRef<StringRef> names);

  // In BodyCalls.cpp.
  std::vector<Term> compileCall(const Expression &call);
  std::vector<Term> callFunction(const Class &function, const Expression &call);
  /// All variables of a record, or the inputs of a function, from those given.
  std::vector<Term> complete(const Class &owner, llvm::StringMap<Term> given,
                             Position position, bool allowsGaps);
  Term modifiedRecord(const Class &record,
                      ArrayRef<const Modification *> modifications,
                      Position position);
  Term defaultOf(const Declaration &declaration);
  void initializeWhatIsRead(const Declaration &declaration, bool withBinding);
  void initialize(const Declaration &declaration);
  void checkDeclaredSizes(const Declaration &declaration, Term &value);

  // In BodyStatements.cpp.
  std::vector<Term> takeArguments(ArrayRef<Term> layouts);
  void execute(ArrayRef<Clause> statements);
  void execute(const Clause &clause);
  void executeAssertion(const Expression &call);
  void executeIf(const Clause &clause);
  void executeLoop(const Clause &clause);

  // In BodyExternal.cpp.
  struct Marshalling;
  void callExternal(const Class &function);
  void passOperand(const Expression &argument, Marshalling &passed);
  FuncOp declareExternal(const Class &function, External external,
                         mlir::FunctionType type);
  std::string declareDestructor(const Class &object, Position position);

  // In BodyTangents.cpp.
  struct Moving;
  static std::optional<Derivative>
  readDerivative(Scope &scope, const Modification &annotation,
                 const Signature &signature);
  Moving takeWithRates(const Signature &signature);
  void leaveWithRates(const Moving &results);
  Term combine(const Term &a, Value factor, const Term &b);
  Value dot(const Term &a, const Term &b);
  std::vector<Term> callDerivative(const Derivative &derivative,
                                   ArrayRef<Term> arguments,
                                   ArrayRef<Term> results);
  std::vector<Term> applyDerivative(const Derivative &derivative,
                                    const Signature &signature,
                                    const Moving &arguments,
                                    ArrayRef<Term> results);
  void compileAnnotatedTangent(const Signature &signature,
                               ArrayRef<Derivative> derivatives,
                               FuncOp estimate);
  void compileEstimate(const Signature &signature, Position position);

  FunctionLibrary &library;
  Source &source;
  Scope &scope;
  Frame own;
  Frame *frame = &own;
  /// Where `return` and `break` lead.
  mlir::Block *exit = nullptr;
  mlir::Block *afterLoop = nullptr;
  int depth = 0;
};

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_FUNCTIONS_BODYCOMPILER_H
