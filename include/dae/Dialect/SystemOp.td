//===- SystemOp.td - The system, and the base of its ops ------------------===//

#ifndef DAE_DIALECT_SYSTEMOP_TD
#define DAE_DIALECT_SYSTEMOP_TD

include "dae/Dialect/Dialect.td"
include "dae/Dialect/Enums.td"
include "dae/Dialect/Interfaces.td"
include "mlir/IR/OpAsmInterface.td"
include "mlir/IR/SymbolInterfaces.td"
include "mlir/Interfaces/InferTypeOpInterface.td"
include "mlir/Interfaces/SideEffectInterfaces.td"

def Dae_SystemOp : Op<Dae_Dialect, "system", [
    IsolatedFromAbove, NoRegionArguments, NoTerminator, SingleBlock, Symbol]> {
  let summary = "a system of equations";
  let description = [{
    Holds declarations, expressions and equations. `version` is the version of
    the stored format. The attributes give the default experiment.

    ```mlir
    dae.system @Empty version 1 attributes {stop_time = 10.0} {
    }
    ```
  }];
  let arguments = (ins SymbolNameAttr:$sym_name, I32Attr:$version,
    OptionalAttr<F64Attr>:$start_time, OptionalAttr<F64Attr>:$stop_time,
    OptionalAttr<F64Attr>:$interval, OptionalAttr<F64Attr>:$tolerance);
  let regions = (region SizedRegion<1>:$bodyRegion);
  let assemblyFormat = "$sym_name `version` $version attr-dict-with-keyword custom<Body>($bodyRegion)";
  let builders = [OpBuilder<(ins "::llvm::StringRef":$name)>];
  let skipDefaultBuilders = 1;
  let extraClassDeclaration = [{
    /// The version that this release writes.
    static constexpr unsigned formatVersion = 1;

    /// As upstream's, and quicker on a large system.
    template <typename OpType = ::mlir::Operation>
    auto getOps() {
      auto ops = ::llvm::make_filter_range(*getBody(), PrefetchingIsa<OpType>());
      if constexpr (std::is_same_v<OpType, ::mlir::Operation>)
        return ops;
      else
        return ::llvm::map_range(ops, ::llvm::CastTo<OpType>);
    }
  }];
  let hasVerifier = 1;
  let hasRegionVerifier = 1;
}

class Dae_Op<string mnemonic, list<Trait> traits = []>
    : Op<Dae_Dialect, mnemonic, traits # [HasParent<"SystemOp">]>;

#endif // DAE_DIALECT_SYSTEMOP_TD
