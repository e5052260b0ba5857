//===- Inspect.cpp - The IR of a model, for those who study it ------------===//

#include "Session.h"

#include "dae/Compiler/Internal.h"
#include "dae/Transforms/Passes.h"

#include "mlir/Pass/PassRegistry.h"
#include "mlir/Transforms/Passes.h"
#include "llvm/Support/JSON.h"

using namespace daec;
using namespace dae;
namespace json = llvm::json;

/// As on the command line of `dae-opt`, a pass on systems needs no brackets.
static LogicalResult parseNested(StringRef pipeline,
                                 mlir::OpPassManager &passes,
                                 llvm::raw_ostream &errors) {
  while (!(pipeline = pipeline.ltrim()).empty()) {
    size_t length = 0;
    for (int depth = 0;
         length < pipeline.size() && (depth > 0 || pipeline[length] != ',');
         ++length)
      depth += StringRef("({").contains(pipeline[length]) -
               StringRef(")}").contains(pipeline[length]);
    StringRef element = pipeline.take_front(length);
    pipeline = pipeline.substr(length + 1);
    mlir::OpPassManager trial;
    if (failed(mlir::parsePassPipeline(element, trial, errors)))
      return llvm::failure();
    bool isOnSystems = !trial.empty() && trial.begin()->getOpName() ==
                                             SystemOp::getOperationName();
    if (failed(mlir::parsePassPipeline(
            element, isOnSystems ? passes.nest<SystemOp>() : passes, errors)))
      return llvm::failure();
  }
  return llvm::success();
}

Outcome<std::string> internal::runPipeline(const Model &model,
                                           const std::string &pipeline) {
  static std::once_flag isRegistered;
  std::call_once(isRegistered, [] {
    registerPasses();
    mlir::registerCanonicalizer();
    mlir::registerCSE();
  });
  Session session({.verifiesPasses = true});
  std::string text;
  llvm::raw_string_ostream os(text);
  Status status = session.load(model);
  auto parse = [&](mlir::OpPassManager &passes) {
    if (failed(parseNested(pipeline, passes, os))) {
      passes.clear();
      status = session.reporter.reject("the pipeline cannot be read: " +
                                       StringRef(text).trim());
    }
  };
  if (status == Status::Success && failed(session.run(parse)))
    status = Status::Refused;
  if (status != Status::Success)
    return session.reporter.finish<std::string>(status);
  session.getModule().print(os);
  return session.reporter.finish<std::string>(status, std::move(text));
}

static json::Object describe(Operation &op,
                             const DenseMap<Value, int64_t> &numbers) {
  json::Array operands;
  for (Value operand : op.getOperands())
    operands.push_back(numbers.lookup(operand));
  json::Object node{{"op", op.getName().stripDialect()},
                    {"operands", std::move(operands)}};
  if (auto name = op.getAttrOfType<mlir::StringAttr>("name"))
    node["name"] = name.getValue();
  llvm::TypeSwitch<Operation *>(&op)
      .Case([&](ConstantOp constant) {
        node["value"] = constantOf(constant)->str();
      })
      .Case([&](TruthOp truth) { node["value"] = truth.getValue(); })
      .Case([&](DerOp der) { node["order"] = der.getOrder(); })
      .Case([&](UnknownOp unknown) { node["fixed"] = unknown.getFixed(); })
      .Case([&](ParameterOp parameter) { node["free"] = parameter.getFree(); });
  return node;
}

Outcome<std::string> internal::reduceToGraph(const Model &model) {
  Session session({});
  Status status = session.load(model);
  auto fixStates = [](mlir::OpPassManager &passes) {
    passes.addNestedPass<SystemOp>(createFixStatesPass());
  };
  if (status == Status::Success &&
      (failed(
           session.reduce(/*atInitialPoint=*/true, /*prefersFormulas=*/true)) ||
       failed(session.run(fixStates))))
    status = Status::Refused;
  if (status != Status::Success)
    return session.reporter.finish<std::string>(status);
  json::Array nodes;
  DenseMap<Value, int64_t> numbers;
  for (Operation &op : *session.getSystem().getBody()) {
    if (op.getNumResults() == 1)
      numbers[op.getResult(0)] = std::ssize(nodes);
    nodes.push_back(describe(op, numbers));
  }
  std::string text;
  llvm::raw_string_ostream(text) << json::Value(std::move(nodes));
  return session.reporter.finish<std::string>(status, std::move(text));
}
