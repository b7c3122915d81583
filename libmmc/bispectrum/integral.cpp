#include "libmmc/bispectrum/integral.h"

#include <algorithm>
#include <cmath>

#include "libmmc/numerics/batch_math.h"

namespace mmc {
namespace {

// Gauss's rule on 16 nodes integrates this many radians to 1e-8, and its error goes as their 32nd
// power.
constexpr double kPanelPhase = 26;
// A whole segment's couplings, and the taper, use up some of that.
constexpr double kSegmentPhase = 6;
constexpr double kTaperStretch = 1.2;
// A singular third derivative forces segments far shorter than this, in e-folds.
constexpr double kSuspectLength = 1e-2;

class Traversal {
 public:
  Traversal(CoefficientTable& table, Legs& legs, double accuracy, Budget& budget)
      : table_(table),
        legs_(legs),
        budget_(budget),
        accuracy_(accuracy),
        most_phase_(kPanelPhase * std::pow(accuracy / 1e-8, 1.0 / 32)),
        cost_(150 + 20 * (table.coupling_cost() + static_cast<double>(table.setup().fields()))) {}

  void run(std::span<TimeIntegral> integrals) {
    std::vector<TimeIntegral*> active;
    for (TimeIntegral& integral : integrals) active.push_back(&integral);
    for (const Segment* segment = &table_.segment(table_.end().efolds, true, budget_);;
         segment = &table_.before(*segment, budget_)) {
      visit(*segment, segment->early, segment->late, active);
      const double distance = conformal_distance(table_, *segment, filled(segment->early))[0];
      std::erase_if(active, [&](TimeIntegral* integral) {
        integral->start = segment->early;
        integral->frequency = segment->scalar_frequency / integral->taper.centre;
        return integral->triad->sum * distance >= integral->taper.first_depth();
      });
      if (active.empty() || segment->early <= table_.trajectory().start()) return;
    }
  }

 private:
  // NOLINTNEXTLINE(misc-no-recursion): each level halves a phase.
  void visit(const Segment& segment, double early, double late,
             std::span<TimeIntegral* const> integrals) {
    const double length = late - early;
    const Batch efolds = early + length * gauss().nodes;
    const Batch distance = conformal_distance(table_, segment, efolds);
    const double nearest = dot(gauss().at_end, distance);
    // Radians for each unit of K, at the rate of the panel's fastest part.
    const double span = largest_magnitude(gauss().differentiate * distance);
    const double spare = most_phase_ - kSegmentPhase * length / (segment.late - segment.early);
    bool is_sampled = false;
    std::vector<TimeIntegral*> finer;
    for (TimeIntegral* integral : integrals) {
      const double sum = integral->triad->sum;
      if (sum * nearest >= integral->taper.first_depth()) continue;
      const bool tapered = sum * distance[0] > integral->taper.last_depth();
      const double phase = sum * span * (tapered ? kTaperStretch : 1);
      if (phase <= spare && !std::exchange(is_sampled, true)) sample(efolds, length);
      // Heavy fields may oscillate in all three modes, unless their polynomials show otherwise.
      const double heavy_phase = 3 * segment.scalar_frequency * length;
      if (phase <= spare && (std::hypot(phase, heavy_phase) <= spare || is_smooth(*integral))) {
        add(*integral, sum * distance, tapered);
      } else {
        finer.push_back(integral);
      }
    }
    budget_.spend(200 + cost_ * static_cast<double>(integrals.size()));
    if (finer.empty()) return;
    const double middle = early + length / 2;
    if (!(early < middle && middle < late)) {
      throw Error(Reason::kTolerance,
                  "a feature lies too deep inside the horizon for the bispectrum to be followed");
    }
    visit(segment, middle, late, finer);
    visit(segment, early, middle, finer);
  }

  void sample(const Batch& efolds, double length) {
    legs_.move_to(efolds, length);
    weights_ = length * gauss().weights * legs_.panel().volume();
    if (length < kSuspectLength) legs_.panel().require_smooth(100 * accuracy_);
  }

  bool is_smooth(const TimeIntegral& integral) {
    return std::ranges::all_of(integral.triad->modes, [&](std::size_t mode) {
      return legs_.truncation(mode) <= accuracy_;
    });
  }

