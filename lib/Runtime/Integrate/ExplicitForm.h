//===- ExplicitForm.h - A model as rates of its states alone ----*- C++ -*-===//
//
// Lowering has put formulas in the place of the unknowns that have one. The
// algebraic unknowns that remain are solved here from the states, block by
// block, whenever the rates are asked for. An integrator of ODEs then sees them
// as entries whose rate is zero.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_LIB_RUNTIME_INTEGRATE_EXPLICITFORM_H
#define DAE_LIB_RUNTIME_INTEGRATE_EXPLICITFORM_H

#include "Problem.h"

#include <deque>

namespace dae::runtime {

/// How the constraints depend on the algebraic unknowns.
enum class Coupling : uint8_t {
  None,
  /// Linearly, with factors that change at events alone.
  Constant,
  Linear,
  Nonlinear
};

class ExplicitForm {
public:
  explicit ExplicitForm(Problem &problem);

  bool hasConstraints() const { return problem.model.constraint_count > 0; }
  /// For the problem's present links.
  Coupling getCoupling();

  /// Starts from the instance's consistent point.
  void restart();
  /// Returns false if they have no value. It need not move the instance. A
  /// caller that `seesNaN` by itself may get one in place of false.
  bool computeRates(double ownTime, N_Vector states, N_Vector rates,
                    bool seesNaN = false);
  /// Why `computeRates` has last failed.
  Obstacle getObstacle() const { return obstacle; }
  /// Moves the instance to the point of the last `computeRates`.
  void revisit(double ownTime, std::span<const double> states);
  /// Moves the instance, and solves for its algebraic unknowns. Returns false,
  /// and leaves their prediction there, if that fails.
  bool moveTo(double ownTime, double time, std::span<const double> states);
  /// The same for the last point that was accepted.
  void moveToEnd(double time, std::span<const double> states);

  /// How far the instance's algebraic unknowns are from their prediction, where
  /// one is the limit. It is infinite on another branch.
  double judge(double ownTime, std::span<const double> weights,
               const Scales::Response &respond);
  /// Of the polynomial that `judge` has last held them to; zero if it has none.
  int getJudgedOrder() const { return judgedOrder; }
  /// Takes the point that was judged last as the end of a step.
  void accept(double ownTime);

  /// See `Scales::Response`; for an explicit step.
  std::vector<double> respond(std::span<const double> changes, double step);
  void clearAlgebraic(std::span<double> vector) const;
  /// Copies the instance's.
  void fillAlgebraic(std::span<double> vector) const;

private:
  void layOut();
  int predict(double ownTime, std::span<double> unknowns) const;
  bool factor();
  bool solveConstraints();
  bool isRounding();

  Problem &problem;
  const dae_model &model;
  /// Whether a method's vectors can be the arguments of the model's kernel.
  bool isDirect;
  int layout = 0;
  Coupling coupling = Coupling::None;
  Obstacle obstacle = Obstacle::Undefined;

  std::vector<int> algebraic;
  /// The constraints' entries for those unknowns, among the model's Jacobian.
  std::vector<int> sources;
  std::vector<double> values, update, correction;
  std::unique_ptr<LinearSystem> system;
  bool isFactored = false;

  /// The algebraic unknowns at the ends of the last steps, latest first.
  struct Point {
    double ownTime;
    std::vector<double> values;
  };
  std::deque<Point> history;
  std::vector<double> judged;
  int judgedOrder = 0;
};

} // namespace dae::runtime

#endif // DAE_LIB_RUNTIME_INTEGRATE_EXPLICITFORM_H
