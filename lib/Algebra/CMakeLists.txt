dae_add_library(DaeAlgebra NO_MLIR
  Ball.cpp
  LayeredRank.cpp
  MixedRelaxation.cpp
  Modular.cpp
  Rational.cpp
  LINK DaeGraph dae::Flint)
