/* The models of solvers.py, written for SUNDIALS by hand.
 *
 *   handwritten PROBLEM SIZE METHOD TOLERANCE
 *
 * prints the seconds that the integration takes, and then the final values. */

#include "vectors.h"

#include <arkode/arkode_erkstep.h>
#include <cvode/cvode.h>
#include <ida/ida.h>
#include <stdlib.h>
#include <string.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>
#include <time.h>

static const double mu = 1000, gravity = 9.81;
static int n;
static double tolerance;
static double *work;

static int vanDerPol(double t, N_Vector state, N_Vector rates, void *data) {
  const double *y = NV_DATA_S(state);
  NV_Ith_S(rates, 0) = y[1];
  NV_Ith_S(rates, 1) = mu * (1 - y[0] * y[0]) * y[1] - y[0];
  return 0;
}

static int vanDerPolJacobian(double t, N_Vector state, N_Vector rates,
                             SUNMatrix matrix, void *data, N_Vector a,
                             N_Vector b, N_Vector c) {
  const double *y = NV_DATA_S(state);
  SM_ELEMENT_D(matrix, 0, 1) = 1;
  SM_ELEMENT_D(matrix, 1, 0) = -2 * mu * y[0] * y[1] - 1;
  SM_ELEMENT_D(matrix, 1, 1) = mu * (1 - y[0] * y[0]);
  return 0;
}

static int pleiades(double t, N_Vector state, N_Vector rates, void *data) {
  const double *x = NV_DATA_S(state), *y = x + 7;
  double *out = NV_DATA_S(rates), *ax = out + 14, *ay = out + 21;
  memcpy(out, x + 14, 14 * sizeof(double));
  memset(ax, 0, 14 * sizeof(double));
  for (int i = 0; i < 7; ++i) {
    for (int j = i + 1; j < 7; ++j) {
      double dx = x[j] - x[i], dy = y[j] - y[i], square = dx * dx + dy * dy;
      double pull = 1 / (square * sqrt(square));
      ax[i] += (j + 1) * pull * dx;
      ay[i] += (j + 1) * pull * dy;
      ax[j] -= (i + 1) * pull * dx;
      ay[j] -= (i + 1) * pull * dy;
    }
  }
  return 0;
}

/* `work` has a line of zeros and a line of ones, for the faces. */
static int heat(double t, N_Vector state, N_Vector rates, void *data) {
  double rate = (n + 1) * (n + 1) / 100.0;
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j) {
      const double *line = NV_DATA_S(state) + (i * n + j) * n;
      const double *back = i > 0 ? line - n * n : work + n;
      const double *front = i < n - 1 ? line + n * n : work;
      const double *left = j > 0 ? line - n : work;
      const double *right = j < n - 1 ? line + n : work;
      double *restrict out = NV_DATA_S(rates) + (i * n + j) * n;
#define CELL(k, ends)                                                          \
  out[k] = rate * (back[k] + front[k] + left[k] + right[k] + (ends) -          \
                   6 * line[k]) -                                              \
           line[k] * line[k] * line[k]
      CELL(0, line[1]);
      for (int k = 1; k < n - 1; ++k)
        CELL(k, line[k - 1] + line[k + 1]);
      CELL(n - 1, line[n - 2]);
    }
  }
  return 0;
}

/* Each mass has x, y, u and v. The forces solve a tridiagonal system, which
 * keeps the links' lengths to second order; nothing corrects their drift. */
