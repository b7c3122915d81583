// The smooth switch that starts the in-in integral, in place of the usual rotation of time into the
// complex plane: equation (6) of docs/bispectrum.md. Its variable is the depth K |tau|, where K is
// the sum of a triangle's sides and tau the conformal time.
#pragma once

#include <complex>

#include "libmmc/modes/coefficient_table.h"
#include "libmmc/modes/excitations.h"

namespace mmc {

// erfc((depth - centre) / width) / 2.
struct Taper {
  double centre = 0;
  double width = 0;
  double reach = 0;  // further than this from the centre, it counts as 0 or 1
  // Errors count in full only after this depth. Before it, they oscillate and cancel.
  double quiet_depth = 0;
  // By how many e-folds inflation would have to start earlier for it to lie where it should.
  double missing_efolds = 0;

  [[nodiscard]] double first_depth() const { return centre + reach; }
  [[nodiscard]] double last_depth() const { return centre - reach; }

  // Returns the sum of the tapered terms. Adds to `leak` their sums under the first two derivatives
  // of the taper, in units of its width, which bound how much the result depends on where it lies.
  double apply(const Batch& depth, const Batch& terms, std::complex<double>& leak) const;
};

// Lays a taper before all that can excite a triangle. `sum` is K over aH at the end of the table.
// It leaves `accuracy` of an oscillation whose frequency in depth is 1 / `stretch`.
Taper place_taper(CoefficientTable& table, const Excitations& excitations, double sum,
                  double accuracy, double stretch, Budget& budget);

// -tau aH, with aH at the end of the table.
Batch conformal_distance(const CoefficientTable& table, const Segment& segment,
                         const Batch& efolds);

}  // namespace mmc
