#include "libmmc/modes/transfer_matrices.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include "libmmc/numerics/batch_math.h"
#include "libmmc/support/error_budget.h"

namespace mmc {
namespace {

// The highest k of a matrix is rounded down to a power of sqrt 2, so that spans share their
// weights.
constexpr double kLevelSpacing = std::numbers::ln2 / 2;
// A span in so few segments is solved by steps. A longer one is the product of its halves.
constexpr std::size_t kMostSolvedSegments = 3;
// A mode that turns this many times a matrix's 12 radians in one segment takes envelope steps.
constexpr double kMostMatricesPerSegment = 4;

// The first term that degree 15 in k^2 leaves out of cos(k tau) is 2 (phase / 2)^32 / 32!.
double ln_largest_phase(double allowed) {
  return std::numbers::ln2 + std::log(std::tgamma(2 * kNodes + 1) * allowed / 2) / (2 * kNodes);
}

double ln_highest_k(std::int64_t level) { return static_cast<double>(level) * kLevelSpacing; }

// The weights of a matrix's nodes for one k. Neighbouring spans have the same few levels.
class NodeWeights {
 public:
  explicit NodeWeights(double ln_k) : ln_k_(ln_k) {}

  const Batch& operator()(std::int64_t level) {
    const std::size_t slot = static_cast<std::size_t>(level) % rows_.size();
    if (levels_[slot] != level) {
      levels_[slot] = level;
      rows_[slot] = interpolation_row(std::exp(2 * (ln_k_ - ln_highest_k(level))));
    }
    return rows_[slot];
  }

