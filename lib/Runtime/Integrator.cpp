//===- Integrator.cpp - SUNDIALS IDA on a compiled model ------------------===//

#include "dae/Runtime/Integrator.h"
#include "IdaVector.h"
#include "IterationMatrix.h"

#include <algorithm>
#include <ida/ida.h>
#include <sunnonlinsol/sunnonlinsol_newton.h>

using namespace dae;
using namespace dae::runtime;

namespace {
/// IDA's own test accepts a first Newton step on the strength of a rate that it
/// measured at any time before, and counts on the error test to notice. That
/// does not see the algebraic unknowns, so this one lets a rate expire.
class ConvergenceTest {
public:
  int operator()(int iteration, double stepSize, double tolerance) {
    if (iteration == 0) {
      firstStep = stepSize;
      bool isTrusted = --usesLeft >= 0 && stepSize <= 2 * measuredAt;
      return (isTrusted ? errorPerStep : 1) * stepSize <= tolerance
                 ? SUN_NLS_SUCCESS
                 : SUN_NLS_CONTINUE;
    }
    double rate = std::pow(stepSize / firstStep, 1.0 / iteration);
    if (!(rate <= 0.9))
      return SUN_NLS_CONV_RECVR;
    errorPerStep = rate / (1 - rate);
    measuredAt = firstStep;
    usesLeft = 2;
    return errorPerStep * stepSize <= tolerance ? SUN_NLS_SUCCESS
                                                : SUN_NLS_CONTINUE;
  }

private:
  double firstStep = 0;
  double measuredAt = 0;
  double errorPerStep = 1;
  long usesLeft = 0;
};
} // namespace

/// IDA's unknowns are the model's, and then a clock, so that there is always a
/// state. Its rows are the constraints, the active links and the clock's.
struct Integrator::Ida {
  Ida(Instance &instance, double tolerance, RootFunction roots);
  ~Ida();

  void load(double time, N_Vector values) {
    instance.time = time;
    std::copy_n(N_VGetArrayPointer(values), model.unknown_count,
                instance.x.begin());
    if (instance.onMove)
      instance.onMove();
  }
  void weigh(N_Vector values, N_Vector weights) const;
  int testConvergence(N_Vector change, N_Vector weights, double bound);
  int residual(double time, N_Vector values, N_Vector rates, N_Vector result);
  int jacobian(double time, double rateFactor, N_Vector values);

  Instance &instance;
  const dae_model &model;
  double tolerance;
  RootFunction roots;
  int size;
  std::vector<int> links;
  std::vector<double> modelResidual;
  std::vector<double> modelJacobian;

  sundials::Context context;
  N_Vector y, yp, isState, scratch;
  IterationMatrix matrix{model, context};
  SUNNonlinearSolver newton;
  ConvergenceTest hasConverged;
  void *memory;
  /// Up to the last restart, at which IDA forgets its counts.
  Statistics earlier;
  double restartTime = 0;
  double reached = 0;
  int status = IDA_SUCCESS;
  bool hasStepped = false;
  std::vector<bool> isNoisy;
  /// The unknown with the largest correction when Newton's method last was
  /// slow.
  int slowest = noIndex;
};

static bool allFinite(const double *values, size_t count) {
  return std::all_of(values, values + count,
                     [](double value) { return std::isfinite(value); });
}

void Integrator::Ida::weigh(N_Vector values, N_Vector weights) const {
  // IDA bounds the error of one step, averaged over all unknowns although it
  // counts the states alone. The user's tolerance is meant for the result.
  double share = static_cast<double>(links.size() + 1) / size;
  double stateTolerance =
      std::max(0.1 * tolerance * std::sqrt(share), std::min(tolerance, 1e-14));
  for (int j = 0; j < size; ++j) {
    double scale = std::abs(NV_Ith_S(values, j)) +
                   (j < model.unknown_count ? model.variable_nominals[j] : 1);
    double relative = NV_Ith_S(isState, j) != 0 ? stateTolerance
                      : isNoisy[j]              ? 1e30
                                                : tolerance;
    NV_Ith_S(weights, j) = 1 / (scale * relative);
  }
}

int Integrator::Ida::testConvergence(N_Vector change, N_Vector weights,
                                     double bound) {
  int iteration = 0;
  SUNNonlinSolGetCurIter(newton, &iteration);
  int verdict = hasConverged(iteration, N_VWrmsNorm(change, weights), bound);
  if (iteration > 0 && verdict != SUN_NLS_SUCCESS) {
    N_VProd(change, weights, scratch);
    std::span corrections(N_VGetArrayPointer(scratch), size);
    slowest = static_cast<int>(
        std::ranges::max_element(corrections, {},
                                 [](double value) { return std::abs(value); }) -
        corrections.begin());
  }
  return verdict;
}

