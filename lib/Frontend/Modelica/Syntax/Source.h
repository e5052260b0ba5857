//===- Source.h - A file being read, and its first error ------------------===//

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
  Source(mlir::MLIRContext *context, StringRef fileName)
      : fileName(mlir::StringAttr::get(context, fileName)) {}

  /// Line zero is text from outside the file: the command line or the library.
  Position resolve(Position position) const {
    return position.line == 0 ? outside : position;
  }

  mlir::Location locate(Position position) const {
    position = resolve(position);
    if (position.line == 0)
      return mlir::UnknownLoc::get(fileName.getContext());
    return mlir::FileLineColLoc::get(fileName, position.line, position.column);
  }

  mlir::InFlightDiagnostic error(Position position) {
    return error(locate(position));
  }
  mlir::InFlightDiagnostic error(mlir::Location location) {
    mlir::InFlightDiagnostic diagnostic = mlir::emitError(location);
    if (std::exchange(failed, true))
      diagnostic.abandon();
    return diagnostic;
  }
  bool hasFailed() const { return failed; }

  StringRef save(const llvm::Twine &text) {
    return llvm::StringSaver(arena).save(text);
  }

  llvm::BumpPtrAllocator arena;
  /// The place in the file that has led to text from outside it.
  Position outside;
  /// Whether the model may have C or Fortran code compiled, loaded and run.
  bool allowsExternalCode = true;

private:
  mlir::StringAttr fileName;
  bool failed = false;
};

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_SYNTAX_SOURCE_H
