/* A host's locale changes neither how numbers are read nor how they are written. */
#include <locale.h>
#include <math.h>
#include <string.h>

#include "check.h"

static const char* const text =
    "{fields: 1, potential: V0 * exp(-0.5 * slope * phi) * one(phi),"
    " parameters: {V0: 1.5e-9, slope: 0.4}, initial: {phi: [0.25]}, end: {when: phi > 16.5},"
    " tables: {one: {x: [-10.5, 0.5, 10.5, 20.5, 30.5, 40.5], y: [1.5, 1.5, 1.5, 1.5, 1.5, 1.5]}}}";

static void check_model(const mmc_model* model) {
  mmc_solution* solution = NULL;
  double value = 0;
  CHECK_OK(mmc_model_get(model, "V0", &value));
  CHECK(value == 1.5e-9);
  CHECK_OK(mmc_solve(model, &solution));
  CHECK_OK(mmc_observable(solution, "N_total", &value));
  /* On the attractor dphi/dN = 0.2 exactly. Results are promised to 1e-4. */
  CHECK(fabs(value / (16.25 / 0.2) - 1) < 1e-4);
  mmc_solution_free(solution);
}

/* NOLINTBEGIN(concurrency-mt-unsafe): the program has one thread. */
int main(void) {
  mmc_model *model = NULL, *again = NULL;
  const char* written = NULL;
  CHECK(setlocale(LC_ALL, "") != NULL);
  CHECK(strcmp(localeconv()->decimal_point, ",") == 0);

  CHECK_OK(mmc_model_from_yaml(text, &model));
  check_model(model);
  CHECK_OK(mmc_model_text(model, &written));
  CHECK_OK(mmc_model_from_yaml(written, &again));
  check_model(again);
  CHECK(mmc_model_set_tolerance(model, -0.5) == MMC_INVALID);
  CHECK(strstr(mmc_last_error(), "0,5") == NULL);

  CHECK(strcmp(localeconv()->decimal_point, ",") == 0);
  mmc_model_free(model);
  mmc_model_free(again);
  return 0;
}
/* NOLINTEND(concurrency-mt-unsafe) */
