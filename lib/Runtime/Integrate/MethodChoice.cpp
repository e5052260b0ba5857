//===- MethodChoice.cpp - When `auto` changes the method ------------------===//

#include "MethodChoice.h"

#include <algorithm>
#include <cmath>
#include <utility>

using namespace dae::runtime;

/// About what an implicit method needs to reach its order and its stride.
static constexpr double startingSteps = 40;
/// How many times longer the explicit steps are where nothing is stiff.
static constexpr double explicitLead = 4;

// A mode that the pair follows has an error of about (step * rate)^5 / 1200.
// The edge of stability is near 3.3.
MethodChoice::MethodChoice(double tolerance)
    : stiffProduct(std::clamp(4 * std::pow(1200 * tolerance, 0.2), 0.8, 2.5)) {}

void MethodChoice::leaveExplicit() {
  if (isExplicit)
    period = std::min(2 * period, 1L << 40);
  isExplicit = false;
  numSteps = numStiffSteps = numCutSteps = 0;
  distance = 0;
}

void MethodChoice::noteExplicitStep(double step, double fastestRate,
                                    double solutionRate) {
  ++numSteps;
  if (std::isnan(fastestRate))
    return;
  if (double product = step * fastestRate;
      product > stiffProduct ||
      (product > stiffProduct / 3 && fastestRate > 20 * solutionRate)) {
    numStiffSteps += numSteps;
    stiffStep = step;
    stiffRate = fastestRate;
  } else {
    numStiffSteps = std::max(numStiffSteps - (numSteps + 1) / 2, 0L);
  }
  numSteps = 0;
}

void MethodChoice::noteExplicitError(double step, double error) {
  bool isGrowing = step > 1.5 * std::exchange(lastStep, step);
  bool isCut = !isGrowing && error < std::pow(explicitLead, -5);
  numCutSteps = isCut ? numCutSteps + 1 : std::max(numCutSteps - 1, 0L);
}

bool MethodChoice::isExplicitWasteful() const {
  // BDF could take steps of the same length.
  if (costRatio < 0.6 && static_cast<double>(numCutSteps) > startingSteps)
    return true;
  // It pays to wait until the stiff steps have cost as much as the change.
  return static_cast<double>(numStiffSteps) > startingSteps * costRatio;
}

bool MethodChoice::noteImplicitStep(double step) {
  distance += step;
  return ++numSteps >= period;
}

void MethodChoice::reconsider(double fastestRate) {
  double implicitStep = distance / static_cast<double>(numSteps);
  double product = std::clamp(stiffStep * stiffRate, stiffProduct / 3, 3.3);
  double explicitStep =
      std::min(explicitLead * implicitStep,
               product / (std::isnan(fastestRate) ? stiffRate : fastestRate));
  isExplicit = explicitStep * costRatio > 1.3 * implicitStep;
  numSteps = 0;
  distance = 0;
}
