#include "libmmc/background/start_search.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "libmmc/background/integrate.h"
#include "libmmc/background/rounding_check.h"
#include "libmmc/background/slope_survey.h"
#include "libmmc/background/start.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

// Of each step. It places a start to about 1e-5 e-folds, which only N_total feels.
constexpr double kTrialTolerance = 1e-7;
// These bound the search on a potential with endless ripples.
constexpr int kMostTrials = 16;
constexpr std::size_t kMostListed = 4;
constexpr double kLeastPotential = 1e-250;  // a runaway that has come this far will underflow

// A rough solution from high on a slope.
struct Trial {
  const Slope* slope;
  double proposed;  // the value of phi from which it ran
  double efolds;    // from `start` to `end`
  BackgroundState start;
  BackgroundState end;
};

bool agree(double a, double b) { return std::abs(a - b) < 1e-3 * std::abs(a); }  // as trials can

// Mirror images, and the periods of an axion.
bool are_equivalent(const Trial& a, const Trial& b) {
  return agree(a.start.potential, b.start.potential) && agree(a.end.potential, b.end.potential) &&
         agree(a.start.epsilon, b.start.epsilon) && agree(a.end.epsilon, b.end.epsilon);
}

bool passes(const Trial& trial, double phi) {
  return (trial.proposed - phi) * (trial.end.phi[0] - phi) <= 0;
}

// The shortest number that lies well inside the part of its slope that the trial used.
std::string value_for_near(const Trial& trial) {
  const double bottom = trial.slope->points.front().phi;
  const double low = passes(trial, bottom) ? bottom : trial.end.phi[0];
  const double middle = std::midpoint(low, trial.proposed);
  int digits = 1;
  while (digits < 17 && std::abs(to_number(to_text(middle, digits)).value_or(0) - middle) >
                            std::abs(trial.proposed - low) / 4) {
    ++digits;
  }
  return to_text(to_number(to_text(middle, digits)).value_or(middle), std::max(digits, 6));
}

class StartSearch {
 public:
  StartSearch(const Setup& setup, Budget& budget)
      : setup_(setup), budget_(budget), survey_(setup, budget), wanted_(generous_efolds(setup)) {
    // A trial that outlasts its proposal tenfold is stuck.
    trial_setup_.precision.max_efolds = std::min(setup.precision.max_efolds, 10 * wanted_);
  }

  Trial run() {
    if (setup_.initial.near) return run_near(*setup_.initial.near);
    for (const Slope& slope : survey_.slopes()) {
      if (std::max(slope.points.front().phi, slope.points.back().phi) <= 0) continue;
      if (!try_slope(slope) || found_.size() > kMostListed) break;
    }
    if (found_.size() > 1) refuse_several();
    return found_.empty() ? longest_or_reject("at positive field values") : found_.front();
  }

 private:
  Trial run_near(double near) {
    const std::vector<Slope>& slopes = survey_.slopes();
    const auto distance = [&](const Slope& slope) { return slope.distance_to(near); };
    const auto home = std::ranges::min_element(slopes, {}, distance);
    // A field may also come over a small hill from the next slope above.
    for (const Slope& slope : slopes) {
      const int hills = (home->hillside - slope.hillside) * home->direction();
      if (slope.direction() == home->direction() && hills >= 0 && hills <= 2) try_slope(slope);
    }
    std::erase_if(found_, [&](const Trial& trial) {
      return trial.slope->hillside != home->hillside && !passes(trial, near);
    });
    if (shorter_ && shorter_->slope->hillside != home->hillside) shorter_.reset();
    if (found_.empty()) return longest_or_reject("at initial.near = " + to_text(near));
    return std::ranges::min(found_, {}, [&](const Trial& trial) {
      if (passes(trial, near)) return 0.0;
      return std::min(std::abs(trial.proposed - near), std::abs(trial.end.phi[0] - near));
    });
  }

  // False if the slope repeats an earlier one, and so would those beyond it.
  bool try_slope(const Slope& slope) {
    const std::optional<SlopePoint> foot = survey_.foot(slope);
    if (!foot) return true;
    SlopePoint top = *foot;
    std::optional<Trial> best;
    // Slow roll counts to a few per cent. If it has missed a steep step, the climb goes on.
    for (int round = 0; round < 3 && trials_ < kMostTrials; ++round) {
      const double climbed = survey_.climb(slope, top, 1.1 * wanted_);
      if (round > 0 ? climbed < 1 : !is_worth_trying(slope, *foot, top, climbed)) break;
      const std::optional<Trial> trial = roll_from(slope, top);
      if (trial && (!best || trial->efolds > best->efolds)) best = trial;
      if (!trial || trial->efolds == wanted_) break;
    }
    return !best || keep(*best);
  }

