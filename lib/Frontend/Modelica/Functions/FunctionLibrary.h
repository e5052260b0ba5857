//===- FunctionLibrary.h - The functions that are called ------------------===//

#ifndef DAE_LIB_FRONTEND_MODELICA_FUNCTIONS_FUNCTIONLIBRARY_H
#define DAE_LIB_FRONTEND_MODELICA_FUNCTIONS_FUNCTIONLIBRARY_H

#include "../Lower/Translators.h"
#include "Term.h"

#include <deque>
#include <map>

namespace dae::modelica {

/// A function as its callers see it.
struct Signature {
  FuncOp code;
  std::vector<const Declaration *> inputs;
  /// The layouts of the inputs and the outputs, with their names.
  std::vector<Term> arguments;
  std::vector<Term> results;
  /// The inputs whose rates its `derivative` annotation does without.
  SmallVector<StringRef> withoutRates;
};

/// What a function, and all that it may call, does.
struct Traits {
  /// Whether it runs C or Fortran.
  bool isExternal = false;
  /// Whether it is impure, or runs external code for nothing but its effects.
  bool hasEffects = false;
  /// Whether it needs one of the stand-ins for C code, which are only inlined.
  bool needsStandIn = false;
  /// Whether it has a `while` that a real or a Boolean ends.
  bool iterates = false;
};

/// Compiles functions on demand into the system's `dae.library`.
class FunctionLibrary : public Translation {
public:
  explicit FunctionLibrary(Translation translation)
      : Translation(translation) {}

  /// Functions, each with a tangent to build from its body once all are
  /// complete.
  SmallVector<std::pair<FuncOp, FuncOp>> bodyTangents;

  /// Declares the function; `finish` gives it its body. One that `holdsStill`
  /// is promised that the inputs of its `zeroDerivative` do not change.
  const Signature &request(const Class &function, bool holdsStill = false);
  /// Compiles all that has been requested.
  void finish();
  /// Whether `function` may call one whose body is still being compiled.
  bool isUnfinished(FuncOp function);

  /// Adds a function whose name is `stem` and a number.
  FuncOp declare(const llvm::Twine &stem, mlir::FunctionType type,
                 Position position);
  LibraryOp getLibrary();
  Term layoutOf(const Declaration &declaration);
  /// Whether a function makes this external object for itself.
  bool ownsObject(const Declaration &local);
  /// The value of an expression that reads nothing of a function.
  Datum translateOutside(const Expression &expression);

  const Traits &traitsOf(const Class &function);
  /// The function of the built-in library that replaces an external one.
  const Class *findStandIn(const Class &function);
  /// Whether daec itself computes an external function, as it does `sin`.
  static bool isBuiltIn(const Class &function);

  /// By the functions that they are the external parts of.
  DenseMap<const Class *, FuncOp> externals;

private:
  Term layoutOf(const Declaration &declaration, const Term *record, int depth);
  const SmallVector<const Class *, 0> &calleesOf(const Class &function);

  LibraryOp library;
  std::map<std::pair<const Class *, bool>, Signature> signatures;
  std::deque<std::pair<const Class *, bool>> pending;
  SmallVector<FuncOp> underWay;
  std::map<const Class *, SmallVector<const Class *, 0>> callees;
  std::map<const Class *, Traits> traits;
  unsigned numFunctions = 0;
};

/// The parts of `external y = f(...)`.
struct ExternalCall {
  explicit ExternalCall(const Class &function);

  StringRef name;
  /// Empty if the value is not used.
  StringRef target;
  /// Null if the arguments are left to the default.
  const Expression *call = nullptr;
};

/// The inputs of a function, or of a record's constructor, in the order in
/// which `call` gives them.
SmallVector<const Declaration *> inputsFor(const Class &function,
                                           const Expression &call);

/// As `Traits::iterates`, for its own statements.
bool iterates(const Class &function);

/// Whether it is a record, or a function that gives its outputs values.
bool isCallable(const Class &function);

/// The constructor or the destructor of an external object; null if it lacks
/// it.
const Class *findMember(const Class &object, StringRef name);

/// Visits `expression` and what is within it, without recursion, for as long as
/// `visit` says to go below.
void walk(const Expression *expression,
          llvm::function_ref<bool(const Expression &)> visit);

/// Visits the dimensions, the binding and the modifiers' values.
void forEachExpression(const Declaration &declaration,
                       llvm::function_ref<void(const Expression &)> visit);

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_FUNCTIONS_FUNCTIONLIBRARY_H
