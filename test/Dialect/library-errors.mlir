// RUN: dae-opt %s -split-input-file -verify-diagnostics

dae.system @NoLibrary version 1 {
  %always = dae.truth true
  // expected-error @below {{needs an entry of the system's library}}
  %y = dae.call @f[1] () if %always
}

// -----

dae.system @NoSuchResult version 1 {
  dae.library attributes {identity = distinct[0]<>} {
    func.func @f(%a: memref<?xf64>, %r: memref<?xf64>) attributes {dae.entry = array<i32: 0, 1>} {
      func.return
    }
  }
  %always = dae.truth true
  // expected-error @below {{needs the arguments and one of the results of @f}}
  %y = dae.call @f[2] () if %always
}

// -----

dae.system @Late version 1 {
  %time = dae.time
  // expected-error @below {{must be the only library, and come first in a system}}
  dae.library attributes {identity = distinct[0]<>} {
  }
}

// -----

dae.system @OtherOp version 1 {
  dae.library attributes {identity = distinct[0]<>} {
    func.func @f(%a: f64) -> f64 {
      // expected-error @below {{it needs to be one of the ops that the importer makes}}
      %b = arith.remf %a, %a : f64
      func.return %b : f64
    }
  }
}

// -----

dae.system @WrongEntry version 1 {
  dae.library attributes {identity = distinct[0]<>} {
    // expected-error @below {{it needs two counts, a body and the type of an entry}}
    func.func @f(%a: f64) attributes {dae.entry = array<i32: 1, 0>} {
      func.return
    }
  }
}

// -----

dae.system @NameIsCode version 1 {
  dae.library attributes {identity = distinct[0]<>} {
    // expected-error @below {{it needs a body, or an external function that fits its type}}
    func.func private @f() attributes {dae.external = {name = "f(); g"}}
  }
}

// -----

dae.system @WrongLetters version 1 {
  dae.library attributes {identity = distinct[0]<>} {
    // expected-error @below {{it needs a body, or an external function that fits its type}}
    func.func private @f(f64) attributes {dae.external = {name = "f", operands = "D"}}
  }
}

// -----

dae.system @WrongTangent version 1 {
  dae.library attributes {identity = distinct[0]<>} {
    // expected-error @below {{it needs a tangent of the right type}}
    func.func @f(%a: f64) attributes {dae.tangent = @f} {
      func.return
    }
  }
}
