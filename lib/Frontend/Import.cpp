//===- Import.cpp - Reads a model of any format ---------------------------===//

#include "dae/Frontend/Import.h"
#include "Outputs.h"
#include "dae/Dialect/Calls/Library.h"
#include "dae/Dialect/Traversal.h"
#include "dae/Evaluation/Tape.h"
#include "dae/Frontend/Modelica.h"
#include "dae/Support/Spelling.h"

#include "mlir/Bytecode/BytecodeReader.h"
#include "mlir/Parser/Parser.h"

using namespace mlir;
using namespace dae;

static Operation *findSettable(SystemOp system, StringRef name) {
  for (Operation &op : system.getOps())
    if (isa<ParameterOp, InputOp>(op) &&
        cast<NamedOpInterface>(op).getNameAttr() == name)
      return &op;
  return nullptr;
}

static LogicalResult applyOverride(ExpressionBuilder &builder,
                                   const Override &change) {
  SystemOp system = builder.getSystem();
  Location nowhere = UnknownLoc::get(system.getContext());
  Operation *target = findSettable(system, change.name);
  if (!target) {
    auto names =
        llvm::map_to_vector(system.getOps<ParameterOp>(),
                            [](ParameterOp op) { return op.getName(); });
    return emitError(nowhere)
           << "the model has no parameter '" << change.name << "' to set"
           << suggestSpelling(change.name, names);
  }
  std::optional<Rational> value = Rational::parse(change.value);
  auto parameter = dyn_cast<ParameterOp>(target);
  ValueKind kind = parameter ? parameter.getKind() : ValueKind::Real;
  if (kind == ValueKind::Boolean)
    value = change.value == "true" || change.value == "false"
                ? std::optional<Rational>(change.value == "true")
                : std::nullopt;
  if (!value || (kind == ValueKind::Integer && !value->isInteger()))
    return emitError(nowhere)
           << "cannot set '" << change.name << "': '" << change.value
           << "' is no " << stringifyValueKind(kind) << " value";
  if (parameter && parameter.getPinned() &&
      Tape().knownValue(parameter) != value->toDouble())
    return emitError(target->getLoc())
           << "this model was reduced for the value that '" << change.name
           << "' has; reduce the original again with the new value";
  target->setOperands(builder.constant(*value));
  return success();
}

/// MLIR's parser recurses on brackets without a limit.
static LogicalResult checkNesting(const llvm::MemoryBuffer &buffer,
                                  MLIRContext *context) {
  constexpr int maxDepth = 200;
  int depth = 0;
  unsigned line = 1;
  StringRef rest = isBytecode(buffer) ? "" : buffer.getBuffer();
  for (bool isInString = false; !rest.empty(); rest = rest.substr(1)) {
    line += rest.front() == '\n';
    isInString ^= rest.front() == '"';
    if (isInString)
      rest = rest.substr(rest.front() == '\\');
    else if (rest.starts_with("//"))
      rest = rest.substr(std::min(rest.find('\n'), rest.size()) - 1);
    else if (StringRef(")]}>").contains(rest.front()))
      depth = std::max(depth - 1, 0);
    else if (StringRef("([{<").contains(rest.front()) && ++depth > maxDepth)
      return emitError(FileLineColLoc::get(
                 context, buffer.getBufferIdentifier(), line, 1))
             << "brackets are nested more than " << maxDepth << " deep";
  }
  return success();
}

static OwningOpRef<ModuleOp> importDialect(llvm::SourceMgr &sources,
                                           MLIRContext *context,
                                           const ImportOptions &options) {
  context->loadDialect<DaeDialect>();
  if (failed(checkNesting(*sources.getMemoryBuffer(sources.getMainFileID()),
                          context)))
    return nullptr;
  OwningOpRef<ModuleOp> module = parseSourceFile<ModuleOp>(sources, context);
  if (!module)
    return nullptr;
  if (!llvm::hasSingleElement(*module->getBody()) ||
      !isa<SystemOp>(module->getBody()->front())) {
    emitError(module->getLoc(), "expected exactly one 'dae.system'");
    return nullptr;
  }
  auto system = cast<SystemOp>(module->getBody()->front());
  if (!options.allowsExternalCode && failed(verifyNoExternalCode(system)))
    return nullptr;
  ExpressionBuilder builder(system);
  for (const Override &change : options.overrides)
    if (failed(applyOverride(builder, change)))
      return nullptr;
  for (StringRef name : options.shownParameters)
    if (auto parameter =
            dyn_cast_if_present<ParameterOp>(findSettable(system, name)))
      addOutputs(builder, {{name, parameter}});
  tidy(system);
  return module;
}

OwningOpRef<ModuleOp> dae::importModel(llvm::SourceMgr &sources,
                                       MLIRContext *context,
                                       ArrayRef<Override> overrides) {
  return importModelWith(sources, context, {overrides.vec()});
}

OwningOpRef<ModuleOp> dae::importModelWith(llvm::SourceMgr &sources,
                                           MLIRContext *context,
                                           const ImportOptions &options) {
  const llvm::MemoryBuffer *buffer =
      sources.getNumBuffers() > 0
          ? sources.getMemoryBuffer(sources.getMainFileID())
          : nullptr;
  bool isDialect =
      buffer &&
      (buffer->getBufferIdentifier().ends_with(".mlir") || isBytecode(*buffer));
  if (isDialect && !options.model.empty()) {
    emitError(UnknownLoc::get(context))
        << "a file of the dialect holds one system, so no class can be named "
           "in it";
    return nullptr;
  }
  OwningOpRef<ModuleOp> module = isDialect
                                     ? importDialect(sources, context, options)
                                     : importModelica(buffer, context, options);
  if (!module || isa<ModelOp>(module->getBody()->back()))
    return module;
  // An exporter may have put a parameter's value in its place everywhere.
  for (const Override &change : options.overrides) {
    auto parameter = dyn_cast_if_present<ParameterOp>(
        findSettable(cast<SystemOp>(module->getBody()->front()), change.name));
    if (parameter && parameter->use_empty() && !parameter.getPinned())
      emitWarning(parameter.getLoc())
          << "'" << change.name << "' is set, but no equation uses it";
  }
  return module;
}
