//===- StatementOps.td - Equations and the other statements ---------------===//

#ifndef DAE_DIALECT_STATEMENTOPS_TD
#define DAE_DIALECT_STATEMENTOPS_TD

include "dae/Dialect/SystemOp.td"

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

#endif // DAE_DIALECT_STATEMENTOPS_TD
