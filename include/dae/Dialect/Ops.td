//===- Ops.td - Ops of the dae dialect ------------------------------------===//

#ifndef DAE_DIALECT_OPS_TD
#define DAE_DIALECT_OPS_TD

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

//===----------------------------------------------------------------------===//
// Declarations
//===----------------------------------------------------------------------===//

class Dae_ValueOp<string mnemonic, list<Trait> traits, string printedName>
    : Dae_Op<mnemonic, traits # [
        DeclareOpInterfaceMethods<OpAsmOpInterface, ["getAsmResultNames"]>]> {
  let results = (outs Dae_Real:$result);
  let extraClassDefinition = [{
    void $cppClass::getAsmResultNames(::mlir::OpAsmSetValueNameFn setName) {
      setName(getResult(), }] # printedName # [{);
    }
  }];
}

class Dae_DeclarationOp<string mnemonic>
    : Dae_ValueOp<mnemonic, [NamedOpInterface], "printedName(getName())"> {
  dag labels = (ins OptionalAttr<StrAttr>:$unit, OptionalAttr<StrAttr>:$description);
  let builders = [OpBuilder<(ins "::llvm::StringRef":$name), [{
    $_state.getOrAddProperties<Properties>().name = $_builder.getStringAttr(name);
    $_state.addTypes(RealType::get($_builder.getContext()));
  }]>];
}

def Dae_ParameterOp : Dae_DeclarationOp<"parameter"> {
  let summary = "a quantity that is constant in time";
  let description = [{
    Without a value the parameter is a generic symbol, which is enough for
    analysis. A `free` one is solved for during initialisation, with its value
    as the guess. A `pinned` one has a value that the structure of the system
    relies on, so generated code refuses any other.

    Integers, enumerations and Booleans (0 and 1) are reals with a `kind`.

    ```mlir
    %g = dae.parameter "g" = %c
    ```
  }];
  let arguments = !con((ins StrAttr:$name, Optional<Dae_Real>:$value, UnitAttr:$free,
    UnitAttr:$pinned, DefaultValuedAttr<Dae_ValueKind, "ValueKind::Real">:$kind), labels);
  let assemblyFormat = [{
    $name (`=` $value^)? oilist(`free` $free | `pinned` $pinned | `kind` $kind) attr-dict
  }];
}

def Dae_UnknownOp : Dae_DeclarationOp<"unknown"> {
  let summary = "an unknown function of time";
  let description = [{
    `start` is a guess for the initial value, and with `fixed` a condition on
    it; it defaults to zero. `nominal` gives the scale. `min` and `max` choose
    among several solutions. `continuous` records that the system held the unknown's
    derivative before a dummy replaced it.

    ```mlir
    %x = dae.unknown "x" start %c fixed state prefer {unit = "m"}
    ```
  }];
  let arguments = !con((ins StrAttr:$name, Optional<Dae_Real>:$start, UnitAttr:$fixed,
    UnitAttr:$continuous,
    DefaultValuedAttr<Dae_StateSelect, "StateSelect::Default">:$state_select,
    OptionalAttr<F64Attr>:$nominal, OptionalAttr<F64Attr>:$min, OptionalAttr<F64Attr>:$max),
    labels);
  let assemblyFormat = [{
    $name (`start` $start^)?
    oilist(`fixed` $fixed | `continuous` $continuous | `state` $state_select) attr-dict
  }];
  let hasVerifier = 1;
}

def Dae_InputOp : Dae_DeclarationOp<"input"> {
  let summary = "a given function of time";
  let description = [{
    `start` is the value that the input holds when nothing drives it. A `delayed`
    one is driven by a `dae.delay`. One with a `kind` is discrete: whoever drives it
    holds each value until the next.
  }];
  let arguments = !con((ins StrAttr:$name, Optional<Dae_Real>:$start, UnitAttr:$delayed,
                        OptionalAttr<Dae_ValueKind>:$kind), labels);
  let assemblyFormat = "$name (`start` $start^)? oilist(`delayed` $delayed | `kind` $kind) attr-dict";
  let hasVerifier = 1;
}

