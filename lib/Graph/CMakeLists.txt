dae_add_library(DaeGraph NO_MLIR
  Assignment.cpp
  BlockTriangular.cpp
  DulmageMendelsohn.cpp
  Matching.cpp
  SparsePattern.cpp
  LINK dae::SuiteSparse)
