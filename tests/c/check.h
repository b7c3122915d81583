/* The assertion of the C test programs. */
#ifndef MMC_TESTS_CHECK_H
#define MMC_TESTS_CHECK_H

#include <mmc.h>
#include <stdio.h>
#include <stdlib.h>

#define CHECK(condition) check((condition), #condition, __LINE__)
#define CHECK_OK(call) CHECK((call) == MMC_OK)

static inline void check(int holds, const char* condition, int line) {
  if (holds) return;
  fprintf(stderr, "line %d: %s\nlatest error: %s\n", line, condition, mmc_last_error());
  _Exit(1);
}

#endif
