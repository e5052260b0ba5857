//===- Dialect.td - The dae dialect, its type and attribute ---------------===//

#ifndef DAE_DIALECT_DIALECT_TD
#define DAE_DIALECT_DIALECT_TD

include "mlir/IR/AttrTypeBase.td"
include "mlir/IR/BuiltinAttributeInterfaces.td"
include "mlir/IR/OpBase.td"

def Dae_Dialect : Dialect {
  let name = "dae";
  let cppNamespace = "::dae";
  let summary = "Differential-algebraic equations";
  let description = [{
    A system of equations is one SSA graph. Unknowns are values, a derivative
    is an op with its order, and an equation takes a residual. Subexpressions
    are shared between equations.

    ```mlir
    dae.system @Decay version 1 {
      %one = dae.constant 1
      %x = dae.unknown "x" start %one fixed
      %dx = dae.der %x
      %r = dae.add %dx, %x
      dae.equation %r
    }
    ```

    Every value is a real function of time (`!dae.real`) or a condition (`i1`).
    Each op fixes its types, so the syntax leaves them out.
  }];
  let extraClassDeclaration = [{
    /// What runs the functions of a `dae.library` inside the compiler, by the
    /// library's identity. See Evaluation/Calls/KnownCalls.h.
    ::llvm::DenseMap<::mlir::Attribute, std::shared_ptr<void>> interpreters;
    std::mutex interpretersLock;
  }];
  let hasConstantMaterializer = 1;
  let hasOperationAttrVerify = 1;
  let useDefaultAttributePrinterParser = 1;
  let useDefaultTypePrinterParser = 1;
}

def Dae_Real : TypeDef<Dae_Dialect, "Real"> {
  let mnemonic = "real";
  let summary = "real number";
  let description = [{
    A mathematical real number. Nothing is rounded before lowering, so
    `0.1 + 0.2` is `0.3` and `x - x` is zero.
  }];
}

def Dae_RationalAttr : AttrDef<Dae_Dialect, "Rational"> {
  let mnemonic = "rational";
  let summary = "exact rational number";
  let description = [{
    An integer, a decimal or a fraction: `#dae.rational<-1/3>`.
  }];
  let parameters = (ins AttrOrTypeParameter<"::dae::Rational", "the number",
                                            "const ::dae::Rational &">:$value);
  let assemblyFormat = "`<` custom<Rational>($value) `>`";
}

#endif // DAE_DIALECT_DIALECT_TD
