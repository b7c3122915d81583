#include "libmmc/modes/dense_mode.h"

#include <algorithm>
#include <cmath>

#include "libmmc/numerics/batch_math.h"
#include "libmmc/support/error_budget.h"

namespace mmc {
namespace {

using LaneMask = std::array<bool, kNodes>;

// The fraction of the way from one time to another. Other lanes get a harmless zero.
Batch fractions(const Batch& efolds, double from, double to, const LaneMask& lanes) {
  Batch t{};
  for (std::size_t j = 0; j < kNodes; ++j) {
    t[j] = lanes[j] ? (efolds[j] - from) / (to - from) : 0;
  }
  return t;
}

void copy_lanes(const Batch& from, const LaneMask& lanes, Batch& to) {
  for (std::size_t j = 0; j < kNodes; ++j) {
    to[j] = lanes[j] ? from[j] : to[j];
  }
}

// (re + i im) exp(i theta), in place.
void rotate(const Batch& theta, std::span<Batch> re, std::span<Batch> im) {
  const Batch cosine = each(theta, [](double angle) { return std::cos(angle); });
  const Batch sine = each(theta, [](double angle) { return std::sin(angle); });
  for (std::size_t i = 0; i < re.size(); ++i) {
    const Batch turned = re[i] * cosine - im[i] * sine;
    im[i] = re[i] * sine + im[i] * cosine;
    re[i] = turned;
  }
}

// Each run of n batches in `values` is a vector in the frame, and becomes one in the coordinates.
void to_coordinates(const Segment& segment, const Batch& position, std::size_t n,
                    std::span<Batch> values) {
  NodeMatrix matrix;
  interpolation(position, matrix);
  std::vector<Batch> axes(segment.axes.size());
  transform(matrix, segment.axes, axes);
  std::vector<Batch> components(n);
  for (std::size_t first = 0; first < values.size(); first += n) {
    std::copy_n(&values[first], n, components.begin());
    for (std::size_t i = 0; i < n; ++i) {
      values[first + i] = Batch{};
      for (std::size_t a = 0; a < n; ++a) {
        values[first + i] = values[first + i] + axes[i * n + a] * components[a];
      }
    }
  }
}

}  // namespace

DenseMode::DenseMode(CoefficientTable& table, const Excitations& excitations,
                     const PhasePair& functional, const Wavenumber& wavenumber, ModeOptions options,
                     Budget& budget)
    : table_(&table),
      wavenumber_(wavenumber),
      options_(options.tightened(error_budget::kDenseModes)),
      ln_end_unit_(ln_mode_unit(wavenumber, table.end())) {
  const BackgroundState& end = table.end();
  ModeSolver solver(table, excitations, options_, budget);
  solver.propagator().observe([&](const TakenStep& step) { record(step, imaginary_); });
  const Amplitudes& amplitudes = solver.solve(
      AdjointSolutions::for_functionals({&functional, 1}, end.epsilon), end.efolds, wavenumber);
  power_ = amplitudes.power(0, 0);
  vacuum_time_ = start_ = amplitudes.time;

  imaginary_.earliest = real_.earliest = solver.solutions();
  solver.write_partner(0, true, imaginary_.earliest.state(0));
  solver.write_partner(0, false, real_.earliest.state(0));
  AdjointSolutions forwards = real_.earliest;
  const Budget::Task task(budget, "a mode", mode_allowance(table.setup(), forwards));
  solver.propagator().observe([&](const TakenStep& step) { record(step, real_); });
  solver.propagator().advance(forwards, wavenumber.ln_k, start_, end.efolds);
  const PhasePair last = forwards.perturbation(0, end.epsilon, 2 * ln_end_unit_);
  error_ = std::abs(
      (dot(functional.position, last.position) + dot(functional.momentum, last.momentum)) / power_ -
      1);
}

void DenseMode::extend_to(double efolds, Budget& budget) {
  const Budget::Task task(budget, "a mode", mode_allowance(table_->setup(), real_.earliest));
  Propagator propagator(*table_, options_, budget);
  // Whole segments, so that the steps do not depend on the time asked for.
  while (start_ > std::max(efolds, table_->start(budget))) {
    const double early = table_->segment(start_, true, budget).early;
    std::array added{Part{{}, real_.earliest, real_.sign},
                     Part{{}, imaginary_.earliest, imaginary_.sign}};
    for (Part& part : added) {
      propagator.observe([&](const TakenStep& step) { record(step, part); });
      propagator.advance(part.earliest, wavenumber_.ln_k, start_, early);
    }
    // Only now, so that an interrupt leaves the mode whole.
    for (auto [part, more] : {std::pair{&real_, &added[0]}, std::pair{&imaginary_, &added[1]}}) {
      part->pieces.insert(part->pieces.begin(), more->pieces.begin(), more->pieces.end());
      part->earliest = std::move(more->earliest);
    }
    start_ = early;
  }
}

void DenseMode::record(const TakenStep& step, Part& part) const {
  const std::size_t n = step.start.size() / 2;
  const Segment& segment = step.segment;
  const Batch& t = gauss().nodes;
  const Batch efolds = step.from + (step.to - step.from) * t;
  const Batch root = each(*step.coefficients.inverse_aH, [](double x) { return std::sqrt(x); });
  // ln_mode_unit, which is 1 / m, with H written through aH.
  const double ln_factor =
      step.ln_scale + 2 * ln_end_unit_ + ln_weight(table_->end()) - segment.ln_aH / 2;
  const Batch factor =
      part.sign * root * each(ln_factor - efolds, [](double ln) { return std::exp(ln); });

  Piece piece{&segment, step.from, step.to,
              std::vector<Batch>(step.kind == StepKind::kEnvelope ? 4 * n : 2 * n)};
  std::vector<Batch>& out = piece.values;
  if (step.kind == StepKind::kEnvelope) {
    // Equation (12): u has the amplitude a / sqrt(x), and p has (b + i a) sqrt(x) - a / sqrt(x).
    const Batch root_x = std::exp((wavenumber_.ln_k - segment.ln_aH) / 2) * root;
    const std::span<const Batch> a = step.nodes;
    for (std::size_t i = 0; i < n; ++i) {
      out[i] = factor * a[i] / root_x;
      out[2 * n + i] = factor * a[n + i] / root_x;
      out[n + i] = factor * (a[2 * n + i] - a[n + i]) * root_x - out[i];
      out[3 * n + i] = factor * (a[3 * n + i] + a[i]) * root_x - out[2 * n + i];
    }
    const double theta = segment.phase(wavenumber_.ln_k, filled(step.from))[0];
    rotate(filled(-theta), std::span(out).first(2 * n), std::span(out).last(2 * n));
  } else {
    NodeMatrix matrix;
    restriction(segment.position(step.from), segment.position(step.to), matrix);
    const Batch kappa = 0.5 * (3 - matrix * segment.epsilon);
    for (std::size_t i = 0; i < n; ++i) {
      const Batch& z = step.nodes[i];
      // A collocation polynomial also passes through the start, and is z(0) + t mean(t).
      const Batch mean = (z - step.start[i]) / t;
      const Batch slope = step.kind == StepKind::kExplicit
                              ? mean + t * (gauss().differentiate * mean)
                              : gauss().differentiate * z;
      out[i] = factor * z;
      out[n + i] = factor * ((1 / (step.to - step.from)) * slope - kappa * z);
    }
  }
  if (step.to > step.from) {
    part.pieces.push_back(std::move(piece));
  } else {
    part.pieces.push_front(std::move(piece));
  }
}

template <typename Use>
void DenseMode::for_pieces(const Part& part, const Batch& efolds, const Use& use) {
  LaneMask done{};
  for (std::size_t first = 0; first < kNodes; ++first) {
    if (done[first]) {
      continue;
    }
    const auto last = std::prev(part.pieces.end());
    const auto piece = std::partition_point(part.pieces.begin(), last, [&](const Piece& earlier) {
      return std::max(earlier.from, earlier.to) < efolds[first];
    });
    const auto [early, late] = std::minmax(piece->from, piece->to);
    LaneMask lanes{};
    for (std::size_t j = first; j < kNodes; ++j) {
      lanes[j] = j == first || (efolds[j] > early && efolds[j] <= late);
      done[j] = done[j] || lanes[j];
    }
    use(*piece, lanes);
  }
}

void DenseMode::evaluate(const Part& part, const Batch& efolds, std::vector<Batch>& u,
                         std::vector<Batch>& p) const {
  const std::size_t n = part.earliest.fields;
  u.resize(n);
  p.resize(n);
  std::vector<Batch> values;
  for_pieces(part, efolds, [&](const Piece& piece, const LaneMask& lanes) {
    NodeMatrix matrix;
    interpolation(fractions(efolds, piece.from, piece.to, lanes), matrix);
    values.resize(piece.values.size());
    transform(matrix, piece.values, values);
    const Segment& segment = *piece.segment;
    const std::span<Batch> real = std::span(values).first(2 * n);
    if (values.size() > real.size()) {
      rotate(segment.phase(wavenumber_.ln_k, efolds), real, std::span(values).last(2 * n));
    }
    if (!segment.axes.empty() && options_.sector == Sector::kScalar) {
      to_coordinates(segment, fractions(efolds, segment.late, segment.early, lanes), n, real);
    }
    for (std::size_t i = 0; i < n; ++i) {
      copy_lanes(real[i], lanes, u[i]);
      copy_lanes(real[n + i], lanes, p[i]);
    }
  });
}

void DenseMode::at(const Batch& efolds, ModeBatch& out) const {
  evaluate(real_, efolds, out.re_u, out.re_p);
  evaluate(imaginary_, efolds, out.im_u, out.im_p);
}

void DenseMode::envelope_at(const Batch& efolds, ModeBatch& out) const {
  at(efolds, out);
  const Batch theta = -1 * phase(efolds);
  rotate(theta, out.re_u, out.im_u);
  rotate(theta, out.re_p, out.im_p);
}

Batch DenseMode::phase(const Batch& efolds) const {
  Batch theta{};
  for_pieces(imaginary_, efolds, [&](const Piece& piece, const LaneMask& lanes) {
    copy_lanes(piece.segment->phase(wavenumber_.ln_k, efolds), lanes, theta);
  });
  return theta;
}

std::vector<double> DenseMode::knots() const {
  std::vector<double> times{start_};
  for (const Part* part : {&real_, &imaginary_}) {
    for (const Piece& piece : part->pieces) {
      times.push_back(std::max(piece.from, piece.to));
    }
  }
  std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end()), times.end());
  return times;
}

}  // namespace mmc
