// RUN: dae-opt %s | dae-opt | FileCheck %s
// RUN: dae-opt %s --mlir-print-op-generic | dae-opt | FileCheck %s
// RUN: dae-opt %s --emit-bytecode | dae-opt | FileCheck %s
// RUN: %python %S/Inputs/has-every-op.py %root/docs/reference/dialect.md %s %S/library.mlir

// This file is in format version 1, which every release must read. Add to it;
// do not rewrite it.

// CHECK-LABEL: dae.system @Empty version 1 attributes {stop_time = 2.0
dae.system @Empty version 1 attributes {stop_time = 2.0} {
}

// CHECK-LABEL: @Constants
dae.system @Constants version 1 {
  // CHECK-NEXT: dae.constant 0.1{{$}}
  %a = dae.constant 0.1
  // CHECK-NEXT: dae.constant -1/3{{$}}
  %b = dae.constant -2/6
  // CHECK-NEXT: dae.constant 1.00000000000000000000000001e-300{{$}}
  %c = dae.constant 1.00000000000000000000000001e-300
  // CHECK-NEXT: dae.constant 123456789012345678901234567890{{$}}
  %d = dae.constant 123456789012345678901234567890
  // CHECK-NEXT: dae.truth true
  %e = dae.truth true
}

// CHECK-LABEL: @Everything
dae.system @Everything version 1 {
  %c1 = dae.constant 1
  // CHECK: %k = dae.parameter "k" = %c1 pinned kind integer
  %k = dae.parameter "k" = %c1 kind integer pinned
  // CHECK: %f = dae.parameter "f" free
  %f = dae.parameter "f" free
  // CHECK: %x = dae.unknown "x" start %k fixed continuous state prefer {nominal = {{.*}}, unit = "m"}
  %x = dae.unknown "x" start %k fixed continuous state prefer {nominal = 2.0, unit = "m"}
  // CHECK: %y_1 = dae.unknown "y[1]"
  %y = dae.unknown "y[1]"
  // CHECK: %u = dae.input "u" start %c1
  %u = dae.input "u" start %c1
  // CHECK: %d2x = dae.der %x order 2
  %a = dae.der %x order 2
  %t = dae.time
  // CHECK: dae.homotopy
  %lambda = dae.homotopy
  // CHECK: %[[LESS:.*]] = dae.lt %time, %c1
  // CHECK: %[[EARLY:.*]] = dae.event %[[LESS]]
  %less = dae.lt %t, %c1
  %early = dae.event %less
  %first = dae.initial
  // CHECK: %[[R:.*]] = dae.select %[[EARLY]], %d2x, %u
  %r = dae.select %early, %a, %u
  // CHECK: dae.equation %[[R]] derived 1
  dae.equation %r derived 1
  // CHECK: dae.initial_equation %f
  dae.initial_equation %f
  // CHECK: dae.assert warning %[[EARLY]], "x is %g %%" (%x)
  dae.assert warning %early, "x is %g %%" (%x)
  // CHECK: dae.output "z" = %x
  dae.output "z" = %x
  // CHECK: dae.state_set (%x, %y_1) rates (%u, %f) pivots (%x, %y_1) at [0, 0], [0, 1]
  dae.state_set (%x, %y) rates (%u, %f) pivots (%x, %y) at [0, 0], [0, 1]
}

// CHECK-LABEL: @Expressions
dae.system @Expressions version 1 {
  %x = dae.unknown "x"
  %y = dae.unknown "y"
  // CHECK: dae.neg %x
  %neg = dae.neg %x
  // CHECK: dae.sqrt %x
  %sqrt = dae.sqrt %x
  // CHECK: dae.exp %x
  %exp = dae.exp %x
  // CHECK: dae.log %x
  %log = dae.log %x
  // CHECK: dae.sin %x
  %sin = dae.sin %x
  // CHECK: dae.cos %x
  %cos = dae.cos %x
  // CHECK: dae.tan %x
  %tan = dae.tan %x
  // CHECK: dae.asin %x
  %asin = dae.asin %x
  // CHECK: dae.acos %x
  %acos = dae.acos %x
  // CHECK: dae.atan %x
  %atan = dae.atan %x
  // CHECK: dae.sinh %x
  %sinh = dae.sinh %x
  // CHECK: dae.cosh %x
  %cosh = dae.cosh %x
  // CHECK: dae.tanh %x
  %tanh = dae.tanh %x
  // CHECK: dae.floor %x
  %floor = dae.floor %x
  // CHECK: dae.add %x, %y
  %add = dae.add %x, %y
  // CHECK: dae.sub %x, %y
  %sub = dae.sub %x, %y
  // CHECK: dae.mul %x, %y
  %mul = dae.mul %x, %y
  // CHECK: dae.div %x, %y
  %div = dae.div %x, %y
  // CHECK: dae.pow %x, %y
  %pow = dae.pow %x, %y
  // CHECK: dae.atan2 %x, %y
  %atan2 = dae.atan2 %x, %y
  // CHECK: dae.lt %x, %y
  %lt = dae.lt %x, %y
  // CHECK: dae.le %x, %y
  %le = dae.le %x, %y
  // CHECK: dae.eq %x, %y
  %eq = dae.eq %x, %y
  // CHECK: dae.and
  %and = dae.and %lt, %le
  // CHECK: dae.or
  %or = dae.or %lt, %eq
  // CHECK: dae.not
  %not = dae.not %lt
  // CHECK: dae.previous %x order 2
  %last = dae.previous %x order 2
}

// CHECK-LABEL: @Hybrid
dae.system @Hybrid version 1 {
  %c1 = dae.constant 1
  %x = dae.unknown "x"
  // CHECK: dae.discrete "n" start %c1 fixed kind integer
  %n = dae.discrete "n" start %c1 fixed kind integer
  // CHECK: dae.pre %n
  %pre = dae.pre %n
  // CHECK: dae.update %n = %pre
  dae.update %n = %pre
  // CHECK: dae.terminal
  %end = dae.terminal
  // CHECK: dae.reinit %x = %c1 if
  dae.reinit %x = %c1 if %end
  // CHECK: dae.input "u" delayed
  %u = dae.input "u" delayed
  // CHECK: dae.delay %u = %x by %c1
  dae.delay %u = %x by %c1
  // CHECK: dae.differentiated %x
  dae.differentiated %x
  // CHECK: dae.assert terminate
  dae.assert terminate %end, "done"
}

// What was added after the first release.
// CHECK-LABEL: @Later
dae.system @Later version 1 {
  %x = dae.unknown "x" {min = 0.0, max = 1.0}
  // CHECK: dae.log10 %x
  %log10 = dae.log10 %x
  // CHECK: dae.asinh %x
  %asinh = dae.asinh %x
  // CHECK: dae.erf %x
  %erf = dae.erf %x
  // CHECK: dae.erfc %x
  %erfc = dae.erfc %x
  // CHECK: dae.differentiated %x as witness
  dae.differentiated %x as witness
  %v = dae.unknown "v"
  %s = dae.unknown "s"
  // CHECK: dae.derivative_array (%x) rates (%v) determined (%v) free () slacks (%s) scales [1.0
  dae.derivative_array (%x) rates (%v) determined (%v) free () slacks (%s) scales [1.0, 2.0, 3.0]
}
