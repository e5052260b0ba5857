//===- Passes.td - Conversions from the dae dialect -----------------------===//

#ifndef DAE_CONVERSION_PASSES_TD
#define DAE_CONVERSION_PASSES_TD

include "mlir/Pass/PassBase.td"

def ConvertDaeToStandardPass : Pass<"convert-dae-to-standard", "::mlir::ModuleOp"> {
  let summary = "Lower reduced systems to func, arith, math and memref";
  let description = [{
    Replaces each system, which must be of first order and of index at most one,
    by a `dae.model` with the tables and the functions of the C interface in
    `dae/Runtime/Model.h`.

    Unknowns that an equation gives explicitly are computed in line, so the
    integrator does not see them. Numbers become `f64` here.
  }];
  let options = [
    Option<"combinedKernel", "combined-kernel", "bool", "true",
           "Add `residual_and_jacobian`, which daec's own runtime does not call">
  ];
  let dependentDialects = [
    "::mlir::arith::ArithDialect", "::mlir::func::FuncDialect",
    "::mlir::math::MathDialect", "::mlir::memref::MemRefDialect",
    "::mlir::scf::SCFDialect"
  ];
}

def NameStartsPass : Pass<"dae-name-starts", "::dae::SystemOp"> {
  let summary = "Make parameters of start values";
  let description = [{
    For each name `x.start` that no parameter has, gives the variable `x` a new
    parameter of that name as its start value. If the old one depends on other
    parameters, the new parameter is its value now, and adds its own change to it.
    A variable that has no start value and is not fixed is refused if others have
    guesses, which it could displace. Other names are ignored. Run this before aliases are eliminated.
  }];
  let options = [ListOption<"names", "names", "std::string", "Such as `x.start`">];
}

def VaryParametersPass : Pass<"dae-vary-parameters", "::dae::SystemOp"> {
  let summary = "Prepare a reduced system for exact sensitivities";
  let description = [{
    Puts a free parameter in the place of each named parameter, and adds one to
    each named input. Lowering makes it a state whose rate is zero, so the
    Jacobian and the rows get their partial derivatives by it. Each output becomes
    a variable.

    With `events`, the pass also adds a variable for each indicator, update and
    `reinit`, and offsets to the time, the inputs and the discrete variables. A relation that may make an equation jump
    then raises an event, even under `noEvent`.

    Fails for a parameter that is pinned, computed or no Real, for a delay, and
    where a derivative would be lost.
  }];
  let options = [
    ListOption<"names", "names", "std::string", "Parameters and inputs">,
    Option<"events", "events", "bool", "true", "Prepare to pass through events">
  ];
}

def ConvertDaeModelToModulePass : Pass<"convert-dae-model-to-module", "::mlir::ModuleOp"> {
  let summary = "Leave only upstream ops of a lowered model";
  let description = [{
    Moves the functions of the one `dae.model` into the module around it. Each
    numeric field becomes a constant `memref.global` of the same name; names and
    messages are dropped. Upstream's conversions then take the module to the LLVM
    dialect.

    Fails unless the module holds exactly one model.
  }];
  let dependentDialects = ["::mlir::memref::MemRefDialect"];
}

#endif // DAE_CONVERSION_PASSES_TD
