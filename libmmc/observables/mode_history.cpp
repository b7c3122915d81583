#include <algorithm>
#include <cmath>

#include "libmmc/observables/histories.h"

namespace mmc {
namespace {

constexpr double kFirstDepth = 100;  // k / aH at a history's first time

// The times of one mode's history, on the background that resolves isocurvature.
struct Timeline {
  Timeline(Solution& solution, double k, std::size_t points, Budget& budget)
      : spectra(solution.spectra(Block::kIsocurvature)),
        dense_output(solution.setup(), spectra.background().trajectory),
        wavenumber(spectra.k_normalization().at(checked_logarithms(std::array{k})[0])),
        solver(spectra.source().table(), spectra.source().excitations(),
               mode_options(Block::kIsocurvature, solution.setup().precision.tolerance), budget),
        total(solution.end().efolds) {
    // This says why, if the mode cannot be had.
    solution.spectrum({Block::kCurvature, 0}, std::array{k});
    const double end = dense_output.trajectory().end;
    const double earliest = solver.earliest(wavenumber);
    // LinearFunctionals are carried backwards, so the first time needs a little room before it.
    const double first =
        std::max(dense_output.crossing(wavenumber.ln_k - std::log(kFirstDepth)).value_or(0),
                 earliest + std::min(0.3, (end - earliest) / 100));
    for (std::size_t i = 1; i < points; ++i) {
      times.push_back(first +
                      (end - first) * static_cast<double>(i - 1) / static_cast<double>(points - 1));
    }
    times.push_back(end);
  }

  std::vector<double> new_row(double time) {
    const double before_end = dense_output.trajectory().end - time;
    return {std::max(total - before_end, 0.0),
            std::exp(wavenumber.ln_k - dense_output.ln_aH(time))};
  }

  Spectra& spectra;
  DenseOutput dense_output;
  Wavenumber wavenumber;
  ModeSolver solver;
  double total;  // N_total, from which this background's own end differs slightly
  std::vector<double> times;
};

// Columns J and n + J are the real and imaginary parts of the mode of oscillator J, in the scale of
// Amplitudes::product. The oscillators are chosen to make delta phi real and triangular at `first`.
AdjointSolutions oscillator_modes(Timeline& timeline, const BackgroundState& first, double& time) {
  const std::size_t n = first.phi.size();
  std::vector<PhasePair> fields(n, {Vector(n), Vector(n)});
  for (std::size_t i = 0; i < n; ++i) {
    fields[i].position[i] = 1;
  }
  const Amplitudes& amplitudes = timeline.solver.solve(
      AdjointSolutions::for_functionals(fields, first.epsilon), first.efolds, timeline.wavenumber);
  time = amplitudes.time;
  // Gram-Schmidt, by the Cholesky factor of the fields' covariance.
  AdjointSolutions modes(n, 2 * n);
  std::vector<Vector> factor(n, Vector(n));
  for (std::size_t j = 0; j < n; ++j) {
    for (std::size_t m = 0; m <= j; ++m) {
      const double rest = amplitudes.product(j, m) - dot(std::span(factor[j]).first(m), factor[m]);
      factor[j][m] = m < j ? rest / factor[m][m] : std::sqrt(rest);
    }
    for (const std::size_t part : {std::size_t{0}, n}) {
      const std::span<double> mode = modes.state(part + j);
      timeline.solver.write_partner(j, part == n, mode);
      for (std::size_t m = 0; m < j; ++m) {
        add_scaled(mode, -factor[j][m], modes.state(part + m));
      }
      std::ranges::copy(scaled(1 / factor[j][j], mode), mode.begin());
    }
  }
  return modes;
}

}  // namespace

Frame mode_history(Solution& solution, double k, std::size_t points) {
  Frame frame{{"N", "k_over_aH", "P_R", "P_h", "P_S", "P_RS", "cos_delta", "P_cross", "P_nad",
               "P_ent", "P_pressure", "P_pressure_ad"},
              {}};
  require_frame_size(points, frame.names.size());
  const Setup& setup = solution.setup();
  Budget budget = solution.new_budget();
  Timeline timeline(solution, k, points, budget);
  // Each time is the end of a backward solution of its own, which keeps the accuracy of the
  // spectra.
  for (const double time : timeline.times) {
    ModeSource source(timeline.spectra.level(), time);
    std::vector<double> row = timeline.new_row(time);
    for (const Block block :
         {Block::kCurvature, Block::kTensor, Block::kIsocurvature, Block::kPressure}) {
      const Samples samples =
          source.solver(block, setup.precision.tolerance, budget)(timeline.wavenumber);
      for (const Sample& sample : std::span(samples).first(is_adiabatic(block) ? 1 : kSlots)) {
        row.push_back(sample.value);
      }
    }
    frame.rows.push_back(std::move(row));
  }
  return frame;
}

Frame mode_matrix_history(Solution& solution, double k, std::size_t points) {
  const std::size_t n = solution.setup().fields();
  require_frame_size(points, 2 * n * n);
  Frame frame{{"N", "k_over_aH"}, {}};
  for (const char* part : {"re_", "im_"}) {
    for (std::size_t entry = 0; entry < n * n; ++entry) {
      frame.names.push_back(part + std::to_string(entry / n + 1) + "_" +
                            std::to_string(entry % n + 1));
    }
  }
  Budget budget = solution.new_budget();
  const Budget::Task task(budget, "the mode matrix", 1e11 * solution.setup().precision.work);
  Timeline timeline(solution, k, points, budget);
  const Wavenumber& wavenumber = timeline.wavenumber;
  double reached = 0;
  AdjointSolutions modes =
      oscillator_modes(timeline, timeline.dense_output.background_at(timeline.times[0]), reached);
  for (const double time : timeline.times) {
    timeline.solver.propagator().advance(modes, wavenumber.ln_k, std::exchange(reached, time),
                                         time);
    const BackgroundState now = timeline.dense_output.background_at(time);
    const LocalFrame axes = timeline.spectra.source().table().frame(now, budget);
    std::vector<double> row = timeline.new_row(time);
    row.resize(frame.names.size());
    const double ln_unit = ln_mode_unit(wavenumber, now);
    for (std::size_t column = 0; column < 2 * n; ++column) {
      const Vector mode = axes.to_vector(modes.perturbation(column, now.epsilon, ln_unit).position);
      for (std::size_t i = 0; i < n; ++i) {
        row[2 + column / n * n * n + i * n + column % n] = mode[i];
      }
    }
    frame.rows.push_back(std::move(row));
  }
  return frame;
}

}  // namespace mmc
