// What the C API's opaque handles hold.
#pragma once

#include <memory>

#include "guard.h"
#include "libmmc/compile/model.h"
#include "libmmc/ensemble/priors.h"
#include "libmmc/observables/catalogue.h"
#include "libmmc/observables/solution.h"
#include "libmmc/support/frame.h"
#include "mmc.h"

struct mmc_model {
  mmc::Model model;
  std::shared_ptr<const mmc::Priors> priors;
  std::shared_ptr<const mmc::ResultNames> names;
  mmc::Execution execution;
};

// A solution locks its own caches, so a const handle may fill them.
struct mmc_solution {
  std::unique_ptr<mmc::Solution> solution;
};

struct mmc_frame {
  mmc::Frame frame;
};

namespace mmc::capi {

// The solution of a handle, which the guarded call that asks for it is then at work on.
inline Solution& unwrap(const mmc_solution* solution) {
  CallScope::work_on(&required(solution, "solution"));
  return *solution->solution;
}

}  // namespace mmc::capi