int Integrator::Ida::residual(double time, N_Vector values, N_Vector rates,
                              N_Vector result) {
  load(time, values);
  instance.call(model.residual, modelResidual.data());
  const double *rate = N_VGetArrayPointer(rates);
  double *out = std::copy_n(modelResidual.begin(), model.constraint_count,
                            N_VGetArrayPointer(result));
  for (int link : links)
    *out++ = rate[model.link_states[link]] -
             modelResidual[model.constraint_count + link];
  *out = rate[size - 1];
  // A positive result makes IDA try a shorter step.
  return allFinite(N_VGetArrayPointer(result), size) ? 0 : 1;
}

int Integrator::Ida::jacobian(double time, double rateFactor, N_Vector values) {
  load(time, values);
  instance.call(model.jacobian, modelJacobian.data());
  matrix.fill(modelJacobian, rateFactor);
  return 0;
}

Integrator::Ida::Ida(Instance &instance, double tolerance, RootFunction roots)
    : instance(instance), model(instance.model), tolerance(tolerance),
      roots(std::move(roots)), size(model.unknown_count + 1),
      modelResidual(model.constraint_count + model.link_count),
      modelJacobian(model.jacobian_starts[modelResidual.size()]) {
  isNoisy.resize(size);
  for (N_Vector *vector : {&y, &yp, &isState, &scratch})
    *vector = makeIdaVector(size, context);

  memory = IDACreate(context);
  IDASetErrFile(memory, nullptr);
  IDASetUserData(memory, this);
  IDAInit(
      memory,
      [](double time, N_Vector values, N_Vector rates, N_Vector result,
         void *self) {
        return static_cast<Ida *>(self)->residual(time, values, rates, result);
      },
      instance.time, y, yp);
  IDAWFtolerances(memory, [](N_Vector values, N_Vector weights, void *self) {
    static_cast<Ida *>(self)->weigh(values, weights);
    return 0;
  });
  IDASetLinearSolver(memory, matrix.solver, matrix.matrix);
  IDASetJacFn(memory, [](double time, double rateFactor, N_Vector values,
                         N_Vector, N_Vector, SUNMatrix, void *self, N_Vector,
                         N_Vector, N_Vector) {
    return static_cast<Ida *>(self)->jacobian(time, rateFactor, values);
  });
  IDARootInit(
      memory, model.relation_count,
      [](double time, N_Vector values, N_Vector, double *out, void *data) {
        auto *self = static_cast<Ida *>(data);
        double stepEnd = 0;
        IDAGetCurrentTime(self->memory, &stepEnd);
        self->load(time, values);
        self->roots(time != stepEnd, out);
        // The relations were right at the restart. If rounding now says that
        // one was not, IDA would see no change of sign, and miss its event.
        if (time == self->restartTime)
          for (double &margin : std::span(out, self->model.relation_count))
            margin = std::abs(margin);
        return 0;
      });
  newton = SUNNonlinSol_Newton(y, context);
  IDASetNonlinearSolver(memory, newton);
  if (model.constraint_count > 0)
    SUNNonlinSolSetConvTestFn(
        newton,
        [](SUNNonlinearSolver, N_Vector, N_Vector change, double tolerance,
           N_Vector weights, void *self) {
          return static_cast<Ida *>(self)->testConvergence(change, weights,
                                                           tolerance);
        },
        this);
  IDASetSuppressAlg(memory, SUNTRUE);
  IDASetMaxErrTestFails(memory, 30);
  IDASetMaxConvFails(memory, 30);
}

Integrator::Ida::~Ida() {
  IDAFree(&memory);
  SUNNonlinSolFree(newton);

  for (N_Vector vector : {y, yp, isState, scratch})
    N_VDestroy(vector);
}

Integrator::Integrator(Instance &instance, double tolerance, RootFunction roots)
    : ida(std::make_unique<Ida>(instance, tolerance, std::move(roots))) {}

Integrator::~Integrator() = default;

void Integrator::restart(const std::vector<int> &activeLinks) {
  const dae_model &model = ida->model;
  if (!ida->matrix.isLaidOut() || activeLinks != ida->links) {
    ida->links = activeLinks;
    ida->matrix.layOut(activeLinks);
  }
  std::copy_n(ida->instance.x.begin(), model.unknown_count,
              N_VGetArrayPointer(ida->y));
  ida->instance.call(model.residual, ida->modelResidual.data());
  N_VConst(0, ida->yp);
  N_VConst(0, ida->isState);
  for (int link = 0; link < model.link_count; ++link)
    N_VGetArrayPointer(ida->yp)[model.link_states[link]] =
        ida->modelResidual[model.constraint_count + link];
  for (int link : activeLinks)
    N_VGetArrayPointer(ida->isState)[model.link_states[link]] = 1;
  ida->restartTime = ida->reached = ida->instance.time;
  ida->earlier = getStatistics();
  IDAReInit(ida->memory, ida->reached, ida->y, ida->yp);
  IDASetId(ida->memory, ida->isState);
  ida->hasStepped = false;
  ida->hasConverged = {};
}

