//===- Internal.h - What daec and its Python package need as well ---------===//
//
// Nothing here is stable.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_COMPILER_INTERNAL_H
#define DAE_COMPILER_INTERNAL_H

#include "dae/Compiler/Compiler.h"
#include "dae/Report/ResultColumn.h"

namespace daec::internal {

/// Those of `Program::parameters` that a run cannot change.
std::vector<std::string> pinnedParameters(const Program &program);
double startTimeOf(const Program &program);
/// The texts live as long as the program.
std::vector<dae::ResultColumn>
describeColumns(const Program &program, const std::vector<std::string> &names);

/// A program as bytes, which only the same build of daec can read. Reading them
/// needs no analysis and no lowering.
std::string saveProgram(const Program &program);
Outcome<Program> loadProgram(const std::string &bytes);

/// The IR after a pipeline in the syntax of `dae-opt --pass-pipeline`, but
/// without `builtin.module(...)` around it.
Outcome<std::string> runPipeline(const Model &model,
                                 const std::string &pipeline);
/// The reduced model as JSON: a list of ops, whose operands are earlier ones.
Outcome<std::string> reduceToGraph(const Model &model);

/// x' = A x + B u and y = C x + D u, for changes from a point. The matrices are
/// stored by rows.
struct Linearization {
  double time = 0;
  std::vector<std::string> states, inputs, outputs;
  std::vector<double> x, u, y;
  std::vector<double> a, b, c, d;
};

Outcome<Program> compileForLinearization(const Model &model);
/// At the end of a run of such a program.
Outcome<Linearization> linearize(const Program &program,
                                 const RunOptions &options);

/// F(t, y, y') = 0 for another solver, with the states of the initial point.
class Residual {
public:
  virtual ~Residual() = default;

  virtual void evaluate(double time, const double *y, const double *rates,
                        double *out) = 0;
  /// The entries of dF/dy + factor*dF/dy'.
  virtual void differentiate(double time, const double *y, double factor,
                             double *out) = 0;
  virtual void computeOutputs(double time, const double *y, double *out) = 0;

  double startTime = 0;
  std::vector<std::string> names, outputs;
  /// Consistent. The rates of the other unknowns are zero.
  std::vector<double> start, startRates;
  std::vector<int> states;
  /// The Jacobian's pattern, by rows.
  std::vector<int> rowStarts, columns;
};

Outcome<std::shared_ptr<Residual>> residualOf(const Program &program,
                                              const RunOptions &options);

} // namespace daec::internal

#endif // DAE_COMPILER_INTERNAL_H
