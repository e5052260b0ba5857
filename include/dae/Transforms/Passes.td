//===- Passes.td - Passes on the dae dialect ------------------------------===//

#ifndef DAE_TRANSFORMS_PASSES_TD
#define DAE_TRANSFORMS_PASSES_TD

include "mlir/Pass/PassBase.td"

class Dae_Pass<string name> : Pass<name, "::dae::SystemOp">;

class Dae_FallbackPass<string name> : Dae_Pass<name> {
  let options = [
    Option<"prefersFormulas", "prefer-formulas", "bool", "false",
           "Take formulas that hold only while a pivot is nonzero over a derivative array at run time">
  ];
}

class Dae_RepairPass<string name> : Dae_FallbackPass<name> {
  let statistics = [Statistic<"numRepairs", "repairs", "Equations that were replaced">];
}

def DifferentiatePass : Dae_Pass<"dae-differentiate"> {
  let summary = "Expand the time derivatives of expressions";
  let description = [{
    Applies the chain rule to each `dae.der` until only unknowns and inputs are
    differentiated. A selection is differentiated branch by branch. The other
    passes do this first when they need it.

    Fails if a derivative would be of an order above 1000.
  }];
}

def RemoveFalseDependencesPass : Dae_Pass<"dae-remove-false-dependences"> {
  let summary = "Remove the derivatives that cancel from the equations";
  let description = [{
    Where an equation holds a derivative without depending on it, collects like
    terms and puts a constant in its place. Parameters whose values cause the
    cancellation are pinned.
  }];
}

def RepairPass : Dae_RepairPass<"dae-repair"> {
  let summary = "Repair a singular system Jacobian, each dependence in the cheapest way";
  let description = [{
    Combinatorial relaxation: while the system Jacobian is singular, replaces
    one equation of each dependence by one that is free of its highest
    derivatives. A remark explains each repair. The records of the repairs are
    added to the system's attribute `dae.repairs`.

    A block gets a `dae.derivative_array` if its repair would divide by something
    that may vanish, if it is singular on its solution alone, or if it has
    redundant equations. Where the block is too large for that, an assertion
    guards what must stay nonzero.

    Fails on a system that is ill-posed, or turns out to be.
  }];
}

def RepairLcPass : Dae_RepairPass<"dae-repair-lc"> {
  let summary = "Repair by linear combinations";
  let description = [{
    Like `dae-repair`, but fails where a multiplier would depend on the highest
    derivatives.
  }];
}

def RepairSubstitutionPass : Dae_RepairPass<"dae-repair-substitution"> {
  let summary = "Repair by solving for the highest derivatives and substituting";
  let description = [{
    Like `dae-repair`, but fails where no choice of equations can be solved in
    closed form.
  }];
}

def RepairEsPass : Dae_RepairPass<"dae-repair-es"> {
  let summary = "Repair by new unknowns for combinations of the old ones";
  let description = [{
    Like `dae-repair`, by the expression substitution of Tan, Nedialkov and Pryce.
    Fails where a combination would depend on derivatives that are too high.
  }];
}

def RepairAugmentationPass : Dae_RepairPass<"dae-repair-augmentation"> {
  let summary = "Repair by copying equations, with new unknowns";
  let description = [{
    Like `dae-repair`. Applies to every dependence, and keeps equations sparse.
  }];
}

def RepairMixedPass : Dae_RepairPass<"dae-repair-mixed"> {
  let summary = "Repair by row operations on the accurate constants alone";
  let description = [{
    Like `dae-repair`, with parameters and nonlinear terms taken as independent
    symbols. Fails if the system Jacobian is still singular afterwards.
  }];
}

def DropRoundingPass : Dae_Pass<"dae-drop-rounding"> {
  let summary = "Take equations as dependent that are so but for the errors of their coefficients";
  let description = [{
    Replaces each such equation by the constraint that it hides. A decimal of ten
    digits or more is taken as rounded in its last digit. Warns where a decision
    is unclear.

    Fails if, within `tolerance`, the equations do not determine the unknowns.
  }];
  let options = [
    Option<"tolerance", "tolerance", "double", "0", "The relative accuracy of every constant coefficient">
  ];
}

def NameChargesPass : Dae_Pass<"dae-name-charges"> {
  let summary = "Make an unknown of each differentiated expression whose parts may jump";
  let description = [{
    In `der(c*v)`, with a capacitance `c` that switches, the charge `c*v` stays as it
    is and `v` jumps. So the charge must be the state. This pass belongs before
    `dae-differentiate`, which would take the expression apart.
  }];
}

def ChooseChargesPass : Dae_Pass<"dae-choose-charges"> {
  let summary = "Make states of the combinations in which derivatives occur";
  let description = [{
    If `der(u)` and `der(v)` occur only as `der(u) - der(v)`, an unknown for `u - v`
    takes their place, so that no source is differentiated for their sake. Does
    nothing unless an input or a piecewise expression would be differentiated.

    Fails as `dae-repair` does, which it runs on the result.
  }];
}