  [[nodiscard]] bool is_worth_trying(const Slope& slope, const SlopePoint& foot,
                                     const SlopePoint& top, double climbed) const {
    // Off a hilltop with eta = -10, slow roll finds 0.4 of the true e-folds.
    const bool may_go_on = setup_.end.last || setup_.end.condition || foot.epsilon < 0.1;
    if (climbed < (may_go_on ? 1 : setup_.pivot.efolds / 4)) return false;
    return survey_.has_way_out(slope, foot, top.potential);
  }

  std::optional<Trial> roll_from(const Slope& slope, const SlopePoint& point) {
    if (point.epsilon >= 1 || point.potential < kLeastPotential) return std::nullopt;
    ++trials_;
    const double hubble = std::sqrt(point.potential / (3 - point.epsilon));
    try {
      const Trajectory trajectory = roll({0, {point.phi, point.velocity * hubble}, std::nullopt});
      DenseOutput output(trial_setup_, trajectory);
      const double efolds = std::min(trajectory.end, wanted_);
      return Trial{&slope, point.phi, efolds, output.background_at(trajectory.end - efolds),
                   output.background_at(trajectory.end)};
    } catch (const Error& error) {
      // A field that settles in a false vacuum may first run out of digits.
      if (error.status() != 3 && dynamic_cast<const LostDigits*>(&error) == nullptr) throw;
      if (!rejection_)
        rejection_.emplace(error.status() == 3 ? error.reason() : Reason::kNeverEnds, error.what());
      return std::nullopt;
    }
  }

  Trajectory roll(const Course& course) {
    Accuracy accuracy{kTrialTolerance, Accuracy::Resolve::kSpeed};
    try {
      return integrate(trial_setup_, course, accuracy, budget_);
    } catch (const LostDigits& loss) {
      accuracy.origin = loss.phi();
      return integrate(trial_setup_, course, accuracy, budget_);
    }
  }

  // Of two trials on one path, the one from higher up shows how the field really arrives.
  bool keep(const Trial& trial) {
    // The pivot itself needs a few e-folds in which to start; reheating may leave it 40 in all.
    if (trial.efolds < (setup_.reheating ? 40 : setup_.pivot.efolds + 4)) {
      if (!shorter_ || trial.efolds > shorter_->efolds) shorter_ = trial;
      return true;
    }
    const auto precedes = [](const Trial& a, const Trial& b) {
      return a.slope->direction() == b.slope->direction() && passes(a, b.proposed);
    };
    for (const Trial& other : found_) {
      if (precedes(other, trial)) return true;
    }
    std::erase_if(found_, [&](const Trial& other) { return precedes(trial, other); });
    for (const Trial& other : found_) {
      if (!setup_.initial.near && are_equivalent(other, trial)) return false;
    }
    found_.push_back(trial);
    return true;
  }

  // The solver will say by how much the longest falls short.
  [[nodiscard]] Trial longest_or_reject(const std::string& where) const {
    if (shorter_) return *shorter_;
    const bool inflates = std::ranges::any_of(survey_.slopes(), [](const Slope& slope) {
      return std::ranges::any_of(slope.points, [](const SlopePoint& point) {
        return !point.ended && point.epsilon < 1 && point.phi > 0;
      });
    });
    Reason reason = inflates ? Reason::kNeverEnds : Reason::kNoInflation;
    std::string message = "no slope " + where + " gives enough inflation that ends";
    if (rejection_ && rejection_->reason() != Reason::kNeverEnds) {
      reason = rejection_->reason();
      message += std::string(" (") + rejection_->what() + ")";
    }
    message += inflates ? "; say where it ends with `end: {when: ...}`, " : "; ";
    message += "change the parameters, or point to a slope with `initial: {near: ...}`";
    throw Error(reason, message + (setup_.initial.near ? "" : ", as -1 does for negative fields"));
  }

  [[noreturn]] void refuse_several() const {
    std::string list;
    for (const Trial& trial : std::span(found_).first(std::min(found_.size(), kMostListed))) {
      list += std::string(list.empty() ? "" : ", or ") +
              "`initial: {near: " + value_for_near(trial) + "}` (from " +
              to_text(trial.start.phi[0], 4) + " to " + to_text(trial.end.phi[0], 4) + ")";
    }
    throw Error(Reason::kBadInput,
                "several slopes of the potential give enough inflation; choose one with " + list);
  }

  const Setup& setup_;
  Setup trial_setup_ = setup_;
  Budget& budget_;
  SlopeSurvey survey_;
  double wanted_;
  int trials_ = 0;
  std::vector<Trial> found_;
  std::optional<Trial> shorter_;  // the longest of those that are too short
  std::optional<Error> rejection_;
};

}  // namespace

Setup with_start(Setup setup, Budget& budget) {
  if (!setup.initial.climb || !setup.initial.phi.empty()) return setup;
  const BackgroundState start = StartSearch(setup, budget).run().start;
  setup.initial = {start.phi, VelocityKind::kPerEfold, start.velocity, false, start.phi[0]};
  return setup;
}

}  // namespace mmc
