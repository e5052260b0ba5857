//===- Library.h - The functions of a `dae.library` -----------------------===//
//
// A real is an `f64`. Integers, Booleans, enumerations, strings and external
// objects are of the type `index`, the last two as handles. An array is a flat
// `memref` of either, which starts out as zeros and is freed after its last
// use; an access outside it fails the call. A variable is a *cell*: a
// `memref.alloca` without dimensions.
//
// A function without a body is a primitive, a text or an external function.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_DIALECT_CALLS_LIBRARY_H
#define DAE_DIALECT_CALLS_LIBRARY_H

#include "dae/Dialect/Ops.h"

#include "mlir/Dialect/Func/IR/FuncOps.h"

namespace dae {

using mlir::func::FuncOp;

/// The names of the attributes that give the ops of a library their meaning.
namespace marks {
/// An entry's numbers of arguments and of results.
inline constexpr llvm::StringLiteral entry = "dae.entry";
/// The entry has effects; see `dae_calls::round`.
inline constexpr llvm::StringLiteral impure = "dae.impure";
/// In place of running, the entry gives the last results of this impure one.
inline constexpr llvm::StringLiteral resultsOf = "dae.results_of";
/// The entry gives a partial derivative `of` another one, `by` these arguments.
inline constexpr llvm::StringLiteral of = "dae.of";
inline constexpr llvm::StringLiteral by = "dae.by";
/// The tangent to use in place of the one that the body gives.
inline constexpr llvm::StringLiteral tangent = "dae.tangent";
/// The function estimates a derivative. The text says why.
inline constexpr llvm::StringLiteral estimate = "dae.estimate";
/// The function returns the handle of this text.
inline constexpr llvm::StringLiteral text = "dae.text";
/// The fields of `External`.
inline constexpr llvm::StringLiteral external = "dae.external";
/// A product that is zero if a factor is, even if the other has no value.
inline constexpr llvm::StringLiteral strongZero = "dae.strong_zero";
} // namespace marks

enum class Primitive : uint8_t {
  /// (text, text) -> text
  Concatenate,
  /// (text, text) -> -1, 0 or 1
  Compare,
  /// (real, a conversion of `printf` without its percent sign) -> text
  Format,
  /// (text, length, whether the spaces go behind it) -> text
  Pad,
  /// (text): ends the call with an error.
  Fail,
  /// (text)
  Warn,
  /// (external object)
  Destroy,
};

StringRef nameOf(Primitive primitive);
std::optional<Primitive> findPrimitive(StringRef name);
mlir::FunctionType typeOf(Primitive primitive, mlir::MLIRContext *context);

/// A function in C or Fortran.
struct External {
  /// Nothing if `function` is not external, or its attribute is malformed.
  static std::optional<External> of(FuncOp function);
  mlir::DictionaryAttr toAttribute(mlir::MLIRContext *context) const;

  std::string name;
  bool isFortran = false;
  /// A letter for each operand: d for double, i for int, z for size_t, s for a
  /// string and o for an object. A capital stands for a pointer to the elements
  /// of an array. Capitals in braces are the fields of a struct.
  std::string operands;
  /// Such a letter, or none.
  std::string result;
  std::string include;
  std::vector<std::string> libraries;
  std::string includeFolder;
  std::string libraryFolder;
  std::string sourceFolder;
  /// The external function that frees the object that this one returns.
  std::string destructor;
};

bool isCIdentifier(StringRef name);

/// The elementary operation that an op of `arith` or `math` is.
std::optional<Opcode> opcodeOfUpstream(Operation *op);

void loadLibraryDialects(mlir::MLIRContext *context);

/// Of a system or a model; null if it has none.
LibraryOp libraryOf(Operation *parent);

/// The absolute paths among the library's `resources`.
std::vector<std::string> resourcesOf(LibraryOp library);

FuncOp calleeOf(CallOp call);

/// The numbers of an entry's arguments and results.
std::pair<int, int> countsOf(FuncOp entry);

/// `root`, and all that it may call.
SmallVector<FuncOp> reachableFrom(FuncOp root,
                                  const mlir::SymbolTable &symbols);

/// Fails at the first external function of a system.
LogicalResult verifyNoExternalCode(SystemOp system);

} // namespace dae

#endif // DAE_DIALECT_CALLS_LIBRARY_H
