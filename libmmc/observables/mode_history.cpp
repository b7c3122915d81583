#include <algorithm>
#include <cmath>

#include "libmmc/modes/mode_matrix.h"
#include "libmmc/observables/histories.h"
#include "libmmc/spectra/functionals.h"
#include "libmmc/support/error_budget.h"

namespace mmc {
namespace {

constexpr double kFirstDepth = 100;  // k / aH at a history's first time

// The times of one mode's history, on a background that resolves its isocurvature.
class Timeline {
 public:
  Timeline(Solution& solution, double k, std::size_t points, Budget& budget)
      : budget_(budget),
        spectra_(solution.spectra(Block::kIsocurvature)),
        wavenumber_(spectra_.k_normalization().at(checked_logarithms(std::array{k})[0])),
        source_(resolving_source(solution, k)),
        dense_output_(source_.table().setup(), source_.table().trajectory()),
        total_(solution.end().efolds) {
    const double end = source_.table().end().efolds;
    wavenumber_.ln_k += end - spectra_.source().table().end().efolds;
    const double earliest =
        earliest_time(source_.table(), source_.excitations(), wavenumber_, budget);
    // The oscillators are found backwards from the first time, which needs a little room.
    const double first =
        std::max({dense_output_.crossing(wavenumber_.ln_k - std::log(kFirstDepth)).value_or(0),
                  earliest + std::min(0.3, (end - earliest) / 100), 0.0});
    for (std::size_t i = 1; i < points; ++i) {
      times_.push_back(first + (end - first) * static_cast<double>(i - 1) /
                                   static_cast<double>(points - 1));
    }
    times_.push_back(end);
  }

  ModeMatrix new_matrix(Block block) {
    return {source_.table(),
            source_.excitations(),
            wavenumber_,
            mode_options(block, source_.table().setup().precision.tolerance)
                .tightened(error_budget::kDenseModes),
            dense_output_.background_at(times_.front()),
            budget_};
  }

  // Adds a row for each time, which `fill(row, now, frame)` completes.
  template <typename Fill>
  void tabulate(Frame& frame, const Fill& fill) {
    for (const double time : times_) {
      const BackgroundState now = dense_output_.background_at(time);
      std::vector<double> row{std::max(total_ - (times_.back() - time), 0.0),
                              std::exp(wavenumber_.ln_k - time) / now.hubble};
      fill(row, now, source_.table().frame(now, budget_));
      frame.rows.push_back(std::move(row));
    }
  }

  [[nodiscard]] ModeSource& source() { return source_; }
  [[nodiscard]] double ln_hubble_scale() const { return wavenumber_.ln_hubble_scale; }

 private:
  ModeSource& resolving_source(Solution& solution, double k) {
    // This says why, if the mode cannot be had.
    solution.spectrum({Block::kCurvature, 0}, std::array{k});
    return spectra_.source().resolving(Block::kIsocurvature, wavenumber_, budget_);
  }

  Budget& budget_;
  Spectra& spectra_;
  Wavenumber wavenumber_;
  ModeSource& source_;
  DenseOutput dense_output_;
  double total_;  // N_total, from which this background's own end differs slightly
  std::vector<double> times_;
};

// Functionals are defined in the Gram-Schmidt frame of their time, and modes in the transported
// one.
void to_transported(LinearFunctionals& functionals, const BackgroundState& now,
                    const LocalFrame& transported) {
  if (transported.axes().empty()) {
    return;
  }
  const LocalFrame local(now);
  for (PhasePair& functional : functionals.coefficients) {
    for (Vector* part : {&functional.position, &functional.momentum}) {
      *part = transported.from_covector(local.to_covector(*part));
    }
  }
}

}  // namespace

Frame mode_history(Solution& solution, double k, std::size_t points) {
  Frame frame{{"N", "k_over_aH", "P_R", "P_h", "P_S", "P_RS", "cos_delta", "P_cross", "P_nad",
               "P_ent", "P_pressure", "P_pressure_ad"},
              {}};
  require_frame_size(points, frame.names.size());
  const Setup& setup = solution.setup();
  Budget budget = solution.new_budget();
  const Budget::Task task(budget, "the mode's history", 1e11 * setup.precision.work);
  Timeline timeline(solution, k, points, budget);
  ModeMatrix scalars = timeline.new_matrix(Block::kIsocurvature);
  ModeMatrix tensors = timeline.new_matrix(Block::kTensor);
  timeline.tabulate(frame, [&](auto& row, const BackgroundState& now, const LocalFrame& axes) {
    scalars.advance(now);
    tensors.advance(now);
    budget.spend(5 * std::pow(setup.fields(), 3));
    const BackgroundState looser = timeline.source().looser_at(now.efolds);
    for (const Block block :
         {Block::kCurvature, Block::kTensor, Block::kIsocurvature, Block::kPressure}) {
      LinearFunctionals functionals = block_functionals(setup, block, now, looser);
      if (block != Block::kTensor) {
        to_transported(functionals, now, axes);
      }
      Samples samples = block_samples(
          block, (block == Block::kTensor ? tensors : scalars).amplitudes(functionals), now,
          setup.precision.tolerance, timeline.ln_hubble_scale());
      if (block == Block::kPressure && setup.fields() == 1) {
        samples[0] = samples[1] = {};  // P_nad and P_ent, by definition
      }
      for (const Sample& sample : std::span(samples).first(is_adiabatic(block) ? 1 : kSlots)) {
        row.push_back(sample.value);
      }
    }
  });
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
  ModeMatrix matrix = timeline.new_matrix(Block::kIsocurvature);
  timeline.tabulate(frame, [&](auto& row, const BackgroundState& now, const LocalFrame& axes) {
    matrix.advance(now);
    row.resize(frame.names.size());
    for (std::size_t column = 0; column < 2 * n; ++column) {
      const Vector mode = axes.to_vector(matrix.field(column));
      for (std::size_t i = 0; i < n; ++i) {
        row[2 + column / n * n * n + i * n + column % n] = mode[i];
      }
    }
  });
  return frame;
}

}  // namespace mmc