def Dae_DiscreteOp : Dae_DeclarationOp<"discrete"> {
  let summary = "a variable that changes at events alone";
  let description = [{
    Has exactly one `dae.update`. To the continuous analyses it is a given
    function whose derivative is zero. `start` is a guess for the value before the
    start time, and with `fixed` a condition on it.

    ```mlir
    %n = dae.discrete "n" start %zero fixed kind integer
    ```
  }];
  let arguments = !con((ins StrAttr:$name, Optional<Dae_Real>:$start, UnitAttr:$fixed,
                        DefaultValuedAttr<Dae_ValueKind, "ValueKind::Real">:$kind,
                        OptionalAttr<F64Attr>:$min, OptionalAttr<F64Attr>:$max), labels);
  let assemblyFormat = "$name (`start` $start^)? oilist(`fixed` $fixed | `kind` $kind) attr-dict";
  let hasVerifier = 1;
}

//===----------------------------------------------------------------------===//
// Leaves and derivatives
//===----------------------------------------------------------------------===//

def Dae_ConstantOp : Dae_ValueOp<"constant", [Pure, ConstantLike], "printedName(*this)"> {
  let summary = "an exact rational number";
  let description = [{
    ```mlir
    %a = dae.constant 9.81
    %b = dae.constant -1/3
    ```
  }];
  let arguments = (ins Dae_RationalAttr:$value);
  let assemblyFormat = "custom<Rational>($value) attr-dict";
  let hasFolder = 1;
}

def Dae_TruthOp : Dae_Op<"truth", [Pure, ConstantLike]> {
  let summary = "a constant condition";
  let arguments = (ins BoolAttr:$value);
  let results = (outs I1:$result);
  let assemblyFormat = "$value attr-dict";
  let hasFolder = 1;
}

def Dae_TimeOp : Dae_ValueOp<"time", [Pure], "\"time\""> {
  let summary = "the independent variable";
  let assemblyFormat = "attr-dict";
}

def Dae_InitialOp : Dae_Op<"initial", [Pure]> {
  let summary = "a condition that holds during initialisation alone";
  let results = (outs I1:$result);
  let assemblyFormat = "attr-dict";
}

def Dae_TerminalOp : Dae_Op<"terminal", [Pure]> {
  let summary = "a condition that holds at the end of a successful run alone";
  let results = (outs I1:$result);
  let assemblyFormat = "attr-dict";
}

def Dae_PreOp : Dae_ValueOp<"pre", [Pure], "\"pre\""> {
  let summary = "the value of a variable before this round of an event";
  let description = [{
    At an event the equations and updates are solved in rounds, until each
    discrete variable equals its `dae.pre`.
  }];
  let arguments = (ins Dae_Real:$operand);
  let assemblyFormat = "$operand attr-dict";
  let hasVerifier = 1;
}

def Dae_HomotopyOp : Dae_ValueOp<"homotopy", [Pure], "\"lambda\""> {
  let summary = "the parameter of a homotopy";
  let description = [{
    Rises from 0 to 1 while the initial point is sought, and is 1 from then on.
  }];
  let assemblyFormat = "attr-dict";
}

def Dae_DerOp : Dae_ValueOp<"der", [Pure], "printedName(*this)"> {
  let summary = "a derivative with respect to time";
  let description = [{
    The operand may be any expression. `dae-differentiate` applies the chain
    rule until only unknowns and inputs are differentiated.

    ```mlir
    %v = dae.der %x
    %a = dae.der %x order 2
    ```
  }];
  let arguments = (ins Dae_Real:$operand,
    DefaultValuedAttr<ConfinedAttr<I32Attr, [IntMinValue<1>, IntMaxValue<1000>]>, "1">:$order);
  let assemblyFormat = "$operand (`order` $order^)? attr-dict";
  let extraClassDeclaration = "static constexpr int maxOrder = 1000;";
  let hasFolder = 1;
}

