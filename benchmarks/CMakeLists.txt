find_package(benchmark REQUIRED)
dae_add_program(dae-benchmarks NO_MLIR Algorithms.cpp LINK DaeAlgebra DaeRuntime benchmark::benchmark)
