// RUN: dae-opt %s --pass-pipeline='builtin.module(dae.system(dae-vary-parameters{names=k}))' --split-input-file --verify-diagnostics

// expected-error @below {{a sensitivity needs a parameter, an input or a start value such as 'x.start', and 'k' is none}}
dae.system @Missing version 1 {
}

// -----

dae.system @Pinned version 1 {
  %one = dae.constant 1
  // expected-error @below {{there is no sensitivity to 'k': it is pinned}}
  %k = dae.parameter "k" = %one pinned
}

// -----

dae.system @Free version 1 {
  // expected-error @below {{there is no sensitivity to 'k': it has no value of its own}}
  %k = dae.parameter "k" free
}

// -----

dae.system @Input version 1 {
  %one = dae.constant 1
  %k = dae.parameter "k" = %one
  // expected-error @below {{sensitivities cannot follow the start value of an input}}
  %u = dae.input "u" start %k
}

// -----

dae.system @Taken version 1 {
  // expected-error @below {{sensitivities need the names that start with '#'}}
  %x = dae.unknown "#varied k"
}

// -----

dae.system @Steps version 1 {
  %one = dae.constant 1
  %k = dae.parameter "k" = %one
  %x = dae.unknown "x"
  %time = dae.time
  // expected-error @below {{sensitivities cannot pass the steps of this expression}}
  %steps = dae.floor %time
  %residual = dae.sub %x, %steps
  dae.equation %residual
}
