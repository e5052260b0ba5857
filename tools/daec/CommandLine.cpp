//===- CommandLine.cpp - What the user asked for --------------------------===//

#include "CommandLine.h"
#include "Terminal.h"

#include "dae/Compiler/Pipelines.h"
#include "dae/Support/Spelling.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"

using namespace daec;
using namespace daec::cli;
using dae::suggestSpelling;
using Command = Options::Command;

static constexpr std::array<StringRef, 5> commandNames{
    "analyze", "reduce", "simulate", "emit", "flatten"};

namespace {
struct Flag {
  StringRef name;
  /// The commands that take it; all if empty.
  llvm::SmallVector<Command, 3> commands;
  /// Returns what the value should have been, or nothing if it was taken.
  std::function<std::string(StringRef value)> take;
  bool hasValue = true;
};
} // namespace

static auto numberInto(std::optional<double> &target, bool mustBePositive) {
  return [&target, mustBePositive](StringRef text) -> std::string {
    double value = 0;
    if (text.empty() || !llvm::to_float(text, value) || !std::isfinite(value) ||
        (mustBePositive && value <= 0))
      return mustBePositive ? "a positive number" : "a number";
    target = value;
    return "";
  };
}

static auto switchOn(bool &target) {
  return [&target](StringRef) {
    target = true;
    return "";
  };
}

static auto pathInto(std::string &target) {
  return [&target](StringRef text) {
    return (target = text).empty() ? "a file name" : "";
  };
}

static auto choiceInto(std::string &target, ArrayRef<StringRef> choices) {
  return [&target, choices](StringRef text) -> std::string {
    target = text;
    return llvm::is_contained(choices, text)
               ? ""
               : "one of " + llvm::join(choices, ", ");
  };
}

static std::vector<Flag> flagsFor(Options &options) {
  using enum Command;
  static constexpr std::array<StringRef, 2> backends{"jit", "cxx"};
  static constexpr std::array<StringRef, 3> loops{"auto", "keep", "expand"};
  static constexpr std::array<StringRef, 4> sections{
      "pencil", "determinant", "strangeness", "singularities"};
  static constexpr std::array<StringRef, 2> algorithms{"relaxation",
                                                       "expansion"};
  static const auto solvers = llvm::to_vector_of<StringRef>(solverNames());
  static const auto linearSolvers =
      llvm::to_vector_of<StringRef>(linearSolverNames());
  return {
      {"--set",
       {},
       [&](StringRef text) {
         auto [name, value] = text.rsplit('=');
         if (name.size() > 1 && name.starts_with("'") && name.ends_with("'"))
           name = name.drop_front().drop_back();
         options.model.settings.push_back({name.str(), value.str()});
         return name.empty() || value.empty() ? "NAME=VALUE" : "";
       }},
      {"-o", {}, pathInto(options.output)},
      {"--model",
       {},
       [&](StringRef text) {
         return (options.model.className = text).empty() ? "a class" : "";
       }},
      {"--library",
       {},
       [&](StringRef text) {
         return options.model.libraries.emplace_back(text).empty() ? "a folder"
                                                                   : "";
       }},
      {"--no-external-code",
       {},
       [&](StringRef) {
         options.model.allowsExternalCode = false;
         return "";
       },
       false},
      {"--method", {}, choiceInto(options.model.method, dae::methodNames)},
      {"--coefficients", {}, switchOn(options.model.isCoefficients), false},
      {"--timing", {}, switchOn(options.timing), false},
      {"--json", {Analyze}, switchOn(options.analysis.asJson), false},
      {"--with",
       {Analyze},
       [&](StringRef text) {
         return choiceInto(options.analysis.sections.emplace_back(),
                           sections)(text);
       }},
      {"--linearize", {Analyze}, switchOn(options.analysis.linearizes), false},
      {"--rank-tolerance", {}, numberInto(options.model.rankTolerance, true)},
      {"--determinant-algorithm",
       {Analyze},
       choiceInto(options.analysis.determinantAlgorithm, algorithms)},
      {"--export-matrices",
       {Analyze},
       [&](StringRef text) {
         return (options.matrixFolder = text).empty() ? "a folder" : "";
       }},
      {"--var",
       {Simulate},
       [&](StringRef text) {
         return options.run.variables.emplace_back(text).empty() ? "a name"
                                                                 : "";
       }},
      {"--fmi",
       {Emit},
       [&](StringRef text) {
         options.fmi = text == "3" ? FmiVersion::Three : FmiVersion::Two;
         return text == "2" || text == "3" ? "" : "2 or 3";
       }},
      {"--report", {Analyze}, pathInto(options.report)},
      {"--input", {Simulate}, pathInto(options.input)},
      {"--sweep", {Simulate}, pathInto(options.sweep)},
      {"--plot", {Simulate}, pathInto(options.plot)},
      {"--statistics", {Simulate}, switchOn(options.statistics), false},
      {"--allow-impulses",
       {Simulate},
       switchOn(options.run.allowsImpulses),
       false},
      {"--backend", {Simulate}, choiceInto(options.backend, backends)},
      {"--sensitivity",
       {Simulate},
       [&](StringRef text) {
         options.compilation.sensitivities.push_back(text.str());
         return std::string();
       }},
      {"--loops", {Simulate}, choiceInto(options.loops, loops)},
      {"--start-time",
       {Simulate},
       numberInto(options.compilation.experiment.startTime, false)},
      {"--stop-time",
       {Simulate},
       numberInto(options.compilation.experiment.stopTime, false)},
      {"--interval",
       {Simulate},
       numberInto(options.compilation.experiment.interval, true)},
      {"--tolerance",
       {Simulate},
       numberInto(options.compilation.experiment.tolerance, true)},
      {"--verify",
       {Simulate},
       switchOn(options.compilation.verifiesRuns),
       false},
      {"--max-step", {Simulate}, numberInto(options.run.maxStep, true)},
      {"--solver", {Simulate}, choiceInto(options.run.solver, solvers)},
      {"--linear-solver",
       {Simulate},
       choiceInto(options.run.linearSolver, linearSolvers)},
  };
}

