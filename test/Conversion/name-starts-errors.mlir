// RUN: dae-opt %s --pass-pipeline='builtin.module(dae.system(dae-name-starts{names=z.start}))' \
// RUN:   --split-input-file --verify-diagnostics

dae.system @Guesses version 1 {
  %two = dae.constant 2
  %y = dae.unknown "y" start %two
  // expected-error @below {{give 'z' a start value first}}
  %z = dae.unknown "z"
}

// -----

dae.system @Unknown version 1 {
  %k = dae.parameter "k" free
  // expected-error @below {{'z.start' is not known before the simulation}}
  %z = dae.unknown "z" start %k fixed
}
