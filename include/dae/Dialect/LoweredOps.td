//===- LoweredOps.td - The lowered form of a system -----------------------===//

#ifndef DAE_DIALECT_LOWEREDOPS_TD
#define DAE_DIALECT_LOWEREDOPS_TD

include "dae/Dialect/SystemOp.td"

def Dae_ModelOp : Op<Dae_Dialect, "model", [
    IsolatedFromAbove, NoRegionArguments, NoTerminator, SingleBlock, Symbol, SymbolTable]> {
  let summary = "a lowered system: tables, and kernels in upstream dialects";
  let description = [{
    Stands for one `dae_model` of the C interface in `dae/Runtime/Model.h`. Each
    count and each table of that struct is a `dae.field`. Each kernel is the
    function with the name of its member.

    The verifier checks that no member is missing, that each table is as long as
    the counts say, that its entries are in range, and that each kernel has its
    signature. Upstream passes may rewrite the functions.
  }];
  let arguments = (ins SymbolNameAttr:$sym_name);
  let regions = (region SizedRegion<1>:$bodyRegion);
  let assemblyFormat = "$sym_name attr-dict-with-keyword custom<Body>($bodyRegion)";
  let builders = [OpBuilder<(ins "::llvm::StringRef":$name)>];
  let skipDefaultBuilders = 1;
  let extraClassDeclaration = [{
    /// The values of the `dae.field` ops, by their names.
    ::mlir::DictionaryAttr getFields();
    /// Puts a `dae.field` for each of these in front of the functions.
    void addFields(::mlir::DictionaryAttr fields);
  }];
  let hasRegionVerifier = 1;
}

def Dae_FieldOp : Op<Dae_Dialect, "field", [HasParent<"ModelOp">]> {
  let summary = "a count, a number, a name or a table of a lowered model";
  let description = [{
    ```mlir
    dae.field "link_count" = 2 : i32
    dae.field "link_states" = array<i32: 0, 1>
    ```
  }];
  let arguments = (ins StrAttr:$name, AnyAttr:$value);
  let assemblyFormat = "$name `=` $value attr-dict";
}

def Dae_OpenCallsOp : Op<Dae_Dialect, "open_calls"> {
  let summary = "makes the state of a run's calls";
  let description = [{
    Makes a `dae_calls` for the model's library, and keeps its address in `p[slot]`.
  }];
  let arguments = (ins AnyMemRef:$p, ConfinedAttr<I32Attr, [IntNonNegative]>:$slot);
  let assemblyFormat = "$p `[` $slot `]` attr-dict `:` type($p)";
}

def Dae_InvokeOp : Op<Dae_Dialect, "invoke"> {
  let summary = "a `dae.call` within a kernel";
  let description = [{
    Goes through the `dae_calls` at `p[slot]`, which remembers the results for recent arguments.
  }];
  let arguments = (ins
    AnyMemRef:$p,
    I1:$guard,
    Variadic<F64>:$arguments,
    ConfinedAttr<I32Attr, [IntNonNegative]>:$slot,
    FlatSymbolRefAttr:$callee,
    ConfinedAttr<I32Attr, [IntNonNegative]>:$position);
  let results = (outs F64:$result);
  let assemblyFormat = [{
    $callee `[` $position `]` ` ` `(` $arguments `)` `if` $guard `in` $p `[` $slot `]` attr-dict `:` type($p)
  }];
}

#endif // DAE_DIALECT_LOWEREDOPS_TD
