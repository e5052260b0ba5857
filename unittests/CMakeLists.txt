find_package(GTest REQUIRED)

dae_add_program(dae-algorithm-tests NO_MLIR
  Algebra/DeterminantTest.cpp
  Algebra/EchelonFormTest.cpp
  Algebra/IntervalTest.cpp
  Algebra/MixedMatrixTest.cpp
  Algebra/NumbersTest.cpp
  Algebra/PencilTest.cpp
  Algebra/TimeVaryingTest.cpp
  Graph/AssignmentTest.cpp
  Graph/DecompositionTest.cpp
  Runtime/ArrayRanksTest.cpp
  Runtime/BlockSolverTest.cpp
  Runtime/CurvesTest.cpp
  Runtime/ExpressionsTest.cpp
  Runtime/LinearAlgebraTest.cpp
  Runtime/LinearSystemTest.cpp
  Support/CsvReaderTest.cpp
  LINK DaeAlgebra DaeRuntime DaeSupport GTest::gtest_main)

dae_add_program(dae-compiler-tests
  Analysis/NetworkTest.cpp
  Compiler/LibraryTest.cpp
  Compiler/LoopsTest.cpp
  Compiler/VerifierTest.cpp
  Dialect/DifferentiationTest.cpp
  Dialect/ExpressionBuilderTest.cpp
  Evaluation/RangesTest.cpp
  Evaluation/SamplerTest.cpp
  Frontend/ConnectionGraphTest.cpp
  Frontend/ModelicaTest.cpp
  Report/DecimalTest.cpp
  Runtime/CorridorTest.cpp
  Runtime/InvarianceTest.cpp
  Runtime/SolversTest.cpp
  Runtime/UpgradeTest.cpp
  Target/GeneratedCodeTest.cpp
  Target/KernelFormTest.cpp
  Target/KernelsTest.cpp
  Target/TiersTest.cpp
  Transforms/RepairTest.cpp
  LINK DaeCompiler MLIRTransforms GTest::gtest_main)

# The linear systems of a step have no public header.
set_source_files_properties(Runtime/LinearSystemTest.cpp PROPERTIES INCLUDE_DIRECTORIES ${PROJECT_SOURCE_DIR}/lib)

foreach(program dae-algorithm-tests dae-compiler-tests)
  target_include_directories(${program} PRIVATE .)
  add_test(NAME ${program} COMMAND ${program})
endforeach()
