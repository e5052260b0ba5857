//===- InitialPoint.h - The initial point, inside the compiler ------------===//
//
// Some choices are only good near a point: a fixed set of dummy derivatives, or
// the pivots of a repair. This runs the runtime's initialisation on interpreted
// rows to find that point without generating code.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_ANALYSIS_INITIALPOINT_H
#define DAE_ANALYSIS_INITIALPOINT_H

#include "dae/Dialect/ExpressionBuilder.h"

namespace dae {

/// Values for the variables of a system, and for any expression of them.
class Point {
public:
  /// All variables at their guesses, at the start time. A parameter without a
  /// value gets an arbitrary one.
  explicit Point(SystemOp system);
  /// As `other`, at another time. The two share their copy of the expressions.
  Point(const Point &other, double time);
  ~Point();

  /// A condition may be set too, and then keeps that value.
  void set(Value variable, double value);
  /// Takes all that was set in `other`, and its time.
  void assign(const Point &other);
  void setTime(double time);
  double operator()(Value expression);
  /// The partial derivatives by the variables that `expression` reads.
  SmallVector<std::pair<Value, double>, 8> gradient(Value expression);

private:
  friend class InitialPoint;
  struct State;
  std::unique_ptr<State> state;
};

class InitialPoint : public Point {
public:
  /// Solves the system's equations, which must include the differentiated ones,
  /// and its conditions. The variables stay at their guesses if that fails.
  explicit InitialPoint(ExpressionBuilder &builder);

  bool isConsistent = false;
  /// Whether the equations also determine it.
  bool isRegular = false;
  /// The variables that kept their guesses for want of conditions.
  SmallVector<Value> assumed;
};

} // namespace dae

#endif // DAE_ANALYSIS_INITIALPOINT_H
