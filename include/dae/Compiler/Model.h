//===- Model.h - What the library reads -------------------------*- C++ -*-===//

#ifndef DAE_COMPILER_MODEL_H
#define DAE_COMPILER_MODEL_H

#include "dae/Compiler/Outcome.h"

#include <memory>

namespace daec {

/// The contents of a file, in UTF-8, UTF-16 or Latin-1.
struct Source {
  /// For diagnostics. A name that ends in `.mlir` says that this is the
  /// dialect.
  std::string name;
  std::string text;
};

/// Another value for a parameter, or for the start value of an input.
struct Setting {
  std::string name;
  /// An expression, such as "2*g" or "true".
  std::string value;
};

/// A model as text. No call changes it, and each reads it anew.
struct Model {
  /// One of Modelica, the dialect or its bytecode; or else the coefficients.
  std::vector<Source> sources;
  /// Whether the sources are Matrix Market files A0, A1, ... of the system
  /// A0*x + A1*der(x) + ... = f.
  bool isCoefficients = false;
  std::vector<Setting> settings;
  /// How a singular system Jacobian is repaired.
  std::string method = "auto";
  /// The relative accuracy of the constant coefficients. Equations that depend
  /// on each other to within it are taken as dependent.
  std::optional<double> rankTolerance;
  /// The full name of a class, in the source or in a library. If it is empty,
  /// the source's last model is meant; otherwise there need be no source.
  std::string className;
  /// Folders that hold top-level packages, or that are one. `MODELICAPATH` is
  /// not read here.
  std::vector<std::string> libraries;
  /// Whether the model's C and Fortran code may be compiled, loaded and run.
  bool allowsExternalCode = true;
  /// Parameters and constants to list among the variables. Other names are
  /// ignored.
  std::vector<std::string> shownParameters;
};

/// Numbers under names: the inputs of a run, or the parameters of a sweep.
struct Table {
  std::vector<std::string> names;
  std::vector<std::vector<double>> rows;
  /// Where diagnostics point, if the table was read from text.
  std::shared_ptr<const Source> origin;
  int headerLine = 0;
  std::vector<int> rowLines;
  /// The columns of text, which were left out. A run that needs one is refused.
  std::vector<std::string> textNames;
  /// The same for the columns with an empty cell, each with that cell's line.
  std::vector<std::pair<std::string, int>> gaps;
};

Outcome<Source> readSource(const std::string &path, const Host &host = {});
/// Reads CSV as spreadsheets save it.
Outcome<Table> readTable(const Source &source, const Host &host = {});

} // namespace daec

#endif // DAE_COMPILER_MODEL_H
