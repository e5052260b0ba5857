dae_embed_text(${CMAKE_CURRENT_SOURCE_DIR}/ReportPage.html ReportPage.inc)
dae_embed_text(${CMAKE_CURRENT_SOURCE_DIR}/ReportFindings.js ReportFindings.inc)
dae_embed_text(${CMAKE_CURRENT_SOURCE_DIR}/ReportMatrix.js ReportMatrix.inc)

dae_add_library(DaeReport
  Csv.cpp
  Decimal.cpp
  HtmlReport.cpp
  LinearReport.cpp
  MatFile.cpp
  MatrixMarket.cpp
  Plot.cpp
  Report.cpp
  RowWriter.cpp
  LINK DaeAnalysis DaeSupport)
target_include_directories(DaeReport PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
