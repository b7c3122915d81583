/* Threads that share a model and a solution get exactly what one thread gets. */
#include <pthread.h>
#include <string.h>

#include "check.h"

enum { kThreads = 4, kRounds = 3, kModes = 3 };

typedef struct {
  double spectrum[kModes], table[kModes], n_s;
} Results;

static mmc_model* model;
static mmc_solution* shared;
static Results expected;

static Results compute(const mmc_solution* solution) {
  const double k[kModes] = {1e-4, 0.002, 0.3};
  Results results;
  CHECK_OK(mmc_table(solution, "P_R", kModes, k, results.table));
  CHECK_OK(mmc_spectrum(solution, "P_S", kModes, k, results.spectrum));
  CHECK_OK(mmc_observable(solution, "n_s", &results.n_s));
  return results;
}

static void compare(const mmc_solution* solution) {
  const Results results = compute(solution);
  CHECK(results.n_s == expected.n_s);
  for (int i = 0; i < kModes; ++i) {
    CHECK(results.spectrum[i] == expected.spectrum[i]);
    CHECK(results.table[i] == expected.table[i]);
  }
}

static void* work(void* wrong_name) {
  double value = 0;
  CHECK(mmc_last_reason() == MMC_REASON_NONE && mmc_last_error()[0] == '\0');
  CHECK(mmc_observable(shared, wrong_name, &value) == MMC_INVALID);
  for (int round = 0; round < kRounds; ++round) {
    mmc_solution* own = NULL;
    compare(shared);
    CHECK_OK(mmc_solve(model, &own));
    compare(own);
    mmc_solution_free(own);
  }
  CHECK(strstr(mmc_last_error(), wrong_name) != NULL);
  return NULL;
}

int main(void) {
  char wrong_names[kThreads][8] = {"wrong_1", "wrong_2", "wrong_3", "wrong_4"};
  pthread_t threads[kThreads];
  mmc_solution* alone = NULL;
  CHECK_OK(mmc_model_from_yaml(
      "{fields: [a, b], potential: 1e-12 * a^2 + 5e-12 * b^2, initial: {phi: [15, 9]}}", &model));
  CHECK_OK(mmc_solve(model, &alone));
  expected = compute(alone);

  CHECK_OK(mmc_model_set_threads(model, 2));
  CHECK_OK(mmc_solve(model, &shared));
  for (int i = 0; i < kThreads; ++i)
    CHECK(!pthread_create(&threads[i], NULL, work, wrong_names[i]));
  for (int i = 0; i < kThreads; ++i) CHECK(!pthread_join(threads[i], NULL));
  CHECK(mmc_last_reason() == MMC_REASON_NONE);

  mmc_solution_free(alone);
  mmc_solution_free(shared);
  mmc_model_free(model);
  return 0;
}
