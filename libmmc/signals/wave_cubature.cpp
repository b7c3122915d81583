#include "libmmc/signals/wave_cubature.h"

#include <algorithm>
#include <cstdint>
#include <vector>

namespace mmc {
namespace {

// On these, and on their halves, the rules integrate the kernel itself to 1e-6.
constexpr std::array kFirstEdges{1.0, kResonance - 0.2, kResonance, kResonance + 0.2, 2.5, 5.0};
// Gauss's 8 nodes integrate a sine of 12 radians as well as quintics fit a quarter of it, and the
// two sources' phases add. Beside the resonance the rule has half the degree, and a third the
// reach.
constexpr double kIntervalsPerCell = 2;
constexpr double kResonanceStretch = 3;
// A corner this small holds 1e-32 of the kernel, and rounding would spoil its cells.
constexpr double kSmallestCorner = 1e-8;
constexpr double kWorkPerCell = 1000;

struct Region {
  enum class Kind : std::uint8_t {
    kTail,     // the cell and all larger s
    kCorner,   // it reaches v = 0, and so holds endless octaves
    kBounded,  // `error` bounds its whole value
    kIntegrated
  };
  Kind kind;
  Cell cell;
  double error;
  CellIntegral integral{};

  bool operator<(const Region& other) const { return error < other.error; }
};

// Stands for P_R at scales that have not been surveyed. Above 1 perturbation theory has failed, but
// a spectrum that comes near to that is still followed.
double unsurveyed_power(double nearest) { return std::max(1.0, 100 * nearest); }

double stretched_width(const Cell& cell) {
  return (cell.s_high - cell.s_low) * (cell.touches_resonance() ? kResonanceStretch : 1);
}

std::array<Cell, 2> halves_of(const Cell& cell) {
  std::array halves{cell, cell};
  if (stretched_width(cell) > cell.d_high - cell.d_low) {
    halves[0].s_high = halves[1].s_low = (cell.s_low + cell.s_high) / 2;
  } else {
    halves[0].d_high = halves[1].d_low = (cell.d_low + cell.d_high) / 2;
  }
  return halves;
}

class WaveCubature {
 public:
  WaveCubature(OctaveTable& power, double x, ValidModes valid, Budget& budget)
      : power_(power), x_(x), valid_(valid), budget_(budget) {
    for (std::size_t i = 0; i + 2 < kFirstEdges.size(); ++i) {
      add_bounded({kFirstEdges[i], kFirstEdges[i + 1], 0, 1});
    }
    add_tail({kFirstEdges[4], kFirstEdges[5], 0, 1});
  }

  CellIntegral integrate(double error) {
    while (regions_.front().error > error * value_) {
      refine_worst();
    }
    // The first errors were so much larger that rounding has spoilt their running sum.
    error_ = 0;
    for (const Region& region : regions_) {
      error_ += region.error;
    }
    while (error_ > error * value_) {
      refine_worst();
    }
    CellIntegral sum;
    for (const Region& region : regions_) {
      sum.value += region.integral.value;
      sum.kernel += region.integral.kernel;
      sum.below += region.integral.below;
      sum.above += region.integral.above;
    }
    return sum;
  }

 private:
  void refine_worst() {
    budget_.spend(kWorkPerCell);
    std::pop_heap(regions_.begin(), regions_.end());
    const Region worst = regions_.back();
    regions_.pop_back();
    error_ -= worst.error;
    value_ -= worst.integral.value;
    if (worst.kind == Region::Kind::kTail) {
      add_bounded(worst.cell);
      add_tail({worst.cell.s_high, 2 * worst.cell.s_high, 0, 1});
    } else if (worst.kind == Region::Kind::kBounded) {
      add_integrated(worst.cell);
    } else {
      for (const Cell& half : halves_of(worst.cell)) {
        worst.kind == Region::Kind::kCorner ? add_bounded(half) : add_integrated(half);
      }
    }
  }

  void add(const Region& region) {
    error_ += region.error;
    value_ += region.integral.value;
    regions_.push_back(region);
    std::push_heap(regions_.begin(), regions_.end());
  }

  // Each doubling of s holds under half as much of the kernel as the one before.
  void add_tail(const Cell& cell) {
    const double x = x_ * cell.v_low();
    const double nearest = power_.largest(x, x, budget_);
    const double largest = x < 1 ? unsurveyed_power(nearest) : nearest;
    add({Region::Kind::kTail, cell, 2 * kernel_bound(cell) * largest * largest});
  }

  void add_bounded(const Cell& cell) {
    const double bound =
        kernel_bound(cell) * power_.largest(x_ * cell.u_low(), x_ * cell.u_high(), budget_);
    if (cell.v_low() > 0) {
      const double lower = power_.largest(x_ * cell.v_low(), x_ * cell.v_high(), budget_);
      add({Region::Kind::kBounded, cell, bound * lower});
    } else if (cell.v_high() > kSmallestCorner) {
      const double nearest = power_.largest(x_ * cell.v_high(), x_ * cell.v_high(), budget_);
      add({Region::Kind::kCorner, cell, bound * unsurveyed_power(nearest)});
    }
  }

  void add_integrated(const Cell& cell) {
    // Along either side, each source's k changes by half of that side.
    const double side = std::max(stretched_width(cell), cell.d_high - cell.d_low);
    const double interval = x_ * side / 2 / kIntervalsPerCell;
    const PowerBounds u = power_.tabulate(x_ * cell.u_low(), x_ * cell.u_high(), interval, budget_);
    const PowerBounds v = power_.tabulate(x_ * cell.v_low(), x_ * cell.v_high(), interval, budget_);
    const CellIntegral integral = integrate_cell(cell, x_, power_, valid_);
    const double error = std::abs(integral.kernel) * (u.ripple * v.largest + u.largest * v.ripple);
    add({Region::Kind::kIntegrated, cell, error, integral});
  }

  OctaveTable& power_;
  double x_;
  ValidModes valid_;
  Budget& budget_;
  std::vector<Region> regions_;  // a heap, with the largest error first
  double value_ = 0;
  double error_ = 0;
};

}  // namespace

CellIntegral integrate_waves(OctaveTable& power, double x, ValidModes valid, double error,
                             Budget& budget) {
  return WaveCubature(power, x, valid, budget).integrate(error);
}

}  // namespace mmc