def Dae_PreviousOp : Dae_ValueOp<"previous", [Pure], "\"previous\""> {
  let summary = "an earlier value in a difference equation";
  let description = [{
    The value that an unknown or an input had `order` steps before, where time
    counts steps. A system with this op has no `dae.der`, and can be analysed but
    not reduced.
  }];
  let arguments = (ins Dae_Real:$operand,
    DefaultValuedAttr<ConfinedAttr<I32Attr, [IntMinValue<1>, IntMaxValue<1000>]>, "1">:$order);
  let assemblyFormat = "$operand (`order` $order^)? attr-dict";
  let hasVerifier = 1;
}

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

//===----------------------------------------------------------------------===//
// Statements
//===----------------------------------------------------------------------===//

def Dae_EquationOp : Dae_Op<"equation"> {
  let summary = "the residual is zero at all times";
  let description = [{
    `derived` counts how often the equation at this location was differentiated
    to give this one.
  }];
  let arguments = (ins Dae_Real:$residual,
    DefaultValuedAttr<ConfinedAttr<I32Attr, [IntNonNegative]>, "0">:$derived);
  let assemblyFormat = "$residual (`derived` $derived^)? attr-dict";
}

def Dae_InitialEquationOp : Dae_Op<"initial_equation"> {
  let summary = "the residual is zero at the start time";
  let arguments = (ins Dae_Real:$residual);
  let assemblyFormat = "$residual attr-dict";
}

def Dae_UpdateOp : Dae_Op<"update"> {
  let summary = "a discrete variable takes this value at the start and at each event";
  let description = [{
    Modelica's `when c then n = pre(n) + 1` is an update to a selection between
    `pre(n) + 1` and `pre(n)`, on the edge of a discrete variable that holds `c`.
  }];
  let arguments = (ins Dae_Real:$variable, Dae_Real:$value);
  let assemblyFormat = "$variable `=` $value attr-dict";
  let hasVerifier = 1;
}

def Dae_ReinitOp : Dae_Op<"reinit"> {
  let summary = "a state jumps after each round of an event in which the condition holds";
  let arguments = (ins Dae_Real:$state, Dae_Real:$value, I1:$condition);
  let assemblyFormat = "$state `=` $value `if` $condition attr-dict";
}

def Dae_DelayOp : Dae_Op<"delay"> {
  let summary = "an input is an earlier value of an expression";
  let description = [{
    Until `duration` has passed, the input holds the value at the start time.
  }];
  let arguments = (ins Dae_Real:$input, Dae_Real:$value, Dae_Real:$duration);
  let assemblyFormat = "$input `=` $value `by` $duration attr-dict";
  let hasVerifier = 1;
}

def Dae_DifferentiatedOp : Dae_Op<"differentiated"> {
  let summary = "the system holds a derivative of this piecewise expression";
  let description = [{
    That derivative is taken branch by branch, so a jump of the expression would
    be an impulse that the system lacks. A simulation stops there.

    The reduction differentiates more than the model does. A jump of such a
    `suspect` is harmless unless a `witness` jumps with it: a variable whose
    derivative the model itself holds.
  }];
  let arguments = (ins Dae_Real:$value,
    DefaultValuedAttr<Dae_JumpRole, "JumpRole::Impulse">:$role);
  let assemblyFormat = "$value (`as` $role^)? attr-dict";
}

def Dae_AssertOp : Dae_Op<"assert"> {
  let summary = "the condition holds at all times";
  let description = [{
    In the message, each `%g` stands for the next of the values and `%%` for a
    percent sign. A `%s` takes the status of a `dae.call`, and stands for its
    message. A failure at the level `terminate` ends the run successfully.

    ```mlir
    dae.assert error %ok, "the level is %g" (%level)
    ```
  }];
  let arguments = (ins Dae_Severity:$level, I1:$condition, StrAttr:$message,
    Variadic<Dae_Real>:$values);
  let assemblyFormat = "$level $condition `,` $message (` ` `(` $values^ `)`)? attr-dict";
  let hasVerifier = 1;
}