def UnimodularPass : Dae_Pass<"dae-unimodular"> {
  let summary = "Reduce a pencil to index at most one by a unimodular matrix";
  let description = [{
    Iwata and Takamatsu's algorithm. Each equation becomes a combination of the
    equations and their derivatives, without new unknowns. Needs a regular
    first-order system with rational constant coefficients, and pins their
    parameters.
  }];
}

def ProjectorPass : Dae_Pass<"dae-projector"> {
  let summary = "Decouple a pencil into its inherent ODE and explicit formulas";
  let description = [{
    Adds an unknown for each finite eigenvalue, and gives each of the user's
    unknowns as a formula of those and of derivatives of the sources. Needs what
    `dae-unimodular` needs, and at most 150 unknowns.
  }];
}

def DerivativeArrayPass : Dae_FallbackPass<"dae-derivative-array"> {
  let summary = "Reduce a system by its derivative array";
  let description = [{
    For a linear system with smooth coefficients, of any order and shape, this is
    Scholz's strangeness-free form, trimmed to first order. Surplus equations
    become assertions on the sources. If those formulas could lose a pivot, or the
    system is not linear, it gets a `dae.derivative_array` in their place.

    Fails on an underdetermined system, and on an array that is too large.
  }];
}

def FullSystemPass : Dae_Pass<"dae-full-system"> {
  let summary = "Reduce a linear system with rational functions as coefficients to its full system";
  let description = [{
    Quéré and Villard's algorithm, for a first-order system of any shape. The
    result is singular only where the system is. Surplus equations become
    assertions on the sources. Fails on an underdetermined system.
  }];
}

def MakeSquarePass : Dae_FallbackPass<"dae-make-square"> {
  let summary = "Reduce a linear system that has no perfect matching";
  let description = [{
    Runs `dae-full-system` on such a system, or `dae-derivative-array` where
    that does not apply. Leaves any other system as it is.
  }];
}

def LinearizePass : Dae_Pass<"dae-linearize"> {
  let summary = "Linearise at the consistent initial point";
  let description = [{
    Replaces each equation by its first-order expansion in the unknowns and
    their derivatives, with time and inputs held. Fails if no consistent point
    is found.
  }];
}

def EliminateAliasesPass : Dae_Pass<"dae-eliminate-aliases"> {
  let summary = "Eliminate unknowns that equal another, its negative or a constant";
  let description = [{
    Removes equations `x = y`, `x = -y` and `x = c`, with one unknown each. The
    unknown that remains takes over the start value, scale and state preference
    of its aliases. The others stay visible as outputs, and their fixed start
    values become initial equations.
  }];
  let statistics = [Statistic<"numAliases", "aliases", "Equations that were removed">];
}

def DummyDerivativesPass : Dae_Pass<"dae-dummy-derivatives"> {
  let summary = "Reduce the index to at most one by dummy derivatives";
  let description = [{
    The Mattsson-Söderlind method. Adds the derivatives of each equation up to
    its offset, and turns as many derivatives of unknowns into new algebraic
    unknowns. A choice that cannot turn singular is fixed; any other is recorded
    in a `dae.state_set`, so that it can be made again at run time. The states
    follow the unknowns' `state` preferences.

    Fails on an ill-posed system and on a singular system Jacobian.
  }];
  let options = [
    Option<"atInitialPoint", "at-initial-point", "bool", "true",
           "Solve for the initial point, choose the states there, and keep it as the new unknowns' guesses">
  ];
  let statistics = [Statistic<"numDummies", "dummies", "Derivatives that became unknowns">];
}

def FixStatesPass : Dae_Pass<"dae-fix-states"> {
  let summary = "Give up choosing states at run time";
  let description = [{
    Replaces each `dae.state_set` by an assertion that the present choice has
    not turned singular, for formats that cannot express another choice. A
    `dae.derivative_array` leaves its equations with the present choice.
  }];
}

def ReduceOrderPass : Dae_Pass<"dae-reduce-order"> {
  let summary = "Reduce the system to first order";
  let description = [{
    Gives an unknown with a derivative of order k new unknowns for its first
    k - 1 derivatives, and the equations that link them.
  }];
  let statistics = [Statistic<"numAdded", "unknowns", "Unknowns that were added">];
}

def PrintAnalysisPass : Dae_Pass<"dae-print"> {
  let summary = "Print analyses of each system to standard output";
  let description = [{
    The analyses are `signature`, `offsets`, `jacobian`, `blocks` and `parts`,
    and for linear systems `pencil`, `determinant`, `strangeness` and
    `singularities`, which must be named.
    Equations are numbered from zero, in their order.
  }];
  let options = [
    ListOption<"names", "analyses", "std::string", "The analyses to print; by default all but those for linear systems">
  ];
}

#endif // DAE_TRANSFORMS_PASSES_TD
