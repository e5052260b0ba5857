dae_add_library(DaeRuntime NO_MLIR
  Events/Assertions.cpp
  Events/EventHistory.cpp
  Events/EventIteration.cpp
  Events/EventMonitor.cpp
  Events/Impulses.cpp
  Experiment.cpp
  Expressions.cpp
  Inputs.cpp
  Instance.cpp
  Integrate/Activity.cpp
  Integrate/Branches.cpp
  Integrate/Corrector.cpp
  Integrate/Corridor.cpp
  Integrate/Curves.cpp
  Integrate/CvodeMethod.cpp
  Integrate/Delays.cpp
  Integrate/DenseSystem.cpp
  Integrate/ErrorControl.cpp
  Integrate/ExplicitForm.cpp
  Integrate/Features.cpp
  Integrate/IdaMethod.cpp
  Integrate/IdaSensitivities.cpp
  Integrate/IncompleteLu.cpp
  Integrate/Integrator.cpp
  Integrate/IterationMatrix.cpp
  Integrate/Kinks.cpp
  Integrate/KrylovSystem.cpp
  Integrate/LinearSystem.cpp
  Integrate/MethodChoice.cpp
  Integrate/Path.cpp
  Integrate/PoleWatch.cpp
  Integrate/Problem.cpp
  Integrate/RungeKuttaMethod.cpp
  Integrate/ScaleUpdater.cpp
  Integrate/Scales.cpp
  Integrate/SolverVector.cpp
  Integrate/StepLimiter.cpp
  Integrate/Stepper.cpp
  Message.cpp
  Rows.cpp
  Run.cpp
  Sensitivity/Sensitivities.cpp
  Sensitivity/TangentSystem.cpp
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

set_source_files_properties(Integrate/Scales.cpp PROPERTIES COMPILE_OPTIONS -fopenmp-simd)

add_subdirectory(Fmi)