/// Returns what is wrong, if anything.
static std::string parseArguments(ArrayRef<StringRef> arguments,
                                  Options &options) {
  std::vector<Flag> flags = flagsFor(options);
  llvm::erase_if(flags, [&](const Flag &flag) {
    return !flag.commands.empty() &&
           !llvm::is_contained(flag.commands, options.command);
  });
  for (size_t k = 1; k < arguments.size(); ++k) {
    if (!arguments[k].starts_with("-")) {
      options.files.push_back(arguments[k].str());
      continue;
    }
    auto [name, value] = arguments[k].split('=');
    auto flag = llvm::find_if(
        flags, [&](const Flag &known) { return known.name == name; });
    if (flag == flags.end())
      return ("'daec " + arguments[0] + "' has no option '" + name + "'")
                 .str() +
             suggestSpelling(name,
                             llvm::map_to_vector(flags, [](const Flag &known) {
                               return known.name;
                             }));
    bool isJoined = name != arguments[k];
    if (flag->hasValue ? !isJoined && k + 1 == arguments.size() : isJoined)
      return (name + (flag->hasValue ? " needs a value" : " takes no value"))
          .str();
    if (flag->hasValue && !isJoined)
      value = arguments[++k];
    if (std::string wanted = flag->take(value); !wanted.empty())
      return (name + " needs " + wanted + ", not '" + value + "'").str();
  }
  if (options.files.size() > 1 && !options.model.isCoefficients)
    return "expected one model, found also '" + options.files[1] + "'";
  if (options.model.isCoefficients && !options.model.settings.empty())
    return "--set does not apply to --coefficients";
  if (!options.sweep.empty() && (!options.plot.empty() || options.statistics))
    return "--plot and --statistics do not apply to --sweep";
  if (!options.sweep.empty() && options.output.ends_with(".mat"))
    return "a .mat file holds one run, so --sweep needs a CSV file";
  if (options.fmi && !options.output.ends_with(".fmu"))
    return "--fmi needs -o with a file that ends in .fmu";
  if (!options.sweep.empty() && options.compilation.verifiesRuns)
    return "--verify does not apply to --sweep";
  if (StringRef plot = options.plot;
      !plot.empty() && !plot.ends_with(".svg") && !plot.ends_with(".html"))
    return "--plot needs a file that ends in .svg or .html";
  return options.files.empty() && options.model.className.empty()
             ? "no model is given"
             : "";
}

std::optional<Options> cli::parseCommandLine(ArrayRef<StringRef> arguments) {
  if (arguments.empty()) {
    printHelp(llvm::errs());
    return std::nullopt;
  }
  const auto *command = llvm::find(commandNames, arguments[0]);
  if (command == commandNames.end()) {
    usageError("there is no command '" + arguments[0] + "'" +
               suggestSpelling(arguments[0], commandNames));
    return std::nullopt;
  }
  Options options;
  options.command = static_cast<Command>(command - commandNames.begin());
  if (std::string problem = parseArguments(arguments, options);
      !problem.empty()) {
    usageError(problem);
    return std::nullopt;
  }
  if (const char *path = std::getenv("MODELICAPATH"))
    for (StringRef folder : llvm::split(path, ':'))
      if (llvm::sys::fs::exists(folder))
        options.model.libraries.push_back(folder.str());
  options.model.shownParameters = options.run.variables;
  options.analysis.withPage = !options.report.empty();
  options.analysis.withMatrices = !options.matrixFolder.empty();
  options.compilation.backend =
      options.backend == "cxx" ? Backend::Cxx : Backend::Jit;
  options.compilation.loops = options.loops == "keep"     ? Loops::Keep
                              : options.loops == "expand" ? Loops::Expand
                                                          : Loops::Auto;
  return options;
}
