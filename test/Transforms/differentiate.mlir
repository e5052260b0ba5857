// RUN: dae-opt %s --dae-differentiate | FileCheck %s

// CHECK-LABEL: @Product
// CHECK-DAG: %[[A:.*]] = dae.mul %u, %dx
// CHECK-DAG: %[[B:.*]] = dae.mul %x, %du
// CHECK:     %[[SUM:.*]] = dae.add %[[A]], %[[B]]
// CHECK:     dae.equation %[[SUM]]
dae.system @Product version 1 {
  %x = dae.unknown "x"
  %u = dae.input "u"
  %p = dae.mul %x, %u
  %d = dae.der %p
  dae.equation %d
}

// CHECK-LABEL: @Branches
// CHECK: %[[EARLY:.*]] = dae.event
// CHECK: %[[R:.*]] = dae.select %[[EARLY]], %c0, %d2x
// CHECK: dae.equation %[[R]]
dae.system @Branches version 1 {
  %k = dae.parameter "k"
  %x = dae.unknown "x"
  %t = dae.time
  %less = dae.lt %t, %k
  %early = dae.event %less
  %s = dae.select %early, %t, %x
  %d = dae.der %s order 2
  dae.equation %d
}
