/* Debian's SUNDIALS is built without optimisation. daec brings its own loops
 * for that reason, so a fair opponent does too. */

#ifndef DAE_BENCHMARKS_INTEGRATION_VECTORS_H
#define DAE_BENCHMARKS_INTEGRATION_VECTORS_H

#include <math.h>
#include <nvector/nvector_serial.h>

#define EACH(vector)                                                           \
  _Pragma("GCC ivdep") for (sunindextype j = 0, size = NV_LENGTH_S(vector);    \
                            j < size; ++j)
#define AT(vector) NV_DATA_S(vector)[j]

static void linearSum(double a, N_Vector x, double b, N_Vector y, N_Vector z) {
  EACH(z) AT(z) = a * AT(x) + b * AT(y);
}
static void scale(double a, N_Vector x, N_Vector z) {
  EACH(z) AT(z) = a * AT(x);
}
static void fill(double a, N_Vector z) { EACH(z) AT(z) = a; }
static void multiply(N_Vector x, N_Vector y, N_Vector z) {
  EACH(z) AT(z) = AT(x) * AT(y);
}
static void divide(N_Vector x, N_Vector y, N_Vector z) {
  EACH(z) AT(z) = AT(x) / AT(y);
}
static double dot(N_Vector x, N_Vector y) {
  double sum = 0;
  EACH(x) sum += AT(x) * AT(y);
  return sum;
}
static double norm(N_Vector x, N_Vector w) {
  double sum = 0;
  EACH(x) sum += AT(x) * AT(w) * AT(x) * AT(w);
  return sqrt(sum / (double)NV_LENGTH_S(x));
}
static int combine(int count, double *a, N_Vector *x, N_Vector z) {
  if (count == 1)
    scale(a[0], x[0], z);
  else
    linearSum(a[0], x[0], a[1], x[1], z);
  int k = 2;
  for (; k + 1 < count; k += 2) {
    double first = a[k], second = a[k + 1];
    EACH(z) AT(z) += first * AT(x[k]) + second * AT(x[k + 1]);
  }
  if (k < count)
    linearSum(1, z, a[k], x[k], z);
  return 0;
}

static N_Vector makeVector(int size, SUNContext context) {
  N_Vector vector = N_VNew_Serial(size, context);
  vector->ops->nvlinearsum = linearSum;
  vector->ops->nvscale = scale;
  vector->ops->nvconst = fill;
  vector->ops->nvprod = multiply;
  vector->ops->nvdiv = divide;
  vector->ops->nvdotprod = dot;
  vector->ops->nvwrmsnorm = norm;
  vector->ops->nvlinearcombination = combine;
  fill(0, vector);
  return vector;
}

#endif /* DAE_BENCHMARKS_INTEGRATION_VECTORS_H */
