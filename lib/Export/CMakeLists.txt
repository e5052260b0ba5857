# Generated C++ carries the interface header inside it.
set(header ${PROJECT_SOURCE_DIR}/include/dae/Runtime/Model.h)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${header})
file(READ ${header} header_text)
string(REGEX REPLACE "/\\* NOLINT[^\n]*\n\n" "" header_text "${header_text}")
file(CONFIGURE OUTPUT ModelHeader.inc CONTENT "R\"header(@header_text@)header\"" @ONLY)

dae_add_library(DaeExport
  Csv.cpp
  Cxx.cpp
  CxxFunctions.cpp
  LinearReport.cpp
  MatrixMarket.cpp
  Modelica.cpp
  NameSharedExpressions.cpp
  Report.cpp
  LINK DaeConversion)
target_include_directories(DaeExport PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
