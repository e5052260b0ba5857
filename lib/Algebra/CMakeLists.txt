# The part that the runtime needs, without FLINT.
dae_add_library(DaeFunctions NO_MLIR
  Interval.cpp
  Opcode.cpp)

dae_add_library(DaeAlgebra NO_MLIR
  Ball.cpp
  Eigenvalues.cpp
  FloatingPencil.cpp
  FullSystem.cpp
  IntervalMatrix.cpp
  LayeredRank.cpp
  MixedRelaxation.cpp
  Modular.cpp
  Pencil.cpp
  PolynomialRows.cpp
  RankChanges.cpp
  Rational.cpp
  RationalFunction.cpp
  RationalMatrix.cpp
  RoundedPencil.cpp
  Svd.cpp
  ThreadCaches.cpp
  Unimodular.cpp
  LINK DaeFunctions DaeGraph dae::Eigen dae::Flint)
