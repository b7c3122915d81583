/* A caller's potential and interrupt, both when they work and when they do not. */
#include <math.h>

#include "check.h"

#define REST "fields: [a, b], initial: {phi: [15, 9]}"

typedef enum { kNone, kGradient, kHessian, kRefuses, kNotFinite } Fault;

/* V = 1e-12 (a^2 + 5 b^2 + 0.01 a^2 b^2). The last two faults begin once a is below 10. */
static int potential(size_t n, const double* phi, double* value, double* gradient, double* hessian,
                     void* user) {
  const Fault fault = *(const Fault*)user;
  const double a = phi[0], b = phi[1], scale = 1e-12;
  CHECK(n == 2);
  if (fault == kRefuses && a < 10) return 1;
  *value = fault == kNotFinite && a < 10 ? NAN : scale * (a * a + 5 * b * b + 0.01 * a * a * b * b);
  gradient[0] = scale * (2 * a + 0.02 * a * b * b);
  gradient[1] = scale * (10 * b + 0.02 * a * a * b) * (fault == kGradient ? 1.01 : 1);
  if (!hessian) return 0;
  hessian[0] = scale * (2 + 0.02 * b * b);
  hessian[1] = hessian[2] = fault == kHessian ? 0 : scale * 0.04 * a * b;
  hessian[3] = scale * (10 + 0.02 * a * a);
  return 0;
}

static int outcome(Fault fault, const char* name, double* out) {
  mmc_model* model = NULL;
  mmc_solution* solution = NULL;
  int status = mmc_model_from_callback("{" REST "}", potential, &fault, &model);
  if (status == MMC_OK) status = mmc_solve(model, &solution);
  mmc_model_free(model);
  if (status == MMC_OK) status = mmc_observable(solution, name, out);
  mmc_solution_free(solution);
  return status;
}

static void agrees_with_the_formula(const mmc_model* formula, const char* name) {
  mmc_solution* solution = NULL;
  double expected = 0, found = 0;
  CHECK_OK(mmc_solve(formula, &solution));
  CHECK_OK(mmc_observable(solution, name, &expected));
  CHECK_OK(outcome(kNone, name, &found));
  CHECK(fabs(found / expected - 1) < 2e-4); /* each is promised to 1e-4 */
  mmc_solution_free(solution);
}

static void faults_are_reported(void) {
  double value = 0;
  CHECK(outcome(kGradient, "A_s", &value) == MMC_INVALID);
  CHECK(outcome(kHessian, "A_s", &value) == MMC_INVALID);
  CHECK(outcome(kRefuses, "A_s", &value) == MMC_FAILED);
  CHECK(mmc_last_reason() == MMC_REASON_CALLBACK);
  CHECK(outcome(kNotFinite, "A_s", &value) == MMC_REJECTED);
  CHECK(mmc_last_reason() == MMC_REASON_BAD_POTENTIAL);
  CHECK(value == 0);
}

static int interrupt(void* user) { return *(const int*)user; }

static void an_interrupt_stops_one_call(mmc_model* model) {
  enum { kModes = 20000 }; /* lasts far longer than the interval between polls */
  static double k[kModes], power[kModes];
  mmc_solution* solution = NULL;
  int stop = 0;
  for (int i = 0; i < kModes; ++i) k[i] = 1e-3 * (1 + i);
  CHECK_OK(mmc_model_set_interrupt(model, interrupt, &stop));
  CHECK_OK(mmc_solve(model, &solution));
  stop = 1;
  CHECK(mmc_spectrum(solution, "P_R", kModes, k, power) == MMC_FAILED);
  CHECK(mmc_last_reason() == MMC_REASON_INTERRUPTED && power[0] == 0);
  stop = 0;
  CHECK_OK(mmc_spectrum(solution, "P_R", 1, k, power));
  mmc_solution_free(solution);
}

typedef struct {
  mmc_solution* solution;
  int status;
} Reader;

static int read_and_stop(void* user) {
  Reader* reader = user;
  double n_s = 0;
  if (!reader->solution) return 0;
  reader->status = mmc_observable(reader->solution, "n_s", &n_s);
  return 1;
}

static void a_callback_cannot_enter_the_solution_at_work(mmc_model* model) {
  enum { kModes = 20000 };
  static double k[kModes], power[kModes];
  Reader reader = {NULL, MMC_OK};
  mmc_solution* solution = NULL;
  for (int i = 0; i < kModes; ++i) k[i] = 1e-3 * (1 + i);
  CHECK_OK(mmc_model_set_interrupt(model, read_and_stop, &reader));
  CHECK_OK(mmc_solve(model, &solution));
  reader.solution = solution;
  CHECK(mmc_spectrum(solution, "P_R", kModes, k, power) == MMC_FAILED);
  CHECK(reader.status == MMC_INVALID && mmc_last_reason() == MMC_REASON_INTERRUPTED);
  mmc_solution_free(solution);
}

int main(void) {
  mmc_model* formula = NULL;
  CHECK_OK(mmc_model_from_yaml("{" REST ", potential: 1e-12 * (a^2 + 5 * b^2 + 0.01 * a^2 * b^2)}",
                               &formula));
  agrees_with_the_formula(formula, "A_s");
  agrees_with_the_formula(formula, "n_s");
  agrees_with_the_formula(formula, "r");
  faults_are_reported();
  an_interrupt_stops_one_call(formula);
  a_callback_cannot_enter_the_solution_at_work(formula);
  mmc_model_free(formula);
  return 0;
}
