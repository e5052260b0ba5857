// RUN: dae-opt %s --split-input-file --verify-diagnostics

// expected-error @below {{this is format version 99, but this release reads up to version 1}}
dae.system @Future version 99 {
}

// -----

// expected-error @below {{the interval and the tolerance must be positive}}
dae.system @M version 1 attributes {tolerance = 0.0} {
}

// -----

dae.system @M version 1 {
  // expected-note @below {{first declared here}}
  %a = dae.unknown "x"
  // expected-error @below {{'x' is declared twice}}
  %b = dae.parameter "x"
}

// -----

dae.system @M version 1 {
  %t = dae.time
  %s = dae.sin %t
  // expected-error @below {{the value of 'p' changes with time}}
  %p = dae.parameter "p" = %s
}

// -----

dae.system @M version 1 {
  // expected-error @below {{the denominator is zero}}
  %c = dae.constant 1/0
}

// -----

dae.system @M version 1 {
  // expected-error @below {{cannot be part of a system of equations}}
  %c = arith.constant 1.0 : f64
}

// -----

dae.system @M version 1 {
  %first = dae.initial
  // expected-error @below {{needs the result of 'dae.lt' or 'dae.le'}}
  %e = dae.event %first
}

// -----

dae.system @M version 1 {
  %ok = dae.truth true
  // expected-error @below {{needs one value for each '%g'}}
  dae.assert error %ok, "%g"
}

// -----

dae.system @M version 1 {
  %ok = dae.truth true
  // expected-error @below {{starts neither '%g' nor '%%'}}
  dae.assert error %ok, "%s"
}

// -----

dae.system @M version 1 {
  %x = dae.unknown "x"
  // expected-error @below {{positions within the candidates}}
  dae.state_set (%x) rates (%x) pivots (%x) at [0], [1]
}

// -----

dae.system @M version 1 {
  %x = dae.unknown "x"
  // expected-error @below {{minimum value is 1}}
  %d = "dae.der"(%x) <{order = 0 : i32}> : (!dae.real) -> !dae.real
}
