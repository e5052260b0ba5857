dae_add_library(DaeRuntime NO_MLIR
  Events/Assertions.cpp
  Events/EventHistory.cpp
  Events/EventIteration.cpp
  Events/EventMonitor.cpp
  Events/Impulses.cpp
  Expressions.cpp
  Inputs.cpp
  Instance.cpp
  Integrate/Activity.cpp
  Integrate/Branches.cpp
  Integrate/Curves.cpp
  Integrate/Delays.cpp
  Integrate/ErrorControl.cpp
  Integrate/Features.cpp
  Integrate/IdaVector.cpp
  Integrate/Integrator.cpp
  Integrate/IterationMatrix.cpp
  Integrate/Kinks.cpp
  Integrate/Path.cpp
  Integrate/Scales.cpp
  Integrate/StepLimiter.cpp
  Integrate/Stepper.cpp
  Message.cpp
  Rows.cpp
  Run.cpp
  Simulation.cpp
  Solve/ArrayRanks.cpp
  Solve/ArraySelection.cpp
  Solve/BlockSolver.cpp
  Solve/Initializer.cpp
  Solve/Newton.cpp
  Solve/PointSolver.cpp
  Solve/SmallLu.cpp
  Solve/SparseLu.cpp
  Solve/StateSelection.cpp
  Upgrade.cpp
  LINK DaeFunctions DaeGraph dae::Solvers)
target_link_libraries(DaeRuntime PRIVATE $<BUILD_INTERFACE:dae::Eigen>)

add_subdirectory(Fmi)
