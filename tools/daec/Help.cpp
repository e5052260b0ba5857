//===- Help.cpp - `--help` ------------------------------------------------===//

#include "CommandLine.h"

#include "dae/Compiler/Pipelines.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Format.h"

using namespace daec;
using llvm::StringRef;

namespace {
struct CommandHelp {
  StringRef name;
  StringRef summary;
  StringRef details;
};
} // namespace

static constexpr std::array<CommandHelp, 5> commands{{
    {"analyze", "Print a model's structure, its repairs and its states", R"(
  --json                 Print one JSON object
  --report FILE.html     Also write a page with the signature matrix
  --with SECTION         Add pencil, determinant, strangeness or singularities
  --linearize            Take those at the consistent initial point
  --export-matrices DIR  Write the pencil's matrices
  --determinant-algorithm relaxation|expansion

Examples:
  daec analyze Pendulum.mo --report pendulum.html
  daec analyze --coefficients A0.mtx A1.mtx --with pencil --json
)"},
    {"reduce", "Write a model of index at most one, as .mo or .mlir", R"(
Example:
  daec reduce Pendulum.mo --method substitution -o reduced.mo
)"},
    {"simulate", "Run a model, and write its results as CSV", R"(
  --var NAME             Write this variable; may be repeated
  --start-time T, --stop-time T, --interval DT, --tolerance TOL
                         Replace the model's experiment
  --max-step DT          Take no longer step
  --solver auto|rk45|cvode|ida
                         Integrate with this method
  --linear-solver auto|dense|sparse|krylov
                         Solve the systems of an implicit step this way
  --verify               Check the result, and estimate its error
  --input FILE.csv       Drive the inputs from a table with a column 'time'
  --sweep FILE.csv       Run once for each row of parameter values
  --plot FILE.svg|.html  Draw the variables
  --backend jit|cxx      Compile in memory, or with the system's C++ compiler
  --sensitivity NAME     Add the derivatives by a parameter, or by x.start
  --loops auto|keep|expand
                         Compile equations of one shape once, or one by one
  --allow-impulses       Go on where a differentiated expression jumps
  --statistics           Print the solvers that ran, and their counts

Examples:
  daec simulate Pendulum.mo --set g=1.62 --stop-time 10 -o moon.csv
  daec simulate Pendulum.mo --var x --var y --plot pendulum.svg
)"},
    {"emit", "Write a model as C++ (.cpp), its header (.h) or an FMU (.fmu)",
     R"(
  --fmi 2|3              The FMU's version of the standard; 2 by default

Examples:
  daec emit Pendulum.mo -o pendulum.cpp
  daec emit Pendulum.mo --fmi 3 -o pendulum.fmu
)"},
    {"flatten", "Write a model with components as Base Modelica (.bmo)", R"(
Example:
  daec flatten --library ~/msl --model Modelica.Blocks.Examples.Filter -o filter.bmo
)"},
}};

void cli::printHelp(llvm::raw_ostream &os, StringRef name) {
  const auto *command = std::ranges::find(commands, name, &CommandHelp::name);
  if (command == commands.end()) {
    os << "daec compiles and simulates differential-algebraic "
          "equations.\n\nusage: daec COMMAND MODEL [OPTION]...\n\n";
    for (const CommandHelp &each : commands)
      os << "  " << llvm::left_justify(each.name, 10) << each.summary << "\n";
  } else {
    os << command->summary << ".\n\nusage: daec " << name
       << " MODEL [OPTION]...\n";
  }
  os << R"(
MODEL is Modelica (.mo), Base Modelica (.bmo) or the dae dialect (.mlir),
or --coefficients A0.mtx A1.mtx ... for the sum of A_k x^(k) = f.

  -o FILE                Write there, and not to standard output
  --model CLASS          The model, if not the file's last; then no file is needed
  --library FOLDER       Look for packages there, before MODELICAPATH; may be repeated
  --no-external-code     Refuse a model that runs C or Fortran code
  --set NAME=VALUE       Change a parameter; may be repeated
  --rank-tolerance TOL   Take constant coefficients as known to that accuracy
  --timing               Print the time of each stage
  --method M             One of )"
     << llvm::join(ArrayRef(dae::methodNames).take_front(6), ", ") << ",\n"
     << std::string(25, ' ')
     << llvm::join(ArrayRef(dae::methodNames).drop_front(6), ", ")
     << (command != commands.end() ? command->details : R"(

'daec COMMAND --help' has more options, and examples.
Exit codes: 0 success, 1 the model is refused, 2 wrong usage, 3 numerical failure.
)");
}
