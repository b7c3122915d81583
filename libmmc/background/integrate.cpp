#include "libmmc/background/integrate.h"

#include "libmmc/background/end_finder.h"

namespace mmc {

Trajectory integrate(const Setup& setup, const Course& course, const Accuracy& accuracy,
                     Budget& budget) {
  constexpr double kAllowance = 3e9;
  const Budget::Task task(budget, "the background", kAllowance * setup.precision.work);
  Stepping stepping(setup, course.start, course.state, accuracy, budget);
  return stepping.finish(EndFinder(setup, stepping, course.final_hubble).find());
}

}  // namespace mmc
