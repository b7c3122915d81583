#include <cmath>

#include "libmmc/observables/histories.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

constexpr double kMostFrameCells = 1e8;
constexpr double kWorkPerCell = 50;

std::vector<std::string> column_names(const Setup& setup) {
  std::vector<std::string> names{"N"};
  const auto for_fields = [&](const char* prefix, const char* suffix) {
    for (const std::string& field : setup.field_names) {
      names.push_back(prefix + field + suffix);
    }
  };
  for_fields("", "");
  for_fields("d", "_dN");
  names.insert(names.end(), {"V", "H", "epsilon", "eta", "turn_rate"});
  for_fields("dV_d", "");
  return names;
}

std::vector<double> row(const BackgroundState& now, const PivotMatching& matching) {
  const double hubble_scale = std::exp(matching.ln_hubble_scale);
  // At rest, eta and the turn rate have no meaning, and are given as 0.
  double eta = 0;
  double turn_rate = 0;
  if (now.epsilon > 0) {
    eta = now.inner(now.velocity, now.acceleration) / now.epsilon;
    Vector across = now.acceleration;
    add_scaled(across, -eta / 2, now.velocity);
    turn_rate = across.size() > 1 ? std::sqrt(now.inner(across, across) / (2 * now.epsilon)) : 0;
  }
  std::vector<double> values{now.efolds};
  values.insert(values.end(), now.phi.begin(), now.phi.end());
  values.insert(values.end(), now.velocity.begin(), now.velocity.end());
  values.insert(values.end(), {now.potential * hubble_scale * hubble_scale,
                               now.hubble * hubble_scale, now.epsilon, eta, turn_rate});
  for (const double slope : now.gradient) {
    values.push_back(slope * hubble_scale * hubble_scale);
  }
  return values;
}

}  // namespace

void require_frame_size(std::size_t rows, std::size_t columns) {
  if (static_cast<double>(rows) * static_cast<double>(columns + 8) > kMostFrameCells) {
    throw Error(Reason::kBadInput, "a history may hold up to " + to_text(kMostFrameCells) +
                                       " numbers; ask for fewer times");
  }
}

Frame trajectory_history(Solution& solution, std::span<const double> efolds) {
  const Trajectory& trajectory = solution.spectra(Block::kCurvature).background().trajectory;
  DenseOutput dense_output(solution.setup(), trajectory);
  Frame frame{column_names(solution.setup()), {}};
  require_frame_size(efolds.size(), frame.names.size());
  Budget budget = solution.new_budget();
  // The size is already bounded, so the budget only listens for an interrupt.
  const Budget::Task task(budget, "the trajectory", INFINITY);
  for (const double time : efolds) {
    budget.spend(kWorkPerCell * static_cast<double>(frame.names.size()));
    if (!(time >= 0 && time <= trajectory.end)) {
      throw Error(Reason::kBadInput, "N = " + to_text(time, 17) +
                                         " is outside the run, which goes from 0 to " +
                                         to_text(trajectory.end, 17));
    }
    frame.rows.push_back(row(dense_output.background_at(time), solution.matching()));
  }
  return frame;
}

Frame crossing_history(Solution& solution, std::span<const double> k) {
  const Spectra& spectra = solution.spectra(Block::kCurvature);
  const Trajectory& trajectory = spectra.background().trajectory;
  DenseOutput dense_output(solution.setup(), trajectory);
  std::vector<double> times;
  for (const double ln_k : checked_logarithms(k)) {
    const Wavenumber wavenumber = spectra.k_normalization().at(ln_k);
    const std::optional<double> time = dense_output.crossing(wavenumber.ln_k);
    if (!time) {
      const bool late = wavenumber.ln_k > dense_output.ln_aH(trajectory.end);
      throw Error(late ? Reason::kInsideHorizon : Reason::kTooFewEfolds,
                  "k = " + to_text(wavenumber.k) + "/Mpc is " +
                      (late ? "still inside the horizon at the end"
                            : "outside the horizon from the start"));
    }
    times.push_back(*time);
  }
  Frame frame = trajectory_history(solution, times);
  frame.names.insert(frame.names.begin(), "k");
  for (std::size_t i = 0; i < k.size(); ++i) {
    frame.rows[i].insert(frame.rows[i].begin(), k[i]);
  }
  return frame;
}

}  // namespace mmc