  void add(TimeIntegral& integral, const Batch& depth, bool tapered) {
    const Triad& triad = *integral.triad;
    evaluate_vertex(legs_.of(triad), triad.angles, vertex_);
    integral.work += cost_;
    const Batch weights = triad.factor * weights_;
    integral.result.value +=
        tapered ? integral.taper.apply(depth, weights * vertex_.value[1], integral.leak)
                : dot(weights, vertex_.value[1]);
    if (depth[0] > integral.taper.quiet_depth) {
      for (std::size_t j = 0; j < kNodes; ++j) {
        vertex_.size[j] = depth[j] > integral.taper.quiet_depth ? 0 : vertex_.size[j];
      }
    }
    integral.result.size += std::abs(dot(weights, vertex_.size));
  }

  CoefficientTable& table_;
  Legs& legs_;
  Budget& budget_;
  double accuracy_;
  double most_phase_;
  double cost_;  // of one vertex
  Batch weights_{};
  Vertex vertex_{};
};

}  // namespace

Triad::Triad(const std::array<std::size_t, 3>& places, std::span<const ZetaMode> all)
    : modes(places),
      angles({all[places[0]].k, all[places[1]].k, all[places[2]].k}),
      sum(all[places[0]].k + all[places[1]].k + all[places[2]].k) {
  double total = 0;
  for (const std::size_t mode : modes) total += 1 / all[mode].weight;
  for (std::size_t i = 0; i < 3; ++i) shares[i] = 5.0 / 6 / all[modes[i]].weight / total;
  factor = -5.0 / 6 / total;
}

Legs::Legs(Panel& panel, std::span<ZetaMode> modes, Budget& budget)
    : panel_(panel), modes_(modes), budget_(budget), slots_(modes.size()) {}

void Legs::move_to(const Batch& efolds, double duration) {
  panel_.move_to(efolds, duration);
  earliest_ = std::ranges::min(efolds);
  ++visit_;
}

const Leg& Legs::leg(std::size_t mode, bool with_third_derivative) {
  Slot& slot = slots_[mode];
  if (slot.visit != visit_) {
    DenseMode& dense = modes_[mode].dense;
    if (earliest_ < dense.start()) dense.extend_to(earliest_, budget_);
    panel_.fill(modes_[mode], slot.leg);
    budget_.spend(500 * static_cast<double>(slot.leg.u[0].size()));
    slot.visit = visit_;
    slot.has_third_derivative = false;
    slot.truncation = -1;
  }
  if (with_third_derivative && !slot.has_third_derivative) {
    panel_.add_third_derivative(slot.leg);
    budget_.spend(100 * static_cast<double>(slot.leg.third[0].entries.size()));
    slot.has_third_derivative = true;
  }
  return slot.leg;
}

std::array<const Leg*, 3> Legs::of(const Triad& triad) {
  const bool curved = panel_.is_curved();
  return {&leg(triad.modes[0], true), &leg(triad.modes[1], curved), &leg(triad.modes[2], curved)};
}

double Legs::truncation(std::size_t mode) {
  const Leg& filled_leg = leg(mode);
  double& result = slots_[mode].truncation;
  for (std::size_t part = 0; part < 2 && (part == 1 || result < 0); ++part) {
    // The imaginary part falls as 1 / a^3 H, which is smooth, and is taken out.
    const Batch scale = part == 0 ? filled(1) : panel_.volume();
    double size = 0;
    double error = 0;
    for (std::size_t i = 0; i < filled_leg.u[part].size(); ++i) {
      const auto& lowered = panel_.is_curved() ? filled_leg.lowered_u : filled_leg.u;
      const Batch upper = scale * filled_leg.u[part][i];
      const Batch lower = scale * lowered[part][i];
      size += std::abs(dot(upper, lower)) / kNodes;
      const double upper_error = tail(upper);
      error += upper_error * (panel_.is_curved() ? tail(lower) : upper_error);
    }
    result = std::max(result, std::sqrt(error / size));
  }
  return result;
}

void integrate_over_time(CoefficientTable& table, Legs& legs, std::span<TimeIntegral> integrals,
                         double accuracy, Budget& budget) {
  Traversal(table, legs, accuracy, budget).run(integrals);
}

}  // namespace mmc
