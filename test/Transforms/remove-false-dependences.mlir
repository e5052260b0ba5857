// RUN: dae-opt %s --dae-remove-false-dependences | FileCheck %s

// CHECK-LABEL: @ByValue
// CHECK: dae.parameter "m" = %c0 pinned
// CHECK: dae.parameter "k" = %c2{{$}}
// CHECK-NOT: dae.der
// CHECK: %[[R:.*]] = dae.mul %k, %x
// CHECK: dae.equation %[[R]]
dae.system @ByValue version 1 {
  %c0 = dae.constant 0
  %c2 = dae.constant 2
  %m = dae.parameter "m" = %c0
  %k = dae.parameter "k" = %c2
  %x = dae.unknown "x"
  %dx = dae.der %x
  %inertia = dae.mul %m, %dx
  %spring = dae.mul %k, %x
  %r = dae.add %inertia, %spring
  dae.equation %r
}

// Zero in the place of y would make x*y/y undefined.
// CHECK-LABEL: @Quotient
// CHECK: dae.equation %x
dae.system @Quotient version 1 {
  %x = dae.unknown "x"
  %y = dae.unknown "y"
  %product = dae.mul %x, %y
  %r = dae.div %product, %y
  dae.equation %r
}
