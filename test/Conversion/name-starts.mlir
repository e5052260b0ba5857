// RUN: dae-opt %s --pass-pipeline='builtin.module(dae.system(dae-name-starts{names=x.start,y.start,z.start,k}))' | FileCheck %s

// CHECK-LABEL: @Starts
// CHECK:      %[[K:.*]] = dae.parameter "k" = %c2
// CHECK:      %[[X:.*]] = dae.parameter "x.start" = %c5
// CHECK-NEXT: dae.unknown "x" start %[[X]] fixed
// CHECK-NEXT: %[[Y:.*]] = dae.parameter "y.start" = %c2 {dae.computed_start}
// CHECK-NEXT: %[[CHANGE:.*]] = dae.sub %[[Y]], %c2
// CHECK-NEXT: %[[SUM:.*]] = dae.add %[[K]], %[[CHANGE]]
// CHECK-NEXT: dae.unknown "y" start %[[SUM]]
// CHECK:      dae.parameter "z.start" = %c0
dae.system @Starts version 1 {
  %two = dae.constant 2
  %five = dae.constant 5
  %k = dae.parameter "k" = %two
  %x = dae.unknown "x" start %five fixed
  %y = dae.unknown "y" start %k
  %z = dae.unknown "z" fixed
}
