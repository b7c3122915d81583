#include <mmc.h>
#include <stdio.h>

static const char* const power_law =
    "fields: 1\n"
    "potential: V0 * exp(-slope * phi)\n"
    "parameters: {V0: 1.0e-9, slope: 0.1}\n"
    "initial: {phi: [0]}\n"
    "end: {when: phi > 16}\n";

int main(void) {
  const double k[3] = {0.002, 0.05, 1.0}; /* 1/Mpc */
  double power[3], n_s, r;
  mmc_model* model = NULL;
  mmc_solution* solution = NULL;

  int status = mmc_model_from_yaml(power_law, &model);
  if (status == MMC_OK) status = mmc_model_set(model, "slope", 0.2);
  if (status == MMC_OK) status = mmc_solve(model, &solution);
  if (status == MMC_OK) status = mmc_observable(solution, "n_s", &n_s);
  if (status == MMC_OK) status = mmc_observable(solution, "r", &r);
  if (status == MMC_OK) status = mmc_spectrum(solution, "P_R", 3, k, power);

  if (status == MMC_OK) {
    printf("n_s = %.6f\nr = %.6f\n", n_s, r);
    for (int i = 0; i < 3; ++i) printf("P_R(%g) = %.6e\n", k[i], power[i]);
  } else {
    fprintf(stderr, "%s: %s\n", mmc_reason_name(mmc_last_reason()), mmc_last_error());
  }
  mmc_solution_free(solution);
  mmc_model_free(model);
  return status;
}
