dae_add_library(DaeAlgebra NO_MLIR
  Ball.cpp
  FloatingPencil.cpp
  LayeredRank.cpp
  MixedRelaxation.cpp
  Modular.cpp
  Pencil.cpp
  Rational.cpp
  RationalFunction.cpp
  RationalMatrix.cpp
  Unimodular.cpp
  LINK DaeGraph dae::Eigen dae::Flint)
