//===- Instance.h - A model with values for its variables -----------------===//

#ifndef DAE_RUNTIME_INSTANCE_H
#define DAE_RUNTIME_INSTANCE_H

#include "dae/Graph/Matching.h"
#include "dae/Runtime/Message.h"
#include "dae/Runtime/Model.h"

#include <cmath>
#include <memory>

namespace dae::runtime {

/// Whether two values of a discrete variable differ by more than rounding.
inline bool differs(double a, double b) {
  return a != b &&
         !(std::abs(a - b) <= 1e-14 * std::min(std::abs(a), std::abs(b))) &&
         !(std::isnan(a) && std::isnan(b));
}

class Instance {
public:
  /// Computes what `dae_evaluate_row` does, from the instance's values.
  using RowEvaluator =
      std::function<void(const Instance &, int row, double *out)>;

  /// A compiled model at its default parameters and its guesses.
  explicit Instance(const dae_model &model);
  /// A model of which only the tables exist, as inside the compiler.
  Instance(const dae_model &model, RowEvaluator evaluator);

  int numRows() const { return reads.numRows(); }
  int firstUpdateRow() const {
    return model.equation_count - model.update_count;
  }
  /// Matches each update with its own variable.
  void matchUpdates(Matching &matching) const;
  int firstRelationRow() const {
    return model.equation_count + model.condition_count;
  }
  /// The variables by which `row` has partial derivatives.
  std::span<const int> partialVariables(int row) const {
    return reads.row(row).first(model.row_partials[row]);
  }
  /// The size against which a change of `variable` is measured.
  double scale(int variable) const {
    return std::max(std::abs(x[variable]),
                    magnitudes[variable] > 0
                        ? magnitudes[variable]
                        : model.variable_nominals[variable]);
  }
  /// Replaces the default nominal value of 1 by what a run has shown.
  void noteMagnitude(int variable, double magnitude) {
    magnitudes[variable] = std::max(magnitudes[variable], magnitude);
  }
  bool hasKnownScale(int variable) const {
    return magnitudes[variable] > 0 || model.variable_has_nominal[variable];
  }
  /// By how much two instants near `instant` may differ through rounding alone.
  double timeSlack(double instant) const {
    return 0x1p-49 * std::max(std::abs(instant), std::abs(startTime));
  }

  /// The residual and partial derivatives of `row`, valid until the next call.
  std::span<const double> evaluateRow(int row);
  void call(dae_kernel kernel, double *out) const {
    kernel(time, x.data(), p.data(), out);
  }

  /// Sends what external code prints to `log`, which must outlive the calls.
  void logCallsTo(Logger &log);
  /// Returns whether the model has a variable of this kind.
  bool setFlag(dae_variable_kind kind, double value);

  bool holds(int relation) const {
    return x[model.relation_variables[relation]] != 0;
  }
  /// The value that `relation` should take at this `indicator`.
  bool shouldHold(int relation, double indicator) const;
  /// Positive while `relation` may keep its value, and never zero.
  double marginOf(int relation, double indicator) const;
  /// The first instant after now at which a relation on time changes. Of
  /// instants that differ by rounding alone, it is the last.
  double nextTimeEvent() const;
  /// Lets rounding errors around zero leave `relation` as it is.
  void widenDeadBand(int relation);

  std::string listVariables(std::span<const int> variables) const;
  /// Adds a note at each distinct source of `rows` but the message's own.
  void addRowNotes(Message &message, std::span<const int> rows) const;

  const dae_model &model;
  /// The variables that each row reads.
  SparsePattern reads;
  double startTime = 0;
  double time = 0;
  std::vector<double> x;
  std::vector<double> p;
  /// How the variables change with the variable `varied`; see Sensitivities.h.
  struct Tangent {
    int varied;
    std::vector<double> changes;
  };
  std::vector<Tangent> tangents;
  /// Null unless the model calls functions.
  std::shared_ptr<dae_calls> calls;
  /// Whether initialisation is under way.
  bool initial = true;
  std::vector<double> deadBands;
  /// The smallest change in a relation's indicator that is more than rounding.
  std::function<double(int relation)> resolutionOf = [](int) { return 1e-9; };
  /// Called when the integrator has moved the instance, if set.
  std::function<void()> onMove;

private:
  RowEvaluator evaluator;
  std::vector<double> rowValues;
  std::vector<double> magnitudes;
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_INSTANCE_H
