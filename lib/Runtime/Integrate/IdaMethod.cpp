//===- IdaMethod.cpp - BDF on the equations as they are, through IDA ------===//

#include "Corrector.h"
#include "IdaSensitivities.h"
#include "Method.h"

using namespace dae;
using namespace dae::runtime;

namespace {
class IdaMethod : public Method {
public:
  IdaMethod(Problem &problem, ScaleUpdater &updater);
  ~IdaMethod() override { IDAFree(&memory); }

  void restart(std::span<const double> rates, double firstStep) override;
  Obstacle step(double limit, double longest, double &reached) override;
  void expectKink() override { corrector.distrustJacobian(); }

  double plannedStep() const override {
    double step = 0;
    IDAGetCurrentStep(memory, &step);
    return step;
  }
  int lastOrder() const override {
    int order = 1;
    IDAGetLastOrder(memory, &order);
    return order;
  }
  void interpolate(double ownTime, double time) override {
    bool isFound = IDAGetDky(memory, ownTime, 0, trial) == IDA_SUCCESS;
    problem.load(time, (isFound ? trial : y).entries());
  }
  void interpolateTangents(double ownTime) override {
    if (sensitivities)
      sensitivities->interpolate(ownTime);
  }
  void moveToEnd(double time) override { problem.load(time, y.entries()); }

  std::vector<double> respond(std::span<const double> changes) override {
    return problem.matrix->respond(changes);
  }
  double fastestRate() override { return corrector.fastestRate(); }

private:
  int residual(double time, N_Vector values, N_Vector rates, N_Vector result);
  int testConvergence(N_Vector correction, N_Vector change, N_Vector weights,
                      double bound);
  void steadySteps(double step);
  void connectLinearSolver();

  Problem &problem;
  Corrector corrector;
  SolverVector y, yp, trial;
  std::vector<int> modelRows;
  int layout = 0;
  void *memory;
  std::optional<IdaSensitivities> sensitivities;
  long numRejected = 0;

  double lastLength = 0;
  bool isGrowing = false;
  /// For how many more steps the length may not grow.
  int numSteadySteps = 0;
};
} // namespace

int IdaMethod::residual(double time, N_Vector values, N_Vector rates,
                        N_Vector result) {
  problem.load(problem.clock.toModelTime(time), entriesOf(values));
  problem.computeResiduals();
  const double *rate = NV_DATA_S(rates);
  std::span out = entriesOf(result);
  int numConstraints = problem.model.constraint_count;
  for (size_t j = 0; j < modelRows.size(); ++j) {
    double value = problem.residuals[modelRows[j]];
    out[j] = modelRows[j] < numConstraints ? value : rate[j] - value;
  }
  out.back() = 0;
  if (areFinite(out))
    return 0;
  problem.noteUndefinedPoint();
  // A positive result makes IDA try a shorter step.
  return 1;
}

/// A stiff unknown may jump whenever the length of the steps changes. If longer
/// steps fail for that reason, the length must stay for the order to rise.
void IdaMethod::steadySteps(double step) {
  if (problem.numAttempts == 1)
    isGrowing = problem.clock.hasStepped && step > 1.5 * lastLength;
  if (problem.numAttempts > 1 && isGrowing && step < 1.5 * lastLength)
    numSteadySteps = 5;
  IDASetEtaFixedStepBounds(memory, 1, numSteadySteps > 0 ? 1e300 : 2);
}

int IdaMethod::testConvergence(N_Vector correction, N_Vector change,
                               N_Vector weights, double bound) {
  N_Vector previousIterate = nullptr;
  IDAGetCurrentY(memory, &previousIterate);
  N_VLinearSum(1, previousIterate, 1, change, trial);
  double step = plannedStep();
  int numAttempts = problem.numAttempts;
  int verdict = corrector.test(trial.entries(), change, weights, step, bound);
  if (problem.numAttempts > numAttempts)
    steadySteps(step);
  if (verdict != SUN_NLS_SUCCESS)
    return verdict;
  problem.noteErrors(entriesOf(correction), entriesOf(weights));
  // IDAS measures the errors of ever lower orders in turn, and lowers the order
  // unless those of the states rise. States at rest would keep it at one.
  if (double &extra = entriesOf(weights).back(); sensitivities && extra < 1e-8)
    extra = -1e-8;
  if (problem.branches.getUnknowns().empty())
    return verdict;
  problem.load(problem.instance.time, trial.entries());
  return problem.keepsBranches(entriesOf(correction), entriesOf(weights),
                               std::bind_front(&IdaMethod::respond, this))
             ? SUN_NLS_SUCCESS
             : SUN_NLS_CONV_RECVR;
}

