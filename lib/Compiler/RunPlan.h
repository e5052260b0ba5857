//===- RunPlan.h - The options of a run, checked against its model --------===//

#ifndef DAE_LIB_COMPILER_RUNPLAN_H
#define DAE_LIB_COMPILER_RUNPLAN_H

#include "ProgramState.h"

#include "dae/Runtime/Inputs.h"

namespace daec {

/// Each run works on a copy of its own, since an input table has a cursor.
class RunPlan {
public:
  /// Nothing, after an error, if the options do not fit the program.
  static std::optional<RunPlan> make(const Program::State &program,
                                     const RunOptions &options,
                                     Reporter &reporter);

  /// The number of a parameter. A failure is reported at `position`.
  std::optional<int> findParameter(const std::string &name,
                                   const Position &position,
                                   Reporter &reporter) const;
  /// Fails if the parameters change one that the structure relies on.
  dae::runtime::Failure checkPinned() const;
  /// These two point into the plan.
  dae_model getModel() const;
  dae::runtime::Experiment getExperiment();

  /// Tells the simulation which outputs are read. It must outlive the rows.
  void attach(dae::runtime::Simulation &simulation, bool readsAll);
  /// The chosen outputs of a row, and their sensitivities. Valid until the next
  /// call.
  std::span<const double> select(std::span<const double> outputs);
  double shareDone(const dae::runtime::Simulation &simulation) const;

  std::vector<double> parameters;
  std::vector<int> columns;
  /// A result without rows.
  Result blank;

private:
  explicit RunPlan(const dae_model &model);
  bool planExperiment(const Program::State &program, const RunOptions &options,
                      Reporter &reporter);
  bool planColumns(size_t numOutputs, const RunOptions &options,
                   Reporter &reporter);

  bool planSensitivities(const Program::State &program, Reporter &reporter);

  const dae_model *compiled;
  const dae::runtime::Simulation *attached = nullptr;
  dae::runtime::Experiment experiment{};
  std::optional<dae::runtime::InputTable> inputs;
  std::vector<double> selected;
};

/// Whether `value` is of the type of the parameter or input `name`.
bool checkValue(const Program::State &program, const std::string &name,
                double value, const Position &position, Reporter &reporter);
/// Whether it has rows, all as long as the header and of finite numbers.
/// None of the names that are `needed` may be that of a column of text.
bool checkTable(const Table &table, llvm::ArrayRef<llvm::StringRef> needed,
                Reporter &reporter);

/// Nothing after an error.
std::optional<dae::runtime::InputTable>
bindInputs(const Table &table, const Program::State &program,
           const dae::runtime::Experiment &experiment, Reporter &reporter);

void appendRow(double time, std::span<const double> values, Result &result);
Statistics statisticsOf(const dae::runtime::Simulation &simulation);

} // namespace daec

#endif // DAE_LIB_COMPILER_RUNPLAN_H
