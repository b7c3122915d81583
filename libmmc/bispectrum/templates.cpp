#include "libmmc/bispectrum/templates.h"

#include <algorithm>
#include <cmath>

#include "libmmc/bispectrum/triangle_quadrature.h"

namespace mmc {
namespace {

// The rules are tried in turn, until the cosines differ from those of the rule before by less than
// `agreement`. Gauss rules settle on a smooth shape. One that oscillates needs many triangles,
// which only a grid, whose modes they share, makes affordable.
struct FitStage {
  TriangleQuadrature (*rule)(std::size_t);
  std::size_t order;
  double agreement;
};

constexpr std::array kFitStages{
    FitStage{gauss_triangles, 3, 0},    FitStage{gauss_triangles, 4, 2e-3},
    FitStage{grid_triangles, 30, 0},    FitStage{grid_triangles, 47, 2e-2},
    FitStage{grid_triangles, 75, 2e-2}, FitStage{grid_triangles, 120, 3e-2}};

// Of each triangle, relative to the typical f_NL.
constexpr double kTriangleAccuracy = 1e-3;
// Allowed for one rule: some seconds.
constexpr double kMostFitWork = 6e9;

// Each template's reduced bispectrum, for an amplitude of 1.
std::array<double, 3> reduced_templates(const Triangle& sides, const std::array<double, 3>& power) {
  std::array<double, 3> q{};  // 1 / P^(1/3), in units of the first
  for (std::size_t i = 0; i < 3; ++i) q[i] = sides[i] / sides[0] * std::cbrt(power[0] / power[i]);
  // Over P1 P2 P3, the three terms of equation (9) are sums of q^3, q1 q2 q3 and q_i^2 q_j.
  const double product = q[0] * q[1] * q[2];
  const double cubes = std::pow(q[0], 3) + std::pow(q[1], 3) + std::pow(q[2], 3);
  const double folding = (q[0] + q[1] - q[2]) * (q[0] - q[1] + q[2]) * (q[1] + q[2] - q[0]);
  return {1, 3 * folding / cubes, 3 * (3 * folding - 2 * product) / cubes};
}

struct Projection {
  TemplateFits fits;
  std::array<double, 3> largest{};  // the amplitudes that a cosine of 1 would give
};

Projection project_shape(const TriangleQuadrature& quadrature,
                         std::span<const TriangleResult> results) {
  double norm = 0;
  std::array<double, 3> overlaps{};
  std::array<double, 3> template_norms{};
  for (std::size_t i = 0; i < results.size(); ++i) {
    const auto& [f_nl, power, unused] = results[i];
    const Triangle& sides = quadrature.triangles[i];
    TriangleResult unit{1, power};
    for (double& value : unit.power) value /= results[0].power[0];
    const double weight = quadrature.weights[i] * std::pow(unit.shape(sides), 2);
    const std::array<double, 3> templates = reduced_templates(sides, power);
    norm += weight * f_nl * f_nl;
    for (std::size_t t = 0; t < 3; ++t) {
      overlaps[t] += weight * f_nl * templates[t];
      template_norms[t] += weight * templates[t] * templates[t];
    }
  }
  Projection projection;
  for (std::size_t t = 0; t < 3; ++t) {
    projection.largest[t] = std::sqrt(norm / template_norms[t]);
    const double f_nl = overlaps[t] / template_norms[t];
    projection.fits[t] = {f_nl, f_nl / projection.largest[t]};
  }
  return projection;
}

bool projections_agree(const Projection& coarse, const Projection& fine, double agreement) {
  for (std::size_t t = 0; t < 3; ++t) {
    const double amplitude =
        (coarse.fits[t].f_nl - fine.fits[t].f_nl) / std::max(fine.largest[t], kLeastRelativeFnl);
    const double cosine = coarse.fits[t].cosine - fine.fits[t].cosine;
    if (!(std::max(std::abs(amplitude), std::abs(cosine)) < agreement)) return false;
  }
  return true;
}

}  // namespace

TemplateFits fit_templates(Spectra& spectra, int threads, Budget& budget) {
  Projection coarse;
  double work_per_triangle = 0;
  for (const FitStage& stage : kFitStages) {
    const TriangleQuadrature quadrature = stage.rule(stage.order);
    const auto count = static_cast<double>(quadrature.triangles.size());
    if (work_per_triangle * count > kMostFitWork * spectra.setup().precision.work) {
      throw Error(Reason::kWorkLimit,
                  "the bispectrum oscillates so fast that fitting the templates needs more work "
                  "than allowed; precision.work raises the limit");
    }
    const FnlAccuracy accuracy{kTriangleAccuracy * (stage.rule == grid_triangles ? 5 : 1),
                               std::max(coarse.largest[0], kLeastRelativeFnl)};
    const std::vector<TriangleResult> results =
        solve_triangles(spectra, quadrature.triangles, accuracy, threads, budget);
    const Projection fine = project_shape(quadrature, results);
    if (projections_agree(coarse, fine, stage.agreement)) return fine.fits;
    coarse = fine;
    work_per_triangle = 0;
    for (const TriangleResult& result : results) work_per_triangle += result.work / count;
  }
  throw Error(Reason::kTolerance,
              "the bispectrum oscillates too fast over the CMB's range for the templates to be "
              "fitted; compare its shape with the data instead");
}

}  // namespace mmc
