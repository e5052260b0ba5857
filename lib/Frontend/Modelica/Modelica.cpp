//===- Modelica.cpp - Parses, flattens and lowers Modelica ----------------===//

#include "dae/Frontend/Modelica.h"

#include "Flatten/Flatten.h"
#include "Loops/LoopImporter.h"
#include "Lower/Lower.h"
#include "Syntax/Parser.h"
#include "Syntax/Printer.h"

using namespace dae;
using namespace dae::modelica;

/// Base Modelica is flat already, unless it only says so.
static FlatModel read(Source &source, const llvm::MemoryBuffer *buffer,
                      const ImportOptions &options) {
  source.context->loadDialect<DaeDialect>();
  source.allowsExternalCode = options.allowsExternalCode;
  source.pinsFinal = options.pinsFinal;
  if (!buffer)
    return flatten(source, nullptr, /*isStrict=*/true, options);
  if (buffer->getBuffer().take_front(4).contains('\0'))
    source.error({1, 1}) << "the file is not text in UTF-8, UTF-16 or Latin-1";
  Parser parser(source, buffer->getBuffer());
  Class file = parser.parseFile();
  if (source.hasFailed())
    return {};
  bool isBase = buffer->getBuffer().take_front(20).contains("//! base") ||
                buffer->getBufferIdentifier().ends_with(".bmo");
  // The record behind the tables of an export exists for lowering alone.
  isBase |= buffer->getBuffer().contains("'daec.Table'");
  if (isBase && !parser.needsFlattening() && options.model.empty())
    return {std::move(file), options.overrides};
  // A flat file may bend the rules that do not change what it means.
  return flatten(source, &file, /*isStrict=*/parser.needsFlattening() ||
                                    !options.model.empty(),
                 options);
}

mlir::OwningOpRef<mlir::ModuleOp>
dae::importModelica(const llvm::MemoryBuffer *buffer,
                    mlir::MLIRContext *context, const ImportOptions &options) {
  Source source(context, buffer ? buffer->getBufferIdentifier() : "");
  FlatModel flat = read(source, buffer, options);
  if (options.takeLoops && !source.hasFailed())
    if (mlir::OwningOpRef<mlir::ModuleOp> kept =
            lowerWithLoops(source, flat.file, flat.unusedOverrides, options))
      return kept;
  mlir::OwningOpRef<mlir::ModuleOp> module =
      source.hasFailed() ? nullptr
                         : lower(source, flat.file, flat.unusedOverrides,
                                 options.shownParameters);
  if (module)
    flat.balance.explain(llvm::cast<SystemOp>(module->getBody()->front()),
                         source);
  for (const auto &[name, position] : flat.balance.openConnectors)
    if (options.onHint)
      options.onHint(source.locate(position), "nothing is connected to '" +
                                                  name.str() +
                                                  "'; is a 'connect' missing?");
  return module;
}

llvm::LogicalResult dae::flattenModelica(const llvm::MemoryBuffer *buffer,
                                         mlir::MLIRContext *context,
                                         const ImportOptions &options,
                                         llvm::raw_ostream &os) {
  Source source(context, buffer ? buffer->getBufferIdentifier() : "");
  FlatModel flat = read(source, buffer, options);
  if (!flat.unusedOverrides.empty() && !source.hasFailed() &&
      lower(source, flat.file, flat.unusedOverrides))
    source.error({})
        << "--set does not apply to flattening a file that is flat already";
  if (!source.hasFailed())
    printBaseModelica(flat.file, os);
  return llvm::failure(source.hasFailed());
}
