# Generated C++ carries the interface header inside it.
dae_embed_text(${PROJECT_SOURCE_DIR}/include/dae/Runtime/Model.h ModelHeader.inc)

dae_embed_text(${CMAKE_CURRENT_SOURCE_DIR}/ReportPage.html ReportPage.inc)

dae_add_library(DaeExport
  Csv.cpp
  Cxx.cpp
  CxxFunctions.cpp
  HtmlReport.cpp
  LinearReport.cpp
  Markup.cpp
  MatrixMarket.cpp
  ModelDescription.cpp
  Modelica.cpp
  NameSharedExpressions.cpp
  Plot.cpp
  Report.cpp
  Zip.cpp
  LINK DaeConversion)
target_include_directories(DaeExport PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