def Dae_OutputOp : Dae_Op<"output", [NamedOpInterface]> {
  let summary = "a named result";
  let description = [{
    The outputs are the variables that the user sees, in order. A system without
    any shows its unknowns and inputs, and a pass that adds or removes unknowns
    writes those outputs down first. A simulation warns of a value beyond `min`
    or `max`.
  }];
  let arguments = (ins StrAttr:$name, Dae_Real:$value, OptionalAttr<StrAttr>:$unit,
    OptionalAttr<StrAttr>:$description, OptionalAttr<F64Attr>:$min, OptionalAttr<F64Attr>:$max);
  let assemblyFormat = "$name `=` $value attr-dict";
}

def Dae_StateSetOp : Dae_Op<"state_set", [AttrSizedOperandSegments]> {
  let summary = "a choice of states that may be made again at run time";
  let description = [{
    Each of `rates` equals the derivative of the unknown at the same position of
    `candidates`. The system says so, by an equation `der(candidate) - rate`,
    for the candidates that are states now. Any other choice gives the same
    solution, provided that the remaining candidates are a column basis of a
    sparse matrix: the Jacobian of the constraints on the candidates, whose
    `entries` stand at `rows` and `columns`, row by row.

    ```mlir
    dae.state_set (%x, %y) rates (%vx, %vy) pivots (%x, %y) at [0, 0], [0, 1]
    ```
  }];
  let arguments = (ins Variadic<Dae_Real>:$candidates, Variadic<Dae_Real>:$rates,
    Variadic<Dae_Real>:$entries, DenseI32ArrayAttr:$rows, DenseI32ArrayAttr:$columns);
  let assemblyFormat = [{
    ` ` `(` $candidates `)` `rates` ` ` `(` $rates `)` `pivots` ` ` `(` $entries `)`
    `at` $rows `,` $columns attr-dict
  }];
  let hasVerifier = 1;
}

def Dae_DerivativeArrayOp : Dae_Op<"derivative_array", [AttrSizedOperandSegments]> {
  let summary = "unknowns that equations and their derivatives determine at run time";
  let description = [{
    Some equations of the system are a derivative array, in which each
    derivative is an unknown of its own. The array has more unknowns than
    equations, so some are *held*, each by an equation of the system:

    - Some `candidates` are states, by `der(candidate) - rate`.
    - The `determined` unknowns follow from those, and are never held.
    - Some `free` unknowns, the highest derivatives, keep their values, by
      `der(free)`. Their values do not affect the first two groups.
    - If equations are redundant, each has one of the `slacks` added to it. All
      but as many as are redundant stay zero, by `der(slack)`.

    A run may hold other members of a group, as many as before. `scales` has
    the typical size of each unknown, in the order of those four groups.
  }];
  let arguments = (ins Variadic<Dae_Real>:$candidates, Variadic<Dae_Real>:$rates,
    Variadic<Dae_Real>:$determined, Variadic<Dae_Real>:$free, Variadic<Dae_Real>:$slacks,
    DenseF64ArrayAttr:$scales);
  let assemblyFormat = [{
    ` ` `(` $candidates `)` `rates` ` ` `(` $rates `)` `determined` ` ` `(` $determined `)`
    `free` ` ` `(` $free `)` (`slacks` ` ` `(` $slacks^ `)`)? `scales` $scales attr-dict
  }];
  let extraClassDeclaration = [{
    /// The unknowns, in the order of `scales`.
    ::llvm::SmallVector<::mlir::Value> getMembers();
  }];
  let hasVerifier = 1;
}

//===----------------------------------------------------------------------===//
// The lowered form
//===----------------------------------------------------------------------===//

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

#endif // DAE_DIALECT_OPS_TD
