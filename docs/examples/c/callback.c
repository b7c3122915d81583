#include <math.h>
#include <mmc.h>
#include <stdio.h>

/* V = V0 exp(-slope phi), with the slope behind the user pointer. */
static int potential(size_t n, const double* phi, double* value, double* gradient, double* hessian,
                     void* user) {
  const double slope = *(const double*)user;
  if (n != 1) return 1;
  *value = 1.0e-9 * exp(-slope * phi[0]);
  gradient[0] = -slope * *value;
  if (hessian) hessian[0] = slope * slope * *value;
  return 0;
}

int main(void) {
  const char* rest = "{fields: 1, initial: {phi: [0]}, end: {when: phi > 16}}";
  double slope = 0.2, n_s, r;
  mmc_model* model = NULL;
  mmc_solution* solution = NULL;

  int status = mmc_model_from_callback(rest, potential, &slope, &model);
  if (status == MMC_OK) status = mmc_solve(model, &solution);
  if (status == MMC_OK) status = mmc_observable(solution, "n_s", &n_s);
  if (status == MMC_OK) status = mmc_observable(solution, "r", &r);

  if (status == MMC_OK) {
    printf("n_s = %.6f\nr = %.6f\n", n_s, r);
  } else {
    fprintf(stderr, "%s\n", mmc_last_error());
  }
  mmc_solution_free(solution);
  mmc_model_free(model);
  return status;
}