static int chain(double t, N_Vector state, N_Vector rates, void *data) {
  const double *s = NV_DATA_S(state);
  double *out = NV_DATA_S(rates);
  double *dx = work, *dy = dx + n + 1, *upper = dy + n + 1, *f = upper + n + 1;
  for (int k = 0; k < n; ++k) {
    const double *own = s + 4 * k;
    double du = own[2] - (k ? own[-2] : 0), dv = own[3] - (k ? own[-1] : 0);
    dx[k] = own[0] - (k ? own[-4] : 0);
    dy[k] = own[1] - (k ? own[-3] : 0);
    f[k] = du * du + dv * dv - (k ? 0 : gravity * dy[0]);
  }
  for (int k = 0; k < n; ++k) {
    double pivot = (k ? 2 : 1) * (dx[k] * dx[k] + dy[k] * dy[k]);
    if (k) {
      double lower = dx[k] * dx[k - 1] + dy[k] * dy[k - 1];
      pivot -= lower * upper[k - 1];
      f[k] += lower * f[k - 1];
    }
    upper[k] = (dx[k] * dx[k + 1] + dy[k] * dy[k + 1]) / pivot;
    f[k] /= pivot;
  }
  for (int k = n - 1; k >= 0; --k) {
    f[k] += upper[k] * f[k + 1];
    out[4 * k] = s[4 * k + 2];
    out[4 * k + 1] = s[4 * k + 3];
    out[4 * k + 2] = f[k + 1] * dx[k + 1] - f[k] * dx[k];
    out[4 * k + 3] = f[k + 1] * dy[k + 1] - f[k] * dy[k] - gravity;
  }
  return 0;
}

/* The same as a DAE that keeps its constraints, in the form of Gear, Gupta and
 * Leimkuhler. Each mass has two multipliers behind its x, y, u and v. */
static int chainResidual(double t, N_Vector state, N_Vector rates,
                         N_Vector residual, void *data) {
  static const double none[6];
  for (int k = 0; k < n; ++k) {
    const double *own = NV_DATA_S(state) + 6 * k;
    const double *rate = NV_DATA_S(rates) + 6 * k;
    const double *above = k ? own - 6 : none;
    const double *below = k < n - 1 ? own + 6 : none;
    double *out = NV_DATA_S(residual) + 6 * k;
    out[4] = -1.0 / n / n;
    out[5] = 0;
    for (int q = 0; q < 2; ++q) {
      double up = own[q] - above[q], down = below[q] - own[q];
      out[q] = rate[q] - own[2 + q] + own[5] * up - below[5] * down;
      out[2 + q] = rate[2 + q] + own[4] * up - below[4] * down + q * gravity;
      out[4] += up * up;
      out[5] += up * (own[2 + q] - above[2 + q]);
    }
  }
  return 0;
}

static int weigh(N_Vector y, N_Vector weights, void *data) {
  EACH(y) AT(weights) = 1 / (tolerance * (fabs(AT(y)) + 1));
  return 0;
}

/* The multipliers have index two, so Newton's method must not wait for them. */
static int weighChain(N_Vector y, N_Vector weights, void *data) {
  weigh(y, weights, data);
  EACH(y) AT(weights) = j % 6 < 4 ? AT(weights) : 1e-3;
  return 0;
}

static int solveChainDae(N_Vector y, double stop, SUNContext context) {
  N_Vector rates = makeVector(4 * n, context);
  chain(0, y, rates, NULL);
  N_Vector all = makeVector(6 * n, context);
  N_Vector allRates = makeVector(6 * n, context);
  N_Vector isState = makeVector(6 * n, context);
  for (int k = 0; k < n; ++k) {
    for (int q = 0; q < 4; ++q) {
      NV_Ith_S(all, 6 * k + q) = NV_Ith_S(y, 4 * k + q);
      NV_Ith_S(allRates, 6 * k + q) = NV_Ith_S(rates, 4 * k + q);
      NV_Ith_S(isState, 6 * k + q) = 1;
    }
    NV_Ith_S(all, 6 * k + 4) = work[3 * (n + 1) + k];
  }
  void *ida = IDACreate(context);
  IDAInit(ida, chainResidual, 0, all, allRates);
  IDAWFtolerances(ida, weighChain);
  SUNMatrix matrix = SUNBandMatrix(6 * n, 11, 11, context);
  IDASetLinearSolver(ida, SUNLinSol_Band(all, matrix, context), matrix);
  IDASetId(ida, isState);
  IDASetSuppressAlg(ida, SUNTRUE);
  IDASetMaxNumSteps(ida, 1000000);
  int status = IDASolve(ida, stop, &stop, all, allRates, IDA_NORMAL);
  for (int k = 0; k < 4 * n; ++k)
    NV_Ith_S(y, k) = NV_Ith_S(all, k / 4 * 6 + k % 4);
  return status;
}

