//===- CvodeMethod.cpp - BDF on the explicit form, through CVODE ----------===//

#include "Corrector.h"
#include "Method.h"

#include <cvode/cvode.h>

using namespace dae;
using namespace dae::runtime;

/// The step control predicts no further than this many of the last step.
static constexpr double maxGrowth = 4;

namespace {
class CvodeMethod : public Method {
public:
  CvodeMethod(Problem &problem, ScaleUpdater &updater, ExplicitForm &form);
  ~CvodeMethod() override { CVodeFree(&memory); }

  void restart(std::span<const double> rates, double firstStep) override;
  Obstacle step(double limit, double longest, double &reached) override;
  void expectKink() override { corrector.distrustJacobian(); }

  double plannedStep() const override { return planned; }
  int lastOrder() const override {
    int order = 1;
    CVodeGetLastOrder(memory, &order);
    return std::max(order, form.getJudgedOrder());
  }
  void interpolate(double ownTime, double time) override {
    bool isFound = CVodeGetDky(memory, ownTime, 0, trial) == CV_SUCCESS;
    form.moveTo(ownTime, time, problem.unknownsOf(isFound ? trial : y));
  }
  void moveToEnd(double time) override {
    form.moveToEnd(time, problem.unknownsOf(y));
  }

  std::vector<double> respond(std::span<const double> changes) override {
    return problem.matrix->respond(changes);
  }
  double fastestRate() override { return corrector.fastestRate(); }

private:
  double attemptedStep() const {
    return attemptedTime - problem.clock.ownStart;
  }
  int solve(N_Vector solution, N_Vector rightSide);
  int testConvergence(N_Vector correction, N_Vector change, N_Vector weights,
                      double bound);
  void connectLinearSolver();

  Problem &problem;
  ScaleUpdater &updater;
  ExplicitForm &form;
  Corrector corrector;
  /// CVODE iterates in `iterate`, and `y` keeps the last point reached.
  SolverVector y, iterate, trial;
  void *memory;
  long numRejected = 0;
  double attemptedTime = 0;
  double planned = 0;
};
} // namespace

/// CVODE's matrix is 1 - gamma J. In `IterationMatrix`, the constraints add the
/// algebraic unknowns' part of J.
int CvodeMethod::solve(N_Vector solution, N_Vector rightSide) {
  double gamma = 0;
  CVodeGetCurrentGamma(memory, &gamma);
  N_VScale(1 / gamma, rightSide, solution);
  int status = corrector.solve(problem.unknownsOf(solution), 1 / gamma);
  form.clearAlgebraic(entriesOf(solution));
  return status;
}

int CvodeMethod::testConvergence(N_Vector correction, N_Vector change,
                                 N_Vector weights, double bound) {
  N_VLinearSum(1, iterate, 1, change, trial);
  form.fillAlgebraic(trial.entries());
  if (problem.numAttempts == 0 && updater.isLookAheadDue(trial.entries())) {
    form.revisit(attemptedTime, problem.unknownsOf(iterate));
    problem.computeResiduals();
  }
  int verdict =
      corrector.test(trial.entries(), change, weights, attemptedStep(), bound);
  if (verdict != SUN_NLS_SUCCESS)
    return verdict;
  problem.noteErrors(entriesOf(correction), entriesOf(weights));
  if (!form.hasConstraints())
    return verdict;
  return form.moveTo(attemptedTime, problem.instance.time,
                     problem.unknownsOf(trial)) &&
                 form.judge(attemptedTime, entriesOf(weights),
                            std::bind_front(&CvodeMethod::respond, this)) <= 1
             ? SUN_NLS_SUCCESS
             : SUN_NLS_CONV_RECVR;
}

void CvodeMethod::connectLinearSolver() {
  corrector.linearSolver->content = this;
  corrector.linearSolver->ops->solve = [](SUNLinearSolver solver, SUNMatrix,
                                          N_Vector solution, N_Vector rightSide,
                                          double) {
    return static_cast<CvodeMethod *>(solver->content)
        ->solve(solution, rightSide);
  };
  CVodeSetLinearSolver(memory, corrector.linearSolver, corrector.matrixHandle);
  CVodeSetLinearSolutionScaling(memory, SUNFALSE);
  // The exact Jacobian costs less than its factors, so it is never reused.
  CVodeSetLinSysFn(memory, [](double time, N_Vector values, N_Vector, SUNMatrix,
                              booleantype, booleantype *isCurrent, double gamma,
                              void *data, N_Vector, N_Vector, N_Vector) {
    auto &self = *static_cast<CvodeMethod *>(data);
    *isCurrent = SUNTRUE;
    self.form.revisit(time, self.problem.unknownsOf(values));
    return self.corrector.prepare(1 / gamma, self.attemptedStep()) ? 0 : 1;
  });
}