void IdaMethod::connectLinearSolver() {
  corrector.linearSolver->content = this;
  corrector.linearSolver->ops->solve = [](SUNLinearSolver solver, SUNMatrix,
                                          N_Vector solution, N_Vector rightSide,
                                          double) {
    auto &self = *static_cast<IdaMethod *>(solver->content);
    N_VScale(1, rightSide, solution);
    if (self.sensitivities &&
        self.sensitivities->solve(self.problem.unknownsOf(solution)))
      return SUNLS_SUCCESS;
    double rateFactor = 0;
    IDAGetCurrentCj(self.memory, &rateFactor);
    return self.corrector.solve(self.problem.unknownsOf(solution), rateFactor);
  };
  IDASetLinearSolver(memory, corrector.linearSolver, corrector.matrixHandle);
  IDASetLinearSolutionScaling(memory, SUNFALSE);
  // IDA has just computed the residual at this point.
  IDASetJacFn(memory, [](double, double rateFactor, N_Vector, N_Vector,
                         N_Vector, SUNMatrix, void *data, N_Vector, N_Vector,
                         N_Vector) {
    auto &self = *static_cast<IdaMethod *>(data);
    return self.corrector.prepare(rateFactor, self.plannedStep()) ? 0 : 1;
  });
}

IdaMethod::IdaMethod(Problem &problem, ScaleUpdater &updater)
    : problem(problem), corrector(problem, updater), y(problem.makeVector()),
      yp(problem.makeVector()), trial(problem.makeVector()),
      memory(IDACreate(problem.context)) {
  IDASetErrFile(memory, nullptr);
  IDASetUserData(memory, this);
  IDAInit(
      memory,
      [](double time, N_Vector values, N_Vector rates, N_Vector result,
         void *self) {
        return static_cast<IdaMethod *>(self)->residual(time, values, rates,
                                                        result);
      },
      0, y, yp);
  IDAWFtolerances(memory, [](N_Vector, N_Vector weights, void *) {
    N_VConst(0, weights);
    return 0;
  });
  connectLinearSolver();
  IDASetNonlinearSolver(memory, corrector.newton);
  SUNNonlinSolSetConvTestFn(
      corrector.newton,
      [](SUNNonlinearSolver, N_Vector correction, N_Vector change,
         double tolerance, N_Vector weights, void *self) {
        return static_cast<IdaMethod *>(self)->testConvergence(
            correction, change, weights, tolerance);
      },
      this);
  IDASetMaxErrTestFails(memory, 60);
  IDASetMaxConvFails(memory, 30);
  if (!problem.instance.tangents.empty())
    sensitivities.emplace(
        problem, memory, modelRows,
        [](int, double time, N_Vector values, N_Vector, N_Vector,
           N_Vector *changes, N_Vector *rates, N_Vector *results, void *self,
           N_Vector, N_Vector, N_Vector) {
          auto &own = static_cast<IdaMethod *>(self)->sensitivities;
          return own ? own->residual(time, values, changes, rates, results)
                     : -1;
        });
}

void IdaMethod::restart(std::span<const double> rates, double firstStep) {
  if (std::exchange(layout, problem.numLayouts) != problem.numLayouts)
    modelRows = arrangeRows(problem.model, problem.links);
  std::ranges::copy(problem.point(), y.entries().begin());
  std::ranges::copy(rates, yp.entries().begin());
  IDAReInit(memory, 0, y, yp);
  if (sensitivities)
    sensitivities->restart();
  IDASetInitStep(memory, firstStep);
  corrector.restart();
  numSteadySteps = 0;
  numRejected = 0;
}

Obstacle IdaMethod::step(double limit, double longest, double &reached) {
  corrector.beginStep();
  if (sensitivities)
    sensitivities->beginStep();
  IDASetMaxStep(memory, std::isfinite(longest) ? longest : 0);
  IDASetStopTime(memory, limit);
  double start = reached;
  int status = IDASolve(memory, limit, &reached, y, yp, IDA_ONE_STEP);
  problem.statistics.rejectedSteps -= numRejected;
  IDAGetNumErrTestFails(memory, &numRejected);
  problem.statistics.rejectedSteps += numRejected;
  switch (status) {
  case IDA_SUCCESS:
  case IDA_TSTOP_RETURN:
    lastLength = reached - start;
    numSteadySteps -= numSteadySteps > 0;
    return Obstacle::None;
  case IDA_ERR_FAIL:
    return Obstacle::Error;
  case IDA_LSETUP_FAIL:
  case IDA_LSOLVE_FAIL:
    return Obstacle::Singular;
  case IDA_REP_RES_ERR:
  case IDA_FIRST_RES_FAIL:
    return Obstacle::Undefined;
  case IDA_CONV_FAIL:
    return Obstacle::Divergence;
  default:
    return Obstacle::Refusal;
  }
}

std::unique_ptr<Method> runtime::makeIda(Problem &problem,
                                         ScaleUpdater &updater) {
  return std::make_unique<IdaMethod>(problem, updater);
}
