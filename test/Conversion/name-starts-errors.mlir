// RUN: dae-opt %s --pass-pipeline='builtin.module(dae.system(dae-name-starts{names=x.start}))' --split-input-file --verify-diagnostics

dae.system @Counter version 1 {
  // expected-error @below {{'x.start' is no Real}}
  %x = dae.discrete "x" kind integer
  dae.update %x = %x
}

// -----

dae.system @Unknown version 1 {
  %k = dae.parameter "k" free
  // expected-error @below {{'x.start' is not known before the simulation}}
  %x = dae.unknown "x" start %k
}
