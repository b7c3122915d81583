#include "libmmc/background/integrate.h"

#include "libmmc/background/end_finder.h"

namespace mmc {

Trajectory integrate(const Setup& setup, const Course& course, const Accuracy& accuracy,
                     Budget& budget) {
  Stepping stepping(setup, course, accuracy, budget);
  return stepping.finish(EndFinder(setup, stepping, course.final_hubble).find());
}

}  // namespace mmc
