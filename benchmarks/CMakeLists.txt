find_package(benchmark REQUIRED)
dae_add_program(dae-benchmarks NO_MLIR Algorithms.cpp LINK DaeAlgebra DaeRuntime benchmark::benchmark)
dae_add_program(dae-kernel-benchmarks Kernels.cpp LINK DaePipelines DaeTarget benchmark::benchmark)
