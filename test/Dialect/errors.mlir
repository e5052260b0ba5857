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
  dae.assert error %ok, "%d"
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

// -----

dae.system @M version 1 {
  %t = dae.time
  // expected-error @below {{the start value of 'x' changes with time}}
  %x = dae.unknown "x" start %t
}

// -----

dae.system @M version 1 {
  // expected-error @below {{expected a decimal number}}
  %c = dae.constant 1.0e99999999999
}

// -----

dae.system @M version 1 {
  // expected-error @below {{needs a positive nominal value}}
  %x = dae.unknown "x" {nominal = 0.0}
}

// -----

dae.system @M version 1 {
  // expected-error @below {{needs exactly one 'dae.delay'}}
  %u = dae.input "u" delayed
}

// -----

dae.system @M version 1 {
  // expected-error @below {{needs exactly one 'dae.update'}}
  %n = dae.discrete "n"
}

// -----

dae.system @M version 1 {
  %x = dae.unknown "x"
  // expected-error @below {{needs a discrete variable}}
  dae.update %x = %x
}

// -----

dae.system @M version 1 {
  %x = dae.unknown "x"
  // expected-error @below {{needs a delayed input}}
  dae.delay %x = %x by %x
}

// -----

dae.system @M version 1 {
  %t = dae.time
  // expected-error @below {{needs a variable}}
  %p = dae.pre %t
}

// -----

dae.system @M version 1 {
  %t = dae.time
  // expected-error @below {{needs an unknown or an input}}
  %p = dae.previous %t
}

// -----

dae.system @M version 1 {
  %x = dae.unknown "x"
  // expected-error @below {{needs one rate for each candidate}}
  dae.state_set (%x) rates (%x, %x) pivots (%x) at [0], [0]
}

// -----

dae.system @M version 1 {
  %t = dae.time
  // expected-error @below {{needs unknowns as candidates}}
  dae.state_set (%t) rates (%t) pivots (%t) at [0], [0]
}

// -----

dae.system @M version 1 {
  %x = dae.unknown "x"
  // expected-error @below {{needs entries, with a row and a column for each}}
  dae.state_set (%x) rates (%x) pivots (%x, %x) at [0], [0]
}

// -----

dae.system @M version 1 {
  %x = dae.unknown "x"
  // expected-error @below {{lists a candidate that is already listed}}
  dae.state_set (%x, %x) rates (%x, %x) pivots (%x) at [0], [0]
}

// -----

// expected-error @below {{'dae.repairs' belongs on a system, and is a list of}}
dae.system @M version 1 attributes {dae.repairs = [1]} {
}

// -----

dae.system @M version 1 {
  %x = dae.unknown "x"
  // expected-error @below {{needs one rate for each candidate}}
  dae.derivative_array (%x) rates () determined () free () scales [1.0]
}

// -----

dae.system @M version 1 {
  %t = dae.time
  // expected-error @below {{needs unknowns as its members}}
  dae.derivative_array () rates () determined (%t) free () scales [1.0]
}

// -----

dae.system @M version 1 {
  %x = dae.unknown "x"
  // expected-error @below {{needs a positive scale for each member}}
  dae.derivative_array () rates () determined (%x) free () scales [0.0]
}
