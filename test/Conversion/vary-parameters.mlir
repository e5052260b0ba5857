// RUN: dae-opt %s --pass-pipeline='builtin.module(dae.system(dae-vary-parameters{names=k}))' | FileCheck %s
// RUN: dae-opt %s --pass-pipeline='builtin.module(dae.system(dae-vary-parameters{names=k}),convert-dae-to-standard)' \
// RUN:   | FileCheck %s --check-prefix LOWERED

// der(x) = noEvent(if x < 2*k then 0 else k), with x = k at the start.
// CHECK:     %[[K:.*]] = dae.parameter "k"
// CHECK:     dae.unknown "x" start %[[K]]{{$}}
// CHECK:     %[[VARIED:.*]] = dae.parameter "#varied k" = %[[K]] free {dae.varied}
// CHECK:     dae.unknown "#indicator 0"
// CHECK:     %[[LIMIT:.*]] = dae.mul %c2, %[[VARIED]]
// CHECK:     %[[BELOW:.*]] = dae.lt %x, %[[LIMIT]]
// CHECK:     dae.event %[[BELOW]] {dae.name = "#relation 0"}
// CHECK:     %[[DEFINITION:.*]] = dae.sub %[[VARIED]], %[[K]]
// CHECK:     dae.initial_equation %[[DEFINITION]]
// CHECK:     %[[CONDITION:.*]] = dae.sub %x, %[[VARIED]]
// CHECK:     dae.initial_equation %[[CONDITION]]

// The rate of x has an entry by the parameter, which is the second unknown.
// LOWERED-DAG: dae.field "link_count" = 2
// LOWERED-DAG: dae.field "jacobian_columns" = array<i32: 1>
dae.system @Ramp version 1 {
  %zero = dae.constant 0
  %two = dae.constant 2
  %k = dae.parameter "k" = %two
  %twice = dae.mul %two, %k
  %limit = dae.parameter "limit" = %twice
  %x = dae.unknown "x" start %k fixed
  %below = dae.lt %x, %limit
  %rate = dae.select %below, %zero, %k
  %dx = dae.der %x
  %residual = dae.sub %dx, %rate
  dae.equation %residual
}
