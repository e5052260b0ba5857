// RUN: dae-opt %s | dae-opt | FileCheck %s
// RUN: dae-opt %s --dae-differentiate | dae-opt | FileCheck %s --check-prefix=PARTIAL
// RUN: daec simulate %s | %expect 1e-9 'y = 2*time'

// CHECK: dae.library attributes {identity = distinct[0]<>}
// CHECK: dae.call @square[1] (%time) if
// PARTIAL: func.func nested @square.by0(
// PARTIAL: dae.call @square.by0[1] (%time) if
dae.system @Calls version 1 {
  dae.library attributes {identity = distinct[0]<>} {
    func.func @square(%arguments: memref<?xf64>, %results: memref<?xf64>) attributes {dae.entry = array<i32: 1, 1>} {
      %first = arith.constant 0 : index
      %x = memref.load %arguments[%first] : memref<?xf64>
      %y = arith.mulf %x, %x : f64
      memref.store %y, %results[%first] : memref<?xf64>
      func.return
    }
  }
  %y = dae.unknown "y"
  %time = dae.time
  %always = dae.truth true
  %square = dae.call @square[1] (%time) if %always
  %rate = dae.der %square
  %residual = dae.sub %y, %rate
  dae.equation %residual
}
