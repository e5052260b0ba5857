//===- Session.cpp - The IR of one call -----------------------------------===//

#include "Session.h"

#include "dae/Conversion/Loops.h"
#include "dae/Conversion/Passes.h"
#include "dae/Dialect/Differentiation.h"
#include "dae/Frontend/MatrixMarket.h"
#include "dae/Frontend/Modelica.h"
#include "dae/Support/Spelling.h"
#include "dae/Transforms/Loops.h"

#include "mlir/Bytecode/BytecodeReader.h"
#include "mlir/IR/Verifier.h"
#include "mlir/Parser/Parser.h"
#include "llvm/Support/FileSystem.h"

using namespace daec;
using llvm::LogicalResult;

static Severity severityOf(mlir::DiagnosticSeverity severity) {
  using enum mlir::DiagnosticSeverity;
  return severity == Error     ? Severity::Error
         : severity == Warning ? Severity::Warning
                               : Severity::Remark;
}

Session::Session(Host givenHost)
    : host(std::move(givenHost)), context(std::make_unique<mlir::MLIRContext>(
                                      mlir::MLIRContext::Threading::DISABLED)) {
  timing.setEnabled(static_cast<bool>(host.onTiming));
  timing.setOutput(mlir::createOutputStrategy(
      mlir::DefaultTimingManager::OutputFormat::Text, timingStream));
  total = timing.getRootScope();
  context->printOpOnDiagnostic(false);
  context->getDiagEngine().registerHandler([this](mlir::Diagnostic &given) {
    Diagnostic diagnostic{severityOf(given.getSeverity()),
                          locate(given.getLocation()), given.str()};
    auto componentOf = [](mlir::Location location) {
      return location->findInstanceOf<mlir::NameLoc>();
    };
    if (mlir::NameLoc component = componentOf(given.getLocation()))
      diagnostic.notes.push_back(
          {locate(component),
           "in the component '" + component.getName().str() + "'"});
    for (const mlir::Diagnostic &note : given.getNotes()) {
      mlir::NameLoc component = componentOf(note.getLocation());
      diagnostic.notes.push_back(
          {locate(note.getLocation()),
           note.str() +
               (component ? " (in '" + component.getName().str() + "')" : "")});
    }
    reporter.add(std::move(diagnostic));
  });
}

Session::~Session() {
  total.stop();
  timing.print();
  timing.setEnabled(false);
  if (host.onTiming)
    host.onTiming(timingText);
  if (host.exitsSoon) {
    std::ignore = module.release();
    std::ignore = context.release();
  }
}

Position Session::locate(mlir::Location location) const {
  auto place = location->findInstanceOf<mlir::FileLineColLoc>();
  return place ? reporter.locate(place.getFilename(),
                                 static_cast<int>(place.getLine()),
                                 static_cast<int>(place.getColumn()))
               : Position();
}

Status Session::checkRequest(const Model &model) {
  if ((model.sources.empty() && model.className.empty()) ||
      (model.sources.size() > 1 && !model.isCoefficients))
    return reporter.reject(
        "a model needs exactly one source, or its coefficients");
  if (model.isCoefficients && !model.className.empty())
    return reporter.reject("coefficients have no classes to name");
  for (const std::string &folder : model.libraries)
    if (!llvm::sys::fs::exists(folder))
      return reporter.reject("there is no library folder '" + folder + "'");
  if (model.isCoefficients && !model.settings.empty())
    return reporter.reject("coefficients have no parameters to set");
  if (model.rankTolerance &&
      !(*model.rankTolerance > 0 && std::isfinite(*model.rankTolerance)))
    return reporter.reject("the rank tolerance must be a positive number");
  if (!llvm::is_contained(dae::methodNames, model.method))
    return reporter.reject(
        "there is no method '" + model.method + "'" +
        dae::suggestSpelling(model.method, dae::methodNames));
  return Status::Success;
}

void Session::addSource(const Source &source) {
  // An empty name would read as no place at all.
  std::string name = source.name.empty() ? "model" : source.name;
  // Bytecode is no text to quote from, and must be aligned.
  bool isBinary = mlir::isBytecode({source.text, name});
  const std::string &text =
      sources.emplace_back(Source{name, isBinary ? "" : decode(source).text})
          .text;
  sourceManager.AddNewSourceBuffer(
      isBinary ? llvm::MemoryBuffer::getMemBufferCopy(source.text, name)
               : llvm::MemoryBuffer::getMemBuffer(text, name),
      llvm::SMLoc());
}