static int solveOde(const char *method, CVRhsFn rates, N_Vector y, double stop,
                    SUNContext context) {
  if (!strcmp(method, "rk45")) {
    void *erk = ERKStepCreate(rates, 0, y, context);
    ERKStepSetTableNum(erk, ARKODE_DORMAND_PRINCE_7_4_5);
    ERKStepWFtolerances(erk, weigh);
    ERKStepSetSafetyFactor(erk, 0.9);
    ERKStepSetMaxNumSteps(erk, -1);
    ERKStepSetStopTime(erk, stop);
    return ERKStepEvolve(erk, stop, y, &stop, ARK_NORMAL);
  }
  int isAdams = !strcmp(method, "adams");
  void *cvode = CVodeCreate(isAdams ? CV_ADAMS : CV_BDF, context);
  CVodeInit(cvode, rates, 0, y);
  CVodeWFtolerances(cvode, weigh);
  CVodeSetMaxNumSteps(cvode, -1);
  if (isAdams) {
    CVodeSetNonlinearSolver(cvode, SUNNonlinSol_FixedPoint(y, 0, context));
  } else if (rates == vanDerPol) {
    SUNMatrix matrix = SUNDenseMatrix(2, 2, context);
    CVodeSetLinearSolver(cvode, SUNLinSol_Dense(y, matrix, context), matrix);
    CVodeSetJacFn(cvode, vanDerPolJacobian);
  } else {
    /* The diagonal is nearly constant, so it would precondition nothing. */
    CVodeSetLinearSolver(cvode, SUNLinSol_SPGMR(y, SUN_PREC_NONE, 20, context),
                         NULL);
  }
  return CVode(cvode, stop, y, &stop, CV_NORMAL);
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

int main(int argc, char **argv) {
  if (argc != 5)
    return 2;
  const char *problem = argv[1], *method = argv[3];
  n = atoi(argv[2]);
  tolerance = atof(argv[4]);
  double began = now();
  SUNContext context;
  SUNContext_Create(NULL, &context);
  work = calloc(4 * (size_t)(n + 1), sizeof(double));
  N_Vector y;
  int status;
  if (!strcmp(problem, "vanderpol")) {
    y = makeVector(2, context);
    NV_Ith_S(y, 0) = 2;
    status = solveOde(method, vanDerPol, y, 10000, context);
  } else if (!strcmp(problem, "pleiades")) {
    static const double start[4][7] = {{3, 3, -1, -3, 2, -2, 2},
                                       {3, -3, 2, 0, 0, -4, 4},
                                       {0, 0, 0, 0, 0, 1.75, -1.5},
                                       {0, 0, 0, -1.25, 1, 0, 0}};
    y = makeVector(28, context);
    memcpy(NV_DATA_S(y), start, sizeof start);
    status = solveOde(method, pleiades, y, 3, context);
  } else if (!strcmp(problem, "heat")) {
    y = makeVector(n * n * n, context);
    for (int k = 0; k < n; ++k)
      work[n + k] = 1;
    status = solveOde(method, heat, y, 10, context);
  } else {
    y = makeVector(4 * n, context);
    for (int k = 0; k < n; ++k) {
      NV_Ith_S(y, 4 * k) = (k + 1.0) / n * sin(0.3);
      NV_Ith_S(y, 4 * k + 1) = -(k + 1.0) / n * cos(0.3);
    }
    status = strcmp(method, "ida") ? solveOde(method, chain, y, 1, context)
                                   : solveChainDae(y, 1, context);
  }
  printf("%.9g", now() - began);
  EACH(y) printf(" %.17g", AT(y));
  printf("\n");
  return status < 0;
}
