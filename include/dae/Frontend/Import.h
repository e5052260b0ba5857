//===- Import.h - Reads a model of any format -----------------------------===//

#ifndef DAE_FRONTEND_IMPORT_H
#define DAE_FRONTEND_IMPORT_H

#include "dae/Dialect/Ops.h"

#include "llvm/Support/SourceMgr.h"

namespace dae {

/// Another value for a parameter, or for the start value of an input.
struct Override {
  std::string name;
  std::string value;
};

namespace loops {
struct System;
} // namespace loops

struct ImportOptions {
  std::vector<Override> overrides;
  /// The full name of a class; if it is empty, the file's last model is meant.
  std::string model;
  /// Folders that hold top-level packages, or that are one.
  std::vector<std::string> libraries;
  bool allowsExternalCode = true;
  /// Parameters and constants to make outputs of. Other names are ignored.
  std::vector<std::string> shownParameters;
  /// Is given what may explain why the model is refused later.
  std::function<void(Location, const std::string &)> onHint;
  /// Is given the name and the text of each file of a library that is read.
  std::function<void(StringRef, StringRef)> onFileRead;
  /// If set, a large Modelica model is first offered with its loops kept. On
  /// success the module is what this function has made of it. Otherwise no
  /// diagnostic is shown, and the model is imported one scalar at a time.
  std::function<LogicalResult(loops::System &)> takeLoops;
  /// Offers a model of any size, and makes a failure an error.
  bool insistsOnLoops = false;
  /// Pins each `final` parameter that has a number, so that nobody can set it.
  bool pinsFinal = false;
};

/// Reads the main buffer: the dialect if it is bytecode or its name ends in
/// `.mlir`, and Modelica otherwise. Returns a module with exactly one system,
/// or null after an error.
mlir::OwningOpRef<mlir::ModuleOp> importModel(llvm::SourceMgr &sources,
                                              mlir::MLIRContext *context,
                                              ArrayRef<Override> overrides);
/// The same with options. Without any buffer, the model is in a library.
mlir::OwningOpRef<mlir::ModuleOp> importModelWith(llvm::SourceMgr &sources,
                                                  mlir::MLIRContext *context,
                                                  const ImportOptions &options);

} // namespace dae

#endif // DAE_FRONTEND_IMPORT_H