dae::ImportOptions Session::prepare(const Model &model) {
  method = model.method;
  rankTolerance = model.rankTolerance;
  for (const Source &source : model.sources)
    addSource(source);
  dae::ImportOptions options{{},
                             model.className,
                             model.libraries,
                             model.allowsExternalCode,
                             model.shownParameters};
  for (const auto &[name, value] : model.settings)
    options.overrides.push_back({name, value});
  options.onHint = [this](mlir::Location location, const std::string &text) {
    hints.push_back({Severity::Remark, locate(location), text});
  };
  options.onFileRead = [this](llvm::StringRef name, llvm::StringRef text) {
    const Source &kept = sources.emplace_back(Source{name.str(), text.str()});
    sourceManager.AddNewSourceBuffer(
        llvm::MemoryBuffer::getMemBuffer(kept.text, name), llvm::SMLoc());
  };
  return options;
}

Status Session::load(const Model &model,
                     llvm::function_ref<void(dae::ImportOptions &)> adjust) {
  if (Status status = checkRequest(model); status != Status::Success)
    return status;
  importing = time("Import");
  dae::ImportOptions options = prepare(model);
  if (adjust)
    adjust(options);
  module = model.isCoefficients
               ? dae::importMatrixMarket(sourceManager, context.get())
               : dae::importModelWith(sourceManager, context.get(), options);
  importing.stop();
  auto fits = [](dae::SystemOp system) {
    return succeeded(dae::verifyHighDerivatives(system, /*warns=*/false));
  };
  return module && llvm::all_of(module->getOps<dae::SystemOp>(), fits)
             ? Status::Success
             : Status::Refused;
}

dae::ModelOp Session::loadLowered(llvm::StringRef bytecode) {
  mlir::DialectRegistry registry;
  dae::registerDialects(registry);
  context->appendDialectRegistry(registry);
  // The copy is aligned.
  sourceManager.AddNewSourceBuffer(
      llvm::MemoryBuffer::getMemBufferCopy(bytecode), llvm::SMLoc());
  module = mlir::parseSourceFile<mlir::ModuleOp>(sourceManager, context.get());
  return module && !module->getBody()->empty()
             ? llvm::dyn_cast<dae::ModelOp>(module->getBody()->front())
             : nullptr;
}

Status Session::flatten(const Model &model, llvm::raw_ostream &os) {
  if (Status status = checkRequest(model); status != Status::Success)
    return status;
  if (model.isCoefficients ||
      (!model.sources.empty() && model.sources.front().name.ends_with(".mlir")))
    return reporter.reject("only Modelica can be flattened");
  mlir::TimingScope stage = time("Flatten");
  dae::ImportOptions options = prepare(model);
  const llvm::MemoryBuffer *buffer =
      model.sources.empty()
          ? nullptr
          : sourceManager.getMemoryBuffer(sourceManager.getMainFileID());
  return succeeded(dae::flattenModelica(buffer, context.get(), options, os))
             ? Status::Success
             : Status::Refused;
}

LogicalResult
Session::run(llvm::function_ref<void(mlir::OpPassManager &)> build) {
  mlir::PassManager passes(context.get());
  passes.enableVerifier(host.verifiesPasses);
  passes.enableTiming(total);
  build(passes);
  if (succeeded(passes.run(*module)))
    return llvm::success();
  for (Diagnostic &hint : std::exchange(hints, {}))
    reporter.add(std::move(hint));
  return llvm::failure();
}

void Session::configure(dae::ReduceOptions &options) const {
  options.method = method;
  options.rankTolerance = rankTolerance.value_or(0);
}

LogicalResult Session::reduce(bool atInitialPoint, bool prefersFormulas) {
  dae::ReduceOptions reduction;
  configure(reduction);
  reduction.prefersFormulas = prefersFormulas;
  reduction.atInitialPoint = atInitialPoint;
  return run([&](mlir::OpPassManager &passes) {
    buildReducePipeline(passes, reduction);
  });
}

dae::ModelOp Session::lower(bool forOwnRuntime,
                            std::unique_ptr<mlir::Pass> afterReduction) {
  if (failed(reduce(/*atInitialPoint=*/!forOwnRuntime)) ||
      failed(run([&](mlir::OpPassManager &passes) {
        if (afterReduction)
          passes.addNestedPass<dae::SystemOp>(std::move(afterReduction));
        passes.addPass(dae::createConvertDaeToStandardPass(
            {/*combinedKernel=*/!forOwnRuntime}));
      })))
    return nullptr;
  return llvm::cast<dae::ModelOp>(module->getBody()->front());
}

dae::ModelOp Session::lower(dae::loops::System &system) {
  mlir::TimingScope stage = importing.nest("Reduce loops");
  dae::loops::eliminateAliases(system);
  llvm::FailureOr<dae::loops::Reduction> reduction =
      dae::loops::reduceIndex(system);
  if (failed(reduction))
    return nullptr;
  stage = importing.nest("Lower loops");
  dae::ModelOp model = dae::loops::lower(system, *reduction);
  return model && (!host.verifiesPasses || succeeded(mlir::verify(model)))
             ? model
             : nullptr;
}
