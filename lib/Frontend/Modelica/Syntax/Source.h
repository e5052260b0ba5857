//===- Source.h - The files being read, and their first error ---*- C++ -*-===//

#ifndef DAE_LIB_FRONTEND_MODELICA_SYNTAX_SOURCE_H
#define DAE_LIB_FRONTEND_MODELICA_SYNTAX_SOURCE_H

#include "Syntax.h"

#include "mlir/IR/BuiltinAttributes.h"
#include "mlir/IR/Diagnostics.h"
#include "llvm/Support/StringSaver.h"

namespace dae::modelica {

/// Only the first error is reported, since later ones tend to follow from it.
/// The reader carries on with placeholders, and stops soon after.
class Source {
public:
  /// What the positions with one `origin` share.
  struct Origin {
    mlir::StringAttr file;
    /// Whether the file is a library's, and not the user's.
    bool isForeign = false;
    /// The component that this copy of the text belongs to, if any.
    StringRef instance;
    Position declaration;
  };

  /// The file has origin zero.
  Source(mlir::MLIRContext *context, StringRef fileName)
      : context(context), origins{{mlir::StringAttr::get(context, fileName)}} {}

  unsigned addFile(StringRef name, bool isForeign);
  /// For the text of `file` as a part of the component `instance`.
  unsigned addInstance(unsigned file, StringRef instance, Position declaration);
  const Origin &originOf(Position position) const {
    return origins[position.origin];
  }

  /// Line zero is text from outside the file: the command line or the library.
  Position resolve(Position position) const {
    return position.line == 0 ? outside : position;
  }

  /// Within a component, this fuses the nearest line in the user's files with
  /// a second place, which has the component's name.
  mlir::Location locate(Position position) const;

  mlir::InFlightDiagnostic error(Position position) {
    return error(locate(position));
  }
  mlir::InFlightDiagnostic error(mlir::Location location) {
    mlir::InFlightDiagnostic diagnostic = mlir::emitError(location);
    if (std::exchange(failed, true))
      diagnostic.abandon();
    return diagnostic;
  }
  mlir::InFlightDiagnostic warning(Position position) const;
  /// Does nothing to a diagnostic that is not reported.
  void note(mlir::InFlightDiagnostic &diagnostic, Position position,
            const llvm::Twine &text) const;
  bool hasFailed() const { return failed; }
  /// After an attempt whose error was not shown.
  void forgetFailure() { failed = false; }

  StringRef save(const llvm::Twine &text) {
    return llvm::StringSaver(arena).save(text);
  }
  const Expression *make(Expression::Kind kind, Position position,
                         StringRef text,
                         ArrayRef<const Expression *> operands = {}) {
    return new (arena) Expression{kind, position, text, keep(operands)};
  }
  ArrayRef<const Expression *> keep(ArrayRef<const Expression *> list) {
    return list.empty() ? ArrayRef<const Expression *>() : list.copy(arena);
  }

  mlir::MLIRContext *context;
  llvm::BumpPtrAllocator arena;
  /// The place in the file that has led to text from outside it.
  Position outside;
  /// Whether the model may have C or Fortran code compiled, loaded and run.
  bool allowsExternalCode = true;
  /// As in `ImportOptions`.
  bool pinsFinal = false;

private:
  std::vector<Origin> origins;
  bool failed = false;
};

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_SYNTAX_SOURCE_H