 private:
  double ln_k_;
  std::array<Batch, 4> rows_{};
  std::array<std::optional<std::int64_t>, 4> levels_;
};

void multiply_states(std::span<const Batch> matrix, const Batch& weights,
                     AdjointSolutions& solutions) {
  const std::size_t size = 2 * solutions.fields;
  for (std::size_t column = 0; column < solutions.columns(); ++column) {
    const std::span<double> state = solutions.state(column);
    std::array<double, 2 * kMostTransferFields> result{};
    for (std::size_t j = 0; j < size; ++j) {
      for (std::size_t i = 0; i < size; ++i) {
        result[i] += dot(weights, matrix[j * size + i]) * state[j];
      }
    }
    for (std::size_t i = 0; i < size; ++i) {
      state[i] = result[i];
    }
  }
}

// The matrices' errors have one sign, so beyond a thousand steps of the background they share an
// allowance. tests/python/physics/test_tables.py has the model that calibrates this.
double matrix_tolerance(const CoefficientTable& table) {
  const auto steps = static_cast<double>(table.trajectory().steps.size());
  return error_budget::kTransferMatrices * table.setup().precision.tolerance *
         std::min(1.0, 1000 / steps);
}

}  // namespace

bool TransferMatrices::can_serve(const CoefficientTable& table, Sector sector) {
  // Below this, the steps that make a matrix are as accurate as rounding lets them be.
  constexpr double kTightestMatrix = 5e-11;
  return (sector == Sector::kTensor || table.setup().fields() <= kMostTransferFields) &&
         matrix_tolerance(table) >= kTightestMatrix;
}

// One mode's way from one time to an earlier one.
struct TransferMatrices::Route {
  double ln_k;
  double from;
  double to;
  // The lengths of the segments there: a shorter span would save no step.
  double first_length;
  double last_length;
  Budget& budget;
  std::vector<const Span*> spans{};
  std::unique_ptr<Propagator> builder{};
};

std::array<TransferMatrices::Span, 2>& TransferMatrices::Span::split() {
  if (!halves) {
    halves = std::make_unique<std::array<Span, 2>>();
    auto& [later, earlier] = *halves;
    later.late = late;
    later.early = earlier.late = (late + early) / 2;
    earlier.early = early;
  }
  return *halves;
}

TransferMatrices::TransferMatrices(CoefficientTable& table, Sector sector)
    : table_(table),
      options_{sector, matrix_tolerance(table), false},
      size_(sector == Sector::kScalar ? 2 * table.setup().fields() : 2),
      ln_phase_(ln_largest_phase(error_budget::kEachIteration * options_.tolerance)) {}

void TransferMatrices::advance(AdjointSolutions& solutions, double ln_k, double from, double to,
                               Propagator& own, Budget& budget) {
  const Segment& first = table_.segment(from, true, budget);
  const Segment& last = table_.segment(to, false, budget);
  Route route{ln_k, from, to, first.late - first.early, last.late - last.early, budget};
  {
    const std::lock_guard lock(mutex_);
    const double end = table_.end().efolds;
    for (auto whole = static_cast<long>(end - from); end - static_cast<double>(whole) > to;
         ++whole) {
      const auto before_end = static_cast<double>(whole);
      Span& efold = efolds_[before_end];
      if (efold.late == efold.early) {
        efold.late = end - before_end;
        efold.early = end - (before_end + 1);
      }
      plan(efold, route);
    }
  }
  budget.spend(static_cast<double>(4 * route.spans.size() * size_ * solutions.values.size()));
  NodeWeights weights(ln_k);
  double time = from;
  for (const Span* span : route.spans) {
    if (time != span->late) {
      own.advance(solutions, ln_k, time, span->late);
    }
    multiply_states(span->matrix, weights(span->level), solutions);
    solutions.rescale();
    time = span->early;
  }
  own.advance(solutions, ln_k, time, to);
}

// Adds the longest parts of a span that lie on the route, and whose matrices cover its k.
void TransferMatrices::plan(Span& span, Route& route) {
  if (span.early >= route.from || span.late <= route.to) {
    return;
  }
  if (span.late > route.from || span.early < route.to) {
    if (span.late - span.early <
        (span.late > route.from ? route.first_length : route.last_length)) {
      return;
    }
  } else {
    measure(span, route);
    if (!span.heavy && route.ln_k <= ln_highest_k(span.level)) {
      build(span, route);
      route.spans.push_back(&span);
      return;
    }
    if (span.segments <= kMostSolvedSegments &&
        (span.heavy || std::exp(route.ln_k - ln_highest_k(span.level)) >
                           kMostMatricesPerSegment * static_cast<double>(span.segments))) {
      return;
    }
  }
  for (Span& half : span.split()) {
    plan(half, route);
  }
}

void TransferMatrices::measure(Span& span, Route& route) const {
  if (span.segments > 0) {
    return;
  }
  const Segment* segment = &table_.segment(span.late, true, route.budget);
  const double ln_aH = segment->ln_aH;
  double conformal_time = 0;  // times exp(ln_aH)
  std::size_t count = 1;
  for (;; segment = &table_.before(*segment, route.budget), ++count) {
    const double late = std::min(span.late, segment->late);
    const double early = std::max(span.early, segment->early);
    const Batch ends =
        interpolation_row(segment->position(late)) + interpolation_row(segment->position(early));
    // The trapezoidal rule, which errs on the safe side for an exponential.
    conformal_time += std::exp(ln_aH - segment->ln_aH) * (late - early) / 2 *
                      dot(ends, segment->data[Segment::kInverseAH]);
    span.heavy = span.heavy || segment->frequency(options_.sector) *
                                       std::min(segment->late - segment->early, 1.0) >
                                   implicit_break_even(size_ / 2);
    if (segment->early <= span.early) {
      break;
    }
  }
  span.level = static_cast<std::int64_t>(
      std::floor((ln_phase_ + ln_aH - std::log(conformal_time)) / kLevelSpacing));
  span.segments = count;
}

void TransferMatrices::build(Span& span, Route& route) {
  if (!span.matrix.empty()) {
    return;
  }
  if (span.segments <= kMostSolvedSegments) {
    solve(span, route);
    return;
  }
  std::array<std::vector<Batch>, 2> factors;
  for (std::size_t i = 0; i < 2; ++i) {
    Span& half = span.split().at(i);
    measure(half, route);
    build(half, route);
    NodeMatrix to_own_nodes;
    restriction(0, std::exp(2 * ln_highest_k(span.level - half.level)), to_own_nodes);
    factors.at(i).resize(size_ * size_);
    transform(to_own_nodes, half.matrix, factors.at(i));
  }
  const auto& [later, earlier] = factors;
  span.matrix.resize(size_ * size_);
  for (std::size_t entry = 0; entry < size_ * size_; ++entry) {
    for (std::size_t m = 0; m < size_; ++m) {
      span.matrix[entry] = span.matrix[entry] +
                           earlier[m * size_ + entry % size_] * later[entry / size_ * size_ + m];
    }
  }
}

void TransferMatrices::solve(Span& span, Route& route) const {
  const Budget::Task task(route.budget, "a transfer matrix", 1e9 * table_.setup().precision.work);
  if (!route.builder) {
    route.builder = std::make_unique<Propagator>(table_, options_, route.budget);
  }
  std::vector<Batch> matrix(size_ * size_);
  for (std::size_t node = 0; node < kNodes; ++node) {
    AdjointSolutions columns(size_ / 2, size_);
    for (std::size_t j = 0; j < size_; ++j) {
      columns.state(j)[j] = 1;
    }
    route.builder->advance(columns, ln_highest_k(span.level) + std::log(gauss().nodes[node]) / 2,
                           span.late, span.early);
    for (std::size_t entry = 0; entry < matrix.size(); ++entry) {
      matrix[entry][node] = columns.values[entry] * std::exp(columns.ln_scale[entry / size_]);
    }
  }
  span.matrix = std::move(matrix);
}

}  // namespace mmc
