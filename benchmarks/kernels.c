/* Prints the microseconds that one residual and Jacobian take: of a model from
 * daec, or with -DCASADI of the function `both` from peers.py. -DAPART calls
 * daec's two kernels in place of the combined one. */

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "dae/Runtime/Model.h"

enum { capacity = 1 << 20 };
static double x[capacity], p[capacity], residual[capacity], jacobian[capacity];

#ifdef CASADI
int both(const double **arguments, double **results, long long *integers,
         double *work, int memory);

static void prepare(void) {}

static void evaluate(double now) {
  const double *arguments[] = {&now, x};
  double *results[] = {residual, jacobian};
  both(arguments, results, NULL, p, 0);
}
#else
const dae_model *loadModel(void);
static const dae_model *model;

static void prepare(void) {
  model = loadModel();
  for (int k = 0; k < model->parameter_count; ++k)
    p[k] = model->parameter_values[k];
  model->derive_parameters(0, x, p, p);
}

static void evaluate(double now) {
#ifdef APART
  model->residual(now, x, p, residual);
  model->jacobian(now, x, p, jacobian);
#else
  model->residual_and_jacobian(now, x, p, jacobian);
#endif
}
#endif

int main(void) {
  enum { calls = 50 };
  prepare();
  for (int k = 0; k < capacity; ++k)
    x[k] = 0.1 + 0.001 * (k % 97);
  double best = 1e9;
  for (int round = 0; round < 1000; ++round) {
    clock_t began = clock();
    for (int k = 0; k < calls; ++k)
      evaluate(1e-3 * k);
    double each = 1e6 * (double)(clock() - began) / CLOCKS_PER_SEC / calls;
    best = each < best ? each : best;
  }
  printf("%g\n", best);
}
