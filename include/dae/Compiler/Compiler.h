//===- Compiler.h - daec as a library ---------------------------*- C++ -*-===//
//
// Each function takes a model as text, and gives a value with diagnostics:
//
//   daec::Model model{{{"Decay.mo", text}}};
//   daec::Outcome<daec::Program> program = daec::compile(model);
//   if (program)
//     use(program.value->simulate());
//
// Calls share no state, so any threads may make them at once. This header and
// those that it includes need the standard library alone.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_COMPILER_COMPILER_H
#define DAE_COMPILER_COMPILER_H

#include "dae/Compiler/Program.h"

namespace daec {

struct AnalysisOptions {
  /// Among "pencil", "determinant", "strangeness" and "singularities".
  std::vector<std::string> sections;
  /// Makes those sections for the linearisation at the initial point.
  bool linearizes = false;
  /// "relaxation" or "expansion".
  std::string determinantAlgorithm = "relaxation";
  bool asJson = false;
  bool withPage = false;
  bool withMatrices = false;
};

struct Report {
  /// For people, or else JSON.
  std::string text;
  /// One HTML page that needs nothing else.
  std::string page;
  /// The pencil's transformations and projectors, as Matrix Market files.
  std::vector<Source> matrices;
};

/// A model that cannot be reduced is a finding of the report, and no failure.
Outcome<Report> analyze(const Model &model, const AnalysisOptions &options = {},
                        const Host &host = {});

/// The model as Base Modelica, without components.
Outcome<std::string> flatten(const Model &model, const Host &host = {});

enum class Language : uint8_t { Modelica, Mlir };

/// An equivalent model of first order and index at most one.
Outcome<std::string> reduce(const Model &model, Language language,
                            const Host &host = {});

/// One C++17 file that needs nothing else, and the C header that declares it.
Outcome<std::string> emitCxx(const Model &model, const Host &host = {});
Outcome<std::string> emitHeader(const Model &model, const Host &host = {});
/// The bytes of an FMU. `supplies` is the folder `lib/daec/fmu` of the
/// installation, which CMake gives as `daec_FMU_SUPPLIES`.
Outcome<std::string> emitFmu(const Model &model, const std::string &supplies,
                             const Host &host = {});
enum class FmiVersion : uint8_t { Two = 2, Three = 3 };
/// The same for this version of the standard; the above is for version 2.
Outcome<std::string> emitFmu(const Model &model, const std::string &supplies,
                             const Host &host, FmiVersion version);

enum class Backend : uint8_t {
  /// Machine code, made in memory.
  Jit,
  /// C++, compiled by `$CXX` or else `c++`, which may print its own messages.
  Cxx
};

/// Whether equations of one shape are compiled once, or each by itself.
enum class Loops : uint8_t {
  /// Kept in a large model, if it allows that.
  Auto,
  /// A model that does not allow it is refused, with the reason.
  Keep,
  Expand
};

struct CompileOptions {
  Experiment experiment;
  Backend backend = Backend::Jit;
  /// Checks each run against the equations as written, and against a tighter
  /// run. Such a program takes no parameters for a run, and no sweep.
  bool verifiesRuns = false;
  Loops loops = Loops::Auto;
  /// Parameters, inputs, or start values such as "x.start". For each such p and
  /// each recorded variable y, a result has a further column "d(y)/d(p)".
  std::vector<std::string> sensitivities;
};

/// The program keeps a copy of the host, for its runs.
Outcome<Program> compile(const Model &model, const CompileOptions &options = {},
                         const Host &host = {});

} // namespace daec

#endif // DAE_COMPILER_COMPILER_H