Integrator::Stop Integrator::step(double limit, double maxStep) {
  // IDA cannot start on an interval of a few rounding errors, and need not.
  if (!ida->hasStepped && limit - ida->reached <= 1e-14 * std::abs(limit)) {
    ida->reached = limit;
    return Stop::AtLimit;
  }
  double horizon =
      limit - ida->reached < 1.1 * maxStep ? limit : ida->reached + maxStep;
  // IDA's own bound would take effect a step late. But a stop time also cuts
  // the step after this one, so it stands in only when it must.
  double planned = INFINITY;
  if (ida->hasStepped)
    IDAGetCurrentStep(ida->memory, &planned);
  IDASetStopTime(ida->memory, planned > 1.1 * maxStep ? horizon : limit);
  IDASetMaxStep(ida->memory, maxStep);
  ida->status = IDASolve(ida->memory, horizon, &ida->reached, ida->y, ida->yp,
                         IDA_ONE_STEP);
  ida->hasStepped = true;
  if (ida->status < 0)
    return Stop::Failed;
  if (ida->status == IDA_ROOT_RETURN)
    return Stop::AtRoot;
  return ida->reached >= limit ? Stop::AtLimit : Stop::AfterStep;
}

bool Integrator::ignoreNoisyUnknown() {
  const dae_model &model = ida->model;
  int suspect = ida->slowest;
  if (ida->status != IDA_CONV_FAIL || suspect == noIndex ||
      suspect >= model.unknown_count || ida->isNoisy[suspect] ||
      NV_Ith_S(ida->isState, suspect) != 0)
    return false;
  // Only a linear one, which cannot slip onto another root unnoticed.
  auto columnAt = [&](double offset) {
    ida->load(ida->reached, ida->y);
    ida->instance.x[suspect] += offset * ida->instance.scale(suspect);
    ida->instance.call(model.jacobian, ida->modelJacobian.data());
    std::vector<double> column;
    for (size_t k = 0; k < ida->modelJacobian.size(); ++k)
      if (model.jacobian_columns[k] == suspect)
        column.push_back(ida->modelJacobian[k]);
    return column;
  };
  std::vector<double> here = columnAt(0);
  ida->isNoisy[suspect] = here == columnAt(2.5) && here == columnAt(-2.5);
  return ida->isNoisy[suspect];
}

double Integrator::reachedTime() const { return ida->reached; }

void Integrator::interpolate(double time) {
  bool isBetweenSteps =
      ida->hasStepped && time != ida->reached &&
      IDAGetDky(ida->memory, time, 0, ida->scratch) == IDA_SUCCESS;
  ida->load(time, isBetweenSteps ? ida->scratch : ida->y);
}

std::string Integrator::failureReason() const {
  switch (ida->status) {
  case IDA_ERR_FAIL:
    return "no step is short enough to meet the tolerance";
  case IDA_LSETUP_FAIL:
  case IDA_LSOLVE_FAIL:
    return "the Jacobian is singular";
  case IDA_REP_RES_ERR:
  case IDA_FIRST_RES_FAIL:
    return "an equation has no finite value beyond this time";
  case IDA_TOO_MUCH_ACC:
    return "the tolerance is finer than floating point allows";
  case IDA_CONV_FAIL:
    return "Newton's method does not converge";
  default:
    return "IDA returned " + std::to_string(ida->status);
  }
}

int Integrator::worstVariable() const {
  if (ida->model.unknown_count == 0 ||
      IDAGetEstLocalErrors(ida->memory, ida->scratch) != IDA_SUCCESS)
    return noIndex;
  const double *errors = N_VGetArrayPointer(ida->scratch);
  int worst = noIndex;
  double largest = 0;
  for (int j = 0; j < ida->model.unknown_count; ++j)
    if (double error = std::abs(errors[j]) / ida->instance.scale(j);
        error > largest)
      std::tie(worst, largest) = std::pair(j, error);
  return worst;
}

Statistics Integrator::getStatistics() const {
  Statistics total = ida->earlier;
  auto add = [&](long &sum, int (*count)(void *, long *)) {
    long value = 0;
    count(ida->memory, &value);
    sum += value;
  };
  if (ida->hasStepped) {
    add(total.steps, IDAGetNumSteps);
    add(total.residuals, IDAGetNumResEvals);
    add(total.jacobians, IDAGetNumLinSolvSetups);
    add(total.rejectedSteps, IDAGetNumErrTestFails);
  }
  return total;
}