CvodeMethod::CvodeMethod(Problem &problem, ScaleUpdater &updater,
                         ExplicitForm &form)
    : problem(problem), updater(updater), form(form),
      corrector(problem, updater), y(problem.makeVector()),
      iterate(problem.makeVector()), trial(problem.makeVector()),
      memory(CVodeCreate(CV_BDF, problem.context)) {
  CVodeSetErrFile(memory, nullptr);
  CVodeSetUserData(memory, this);
  CVodeInit(
      memory,
      [](double time, N_Vector values, N_Vector rates, void *data) {
        auto &self = *static_cast<CvodeMethod *>(data);
        self.attemptedTime = time;
        // A positive result makes CVODE try a shorter step.
        return self.form.computeRates(time, values, rates) ? 0 : 1;
      },
      0, y);
  CVodeWFtolerances(memory, [](N_Vector, N_Vector weights, void *) {
    N_VConst(0, weights);
    return 0;
  });
  connectLinearSolver();
  CVodeSetNonlinearSolver(memory, corrector.newton);
  CVodeSetMaxNonlinIters(memory, 4);
  SUNNonlinSolSetConvTestFn(
      corrector.newton,
      [](SUNNonlinearSolver, N_Vector correction, N_Vector change,
         double tolerance, N_Vector weights, void *self) {
        return static_cast<CvodeMethod *>(self)->testConvergence(
            correction, change, weights, tolerance);
      },
      this);
  CVodeSetMaxErrTestFails(memory, 40);
  CVodeSetMaxConvFails(memory, 30);
  CVodeSetMaxHnilWarns(memory, -1);
  CVodeSetEtaMaxFirstStep(memory, maxGrowth);
  CVodeSetEtaMaxEarlyStep(memory, maxGrowth);
  CVodeSetEtaMax(memory, maxGrowth);
}

void CvodeMethod::restart(std::span<const double>, double firstStep) {
  std::ranges::copy(problem.point(), y.entries().begin());
  form.restart();
  CVodeReInit(memory, 0, y);
  CVodeSetInitStep(memory, firstStep);
  corrector.restart();
  numRejected = 0;
}

Obstacle CvodeMethod::step(double limit, double longest, double &reached) {
  corrector.beginStep();
  CVodeSetMaxStep(memory, std::isfinite(longest) ? longest : 0);
  CVodeSetStopTime(memory, limit);
  double end = reached;
  int status = CVode(memory, limit, iterate, &end, CV_ONE_STEP);
  problem.statistics.rejectedSteps -= numRejected;
  CVodeGetNumErrTestFails(memory, &numRejected);
  problem.statistics.rejectedSteps += numRejected;
  switch (status) {
  case CV_SUCCESS:
  case CV_TSTOP_RETURN:
    CVodeGetCurrentStep(memory, &planned);
    // At a stop, CVODE tells only the length that it had tried.
    if (status == CV_TSTOP_RETURN) {
      CVodeGetLastStep(memory, &planned);
      planned *= maxGrowth;
    }
    std::swap(y, iterate);
    form.accept(reached = end);
    return Obstacle::None;
  case CV_ERR_FAILURE:
    return Obstacle::Error;
  case CV_LSETUP_FAIL:
  case CV_LSOLVE_FAIL:
    return Obstacle::Singular;
  case CV_REPTD_RHSFUNC_ERR:
  case CV_FIRST_RHSFUNC_ERR:
  case CV_UNREC_RHSFUNC_ERR:
    return form.getObstacle();
  case CV_CONV_FAILURE:
    return Obstacle::Divergence;
  default:
    return Obstacle::Refusal;
  }
}

std::unique_ptr<Method> runtime::makeCvode(Problem &problem,
                                           ScaleUpdater &updater,
                                           ExplicitForm &form) {
  return std::make_unique<CvodeMethod>(problem, updater, form);
}
