// Carries many modes through the same stretch of time for the price of a few.
//
// Over a short span of conformal time, the matrix that takes z and z' from one end to the other is
// a polynomial in k^2: equation (25) of docs/method.md. Once sixteen modes have given it, any other
// crosses the span in one product, however often the background oscillates there. The spans are
// e-folds counted from the end, and their halves, so no result depends on who asks. Safe to share
// among threads.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "libmmc/modes/propagator.h"

namespace mmc {

// A product costs 4 n^2 and a step about 40 n, so with more fields the matrices do not repay their
// 32 n solutions.
inline constexpr std::size_t kMostTransferFields = 4;

class TransferMatrices {
 public:
  TransferMatrices(CoefficientTable& table, Sector sector);

  // False for many fields, and for a tolerance that the matrices cannot hold.
  static bool can_serve(const CoefficientTable& table, Sector sector);

  // As Propagator::advance, backwards and for one order. `own` takes the steps that no span covers.
  void advance(AdjointSolutions& solutions, double ln_k, double from, double to, Propagator& own,
               Budget& budget);

 private:
  struct Span {
    double late = 0;
    double early = 0;
    std::size_t segments = 0;   // that it overlaps; 0 until it is measured
    bool heavy = false;         // implicit steps are cheaper here
    std::int64_t level = 0;     // its matrix holds up to ln k = level * kLevelSpacing
    std::vector<Batch> matrix;  // by columns, at the nodes in k^2; empty until it is needed
    std::unique_ptr<std::array<Span, 2>> halves;  // the later first

    std::array<Span, 2>& split();
  };
  struct Route;

  void plan(Span& span, Route& route);
  void measure(Span& span, Route& route) const;
  void build(Span& span, Route& route);
  void solve(Span& span, Route& route) const;

  CoefficientTable& table_;
  ModeOptions options_;
  std::size_t size_;  // 2 n
  double ln_phase_;   // the most that k may turn in a span
  std::mutex mutex_;
  std::map<double, Span> efolds_;
};

}  // namespace mmc
