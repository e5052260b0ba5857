dae_add_library(DaeAnalysis
  Coefficients.cpp
  DeterminantAnalysis.cpp
  FaultFinder.cpp
  IllPosedParts.cpp
  Indicator.cpp
  InitialPoint.cpp
  InitialSystem.cpp
  LinearSystem.cpp
  Loops/System.cpp
  Loops/Terms.cpp
  PencilAnalysis.cpp
  SignatureMatrix.cpp
  SingularityAnalysis.cpp
  StrangenessAnalysis.cpp
  SystemJacobian.cpp
  LINK DaeEvaluation MLIRPass)
