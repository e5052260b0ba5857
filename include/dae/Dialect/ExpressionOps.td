//===- ExpressionOps.td - Arithmetic, conditions and calls ----------------===//

#ifndef DAE_DIALECT_EXPRESSIONOPS_TD
#define DAE_DIALECT_EXPRESSIONOPS_TD

include "dae/Dialect/SystemOp.td"

//===----------------------------------------------------------------------===//
// Expressions
//===----------------------------------------------------------------------===//

class Dae_ExpressionOp<string mnemonic, string formula, string opcode,
                       list<Trait> traits = []>
    : Dae_Op<mnemonic, traits # [Pure, ExpressionOpInterface]> {
  let summary = formula;
  let assemblyFormat = "operands attr-dict";
  let hasFolder = 1;
  let extraClassDeclaration = "static constexpr Opcode getOpcode() { return Opcode::" # opcode # "; }";
  let extraClassDefinition = [{
    ::mlir::OpFoldResult $cppClass::fold(FoldAdaptor adaptor) {
      return foldExpression(getOpcode(), ::llvm::to_vector(getOperation()->getOperands()),
                            adaptor.getOperands());
    }
  }];
}

class Dae_UnaryOp<string opcode, string formula, Type type = Dae_Real>
    : Dae_ExpressionOp<!tolower(opcode), formula, opcode> {
  let arguments = (ins type:$operand);
  let results = (outs type:$result);
}

class Dae_BinaryOp<string opcode, string formula, list<Trait> traits = [], Type type = Dae_Real>
    : Dae_ExpressionOp<!tolower(opcode), formula, opcode, traits> {
  let arguments = (ins type:$lhs, type:$rhs);
  let results = (outs type:$result);
}

let hasCanonicalizeMethod = 1 in {
def Dae_AddOp : Dae_BinaryOp<"Add", "lhs + rhs", [Commutative]>;
def Dae_SubOp : Dae_BinaryOp<"Sub", "lhs - rhs">;
def Dae_MulOp : Dae_BinaryOp<"Mul", "lhs times rhs", [Commutative]>;
def Dae_DivOp : Dae_BinaryOp<"Div", "lhs / rhs">;
}
def Dae_PowOp : Dae_BinaryOp<"Pow", "lhs to the power rhs">;
def Dae_Atan2Op : Dae_BinaryOp<"Atan2", "the angle of the point (rhs, lhs)">;
def Dae_NegOp : Dae_UnaryOp<"Neg", "negation">;
def Dae_SqrtOp : Dae_UnaryOp<"Sqrt", "square root">;
def Dae_ExpOp : Dae_UnaryOp<"Exp", "exponential function">;
def Dae_LogOp : Dae_UnaryOp<"Log", "natural logarithm">;
def Dae_SinOp : Dae_UnaryOp<"Sin", "sine">;
def Dae_CosOp : Dae_UnaryOp<"Cos", "cosine">;
def Dae_TanOp : Dae_UnaryOp<"Tan", "tangent">;
def Dae_AsinOp : Dae_UnaryOp<"Asin", "inverse sine">;
def Dae_AcosOp : Dae_UnaryOp<"Acos", "inverse cosine">;
def Dae_AtanOp : Dae_UnaryOp<"Atan", "inverse tangent">;
def Dae_SinhOp : Dae_UnaryOp<"Sinh", "hyperbolic sine">;
def Dae_CoshOp : Dae_UnaryOp<"Cosh", "hyperbolic cosine">;
def Dae_TanhOp : Dae_UnaryOp<"Tanh", "hyperbolic tangent">;
def Dae_Log10Op : Dae_UnaryOp<"Log10", "logarithm to the base 10">;
def Dae_AsinhOp : Dae_UnaryOp<"Asinh", "inverse hyperbolic sine">;
def Dae_ErfOp : Dae_UnaryOp<"Erf", "error function">;
def Dae_ErfcOp : Dae_UnaryOp<"Erfc", "1 - erf, without the loss of digits">;
def Dae_FloorOp : Dae_UnaryOp<"Floor", "the greatest integer not above the operand; raises no event">;
def Dae_AndOp : Dae_BinaryOp<"And", "conjunction", [Commutative], I1>;
def Dae_OrOp : Dae_BinaryOp<"Or", "disjunction", [Commutative], I1>;
def Dae_NotOp : Dae_UnaryOp<"Not", "logical negation", I1>;

