//===- LeafOps.td - Declarations, constants and derivatives ---------------===//

#ifndef DAE_DIALECT_LEAFOPS_TD
#define DAE_DIALECT_LEAFOPS_TD

include "dae/Dialect/SystemOp.td"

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
  dag typedLabels = !con(labels,
    (ins OptionalAttr<StrAttr>:$enumeration, OptionalAttr<StrArrayAttr>:$literals));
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
    Here and in the other declarations, `enumeration` names an integer's type,
    whose `literals` stand for 1, 2 and so on.

    ```mlir
    %g = dae.parameter "g" = %c
    ```
  }];
  let arguments = !con((ins StrAttr:$name, Optional<Dae_Real>:$value, UnitAttr:$free,
    UnitAttr:$pinned, DefaultValuedAttr<Dae_ValueKind, "ValueKind::Real">:$kind), typedLabels);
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
                        OptionalAttr<Dae_ValueKind>:$kind), typedLabels);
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
                        OptionalAttr<F64Attr>:$min, OptionalAttr<F64Attr>:$max), typedLabels);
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

#endif // DAE_DIALECT_LEAFOPS_TD
