// Spreads independent jobs over threads that live for one call, so that a host may fork.
#pragma once

#include <cstddef>
#include <functional>

#include "libmmc/support/budget.h"

namespace mmc {

// How a caller lets a calculation run. No result depends on it.
struct Execution {
  int threads = 1;
  Interrupt interrupt;
};

using Job = std::function<void(std::size_t index)>;

// Runs jobs 0 to count - 1. Each thread calls `make_job` once, to set up its scratch space; the
// calling thread gets `budget`. If jobs throw, the lowest one's exception is rethrown, as on one
// thread.
void run_jobs(std::size_t count, int threads, Budget& budget,
              const std::function<Job(Budget&)>& make_job);

}  // namespace mmc
