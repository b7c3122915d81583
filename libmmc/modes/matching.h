// The matching conditions of a kink or a jump, for solutions y = m Q in the transported frame.
// For one field they are equation (18) of docs/method.md.
#pragma once

#include <span>
#include <vector>

#include "libmmc/background/event.h"
#include "libmmc/modes/adjoint_solutions.h"
#include "libmmc/modes/local_frame.h"

namespace mmc {

class Matching {
 public:
  // The junctions are those of one time, in order. `later_axes` is the frame just after them.
  Matching(std::vector<Junction> junctions, bool jumps, Vector later_axes);

  void cross(AdjointSolutions& solutions, Sector sector, bool backwards) const;

  [[nodiscard]] const Vector& earlier_axes() const { return earlier_.axes(); }

 private:
  std::vector<Junction> junctions_;
  LocalFrame later_;
  LocalFrame earlier_;
};

}  // namespace mmc