class Dae_RelationOp<string opcode, string mnemonic, string formula>
    : Dae_ExpressionOp<mnemonic, formula, opcode> {
  let arguments = (ins Dae_Real:$lhs, Dae_Real:$rhs);
  let results = (outs I1:$result);
}

def Dae_LessOp : Dae_RelationOp<"Less", "lt", "lhs < rhs">;
def Dae_LessEqualOp : Dae_RelationOp<"LessEqual", "le", "lhs <= rhs">;
def Dae_EqualOp : Dae_RelationOp<"Equal", "eq", "lhs = rhs">;

def Dae_EventOp : Dae_ExpressionOp<"event", "a relation that changes at events alone", "Event"> {
  let description = [{
    The operand is a `dae.lt` or a `dae.le`. The result is held while the system
    is integrated; when the operand changes, integration stops at that instant
    and starts again. A relation without this op is Modelica's `noEvent`.
  }];
  let arguments = (ins I1:$operand);
  let results = (outs I1:$result);
  let hasVerifier = 1;
}

def Dae_SelectOp : Dae_ExpressionOp<"select", "if condition then onTrue else onFalse", "Select"> {
  let description = [{
    The branch that is not taken may be undefined. The derivative is taken
    branch by branch.
  }];
  let arguments = (ins I1:$condition, Dae_Real:$onTrue, Dae_Real:$onFalse);
  let results = (outs Dae_Real:$result);
}

//===----------------------------------------------------------------------===//
// Functions
//===----------------------------------------------------------------------===//

def Dae_LibraryOp : Op<Dae_Dialect, "library", [
    IsolatedFromAbove, NoRegionArguments, NoTerminator, SingleBlock, SymbolTable,
    ParentOneOf<["SystemOp", "ModelOp"]>]> {
  let summary = "the functions that are called and not inlined";
  let description = [{
    Holds functions in the dialects `func`, `cf`, `arith`, `math` and `memref`. In a system it is
    the first op. Copies of a library have one `identity`, and share their compiled code.
    `resources` lists the files and folders that the functions may read. In a lowered model,
    `entries` numbers the functions that the kernels and the tape call.
  }];
  let arguments = (ins
    AnyAttr:$identity,
    OptionalAttr<StrArrayAttr>:$resources,
    OptionalAttr<FlatSymbolRefArrayAttr>:$entries);
  let regions = (region SizedRegion<1>:$bodyRegion);
  let assemblyFormat = "attr-dict-with-keyword custom<Functions>($bodyRegion)";
  let builders = [OpBuilder<(ins)>];
  let skipDefaultBuilders = 1;
  let hasRegionVerifier = 1;
}

def Dae_CallOp : Dae_Op<"call", [Pure]> {
  let summary = "one result of a function of the library";
  let description = [{
    The callee is an *entry*: it reads its arguments from one array, and writes its results to
    another. Those count from one. Result 0 is the *status*: zero, or else the handle of a message,
    which is negative for a warning. After an error, the other results are undefined.

    Where the `guard` is false, the function is not run and the status is zero. The partial
    derivatives by the `ignored` arguments, which count from zero, are zero.

    ```mlir
    %y = dae.call @root[1] (%x, %tolerance) if %true
    ```
  }];
  let arguments = (ins
    I1:$guard,
    Variadic<Dae_Real>:$arguments,
    FlatSymbolRefAttr:$callee,
    ConfinedAttr<I32Attr, [IntNonNegative]>:$position,
    OptionalAttr<DenseI32ArrayAttr>:$ignored);
  let results = (outs Dae_Real:$result);
  let assemblyFormat = [{
    $callee `[` $position `]` ` ` `(` $arguments `)` `if` $guard (`ignored` $ignored^)? attr-dict
  }];
  let hasVerifier = 1;
}

#endif // DAE_DIALECT_EXPRESSIONOPS_TD
