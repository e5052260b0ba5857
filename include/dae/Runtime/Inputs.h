//===- Inputs.h - What drives a model's inputs ------------------*- C++ -*-===//

#ifndef DAE_RUNTIME_INPUTS_H
#define DAE_RUNTIME_INPUTS_H

#include "dae/Runtime/Instance.h"

namespace dae::runtime {

class InputSource {
public:
  virtual ~InputSource() = default;

  /// Sets the inputs and their derivatives at the instance's time.
  virtual void apply(Instance &instance) = 0;
  /// The first time after `time` at which an input may jump or have a kink.
  virtual double nextBreak(double time) const { return INFINITY; }
  /// From now on, `apply` gives the values after the breaks up to `time`.
  virtual void passBreaks(double time) {}
  /// The longest step from `time` that misses nothing.
  virtual double longestStep(double time) const { return INFINITY; }
};

/// An input with the variables of its derivatives, from order zero. One that
/// the model does not use is `noIndex`.
struct ModelInput {
  std::string name;
  std::vector<int> variables;
};

std::vector<ModelInput> inputsOf(const dae_model &model);

/// A B-spline through given points, with not-a-knot ends (de Boor).
class Spline {
public:
  /// `degree` is odd. The times ascend strictly, and are more than `degree`.
  Spline(std::span<const double> times, std::span<const double> values,
         int degree);

  double operator()(double time, int order = 0) const;

private:
  size_t intervalOf(double time) const;
  /// The basis functions of degree `of` that are nonzero in `interval`.
  std::vector<double> basis(size_t interval, double time, int of) const;

  int degree;
  std::vector<double> knots;
  std::vector<double> coefficients;
};

/// Inputs from a table: linear if the model needs no derivative of one, and
/// otherwise a spline whose highest needed derivative is continuous.
class InputTable : public InputSource {
public:
  /// A time that is given twice is a jump.
  explicit InputTable(std::vector<double> times) : times(std::move(times)) {}

  /// Returns what is wrong with the column, if anything. A column that
  /// `isHeld` keeps each value until the next row.
  std::string addColumn(const ModelInput &input, std::vector<double> values,
                        bool isHeld = false);

  void apply(Instance &instance) override;
  double nextBreak(double time) const override;
  void passBreaks(double time) override;
  double longestStep(double time) const override;

private:
  size_t rowAfter(double time) const;

  std::vector<double> times;
  std::vector<std::pair<int, std::vector<double>>> linear, held;
  std::vector<std::pair<ModelInput, Spline>> smooth;
  /// The row at which the present linear piece starts.
  size_t row = 0;
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_INPUTS_H
