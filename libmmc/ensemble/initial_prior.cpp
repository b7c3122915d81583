#include "libmmc/ensemble/initial_prior.h"

#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <span>
#include <string_view>
#include <utility>

#include "libmmc/ensemble/surfaces.h"
#include "libmmc/support/error.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

constexpr int kEnergyTries = 1000;

std::vector<double> draw_each(std::span<const Distribution> priors, RandomStream& random) {
  std::vector<double> values;
  values.reserve(priors.size());
  for (const Distribution& prior : priors) {
    values.push_back(prior.draw(random));
  }
  return values;
}

// The one entry among `keys`, or null.
const Tree* one_of(const Tree& node, std::initializer_list<std::string_view> keys) {
  const Tree* found = nullptr;
  for (const std::string_view key : keys) {
    if (const Tree* entry = node.find(key)) {
      if (found != nullptr) {
        entry->fail("give either this or '" + found->key() + "', not both");
      }
      found = entry;
    }
  }
  return found;
}

}  // namespace

InitialPrior::InitialPrior(const Tree& node, const Model& model) {
  node.allow({"phi", "iso_N", "dphi_dN", "dphi_dt", "energy_scale"});
  const std::size_t n = model.field_names().size();
  const Tree* position = one_of(node, {"phi", "iso_N"});
  const Tree* motion = one_of(node, {"dphi_dN", "dphi_dt", "energy_scale"});
  if (position == nullptr) {
    node.fail("give 'phi', as in phi: {uniform: [2, 30]}, or 'iso_N'");
  }
  if (position->key() == "phi") {
    fields_ = read_distributions(*position, n);
  } else {
    efolds_ = position->positive();
  }
  for (std::size_t i = 1; i <= n; ++i) {
    names_.push_back("phi0_" + std::to_string(i));
  }
  if (motion == nullptr) {
    return;
  }
  if (efolds_) {
    motion->fail("the iso_N surface is defined in slow roll, and takes no velocities; remove this");
  }
  velocity_kind_ = motion->key() == "dphi_dN" ? VelocityKind::kPerEfold : VelocityKind::kPerTime;
  if (motion->key() == "energy_scale") {
    energy_density_ = std::pow(motion->number_in(1e-70, 1e70), 4);
  } else {
    velocities_ = read_distributions(*motion, n);
  }
  for (std::size_t i = 1; i <= n; ++i) {
    names_.push_back("dphi0_" + std::to_string(i));
  }
}

void InitialPrior::apply(Model& model, DrawId draw) const {
  if (energy_density_) {
    model.set_initial(draw_equal_energy(model.partial_setup(), *energy_density_, draw));
    return;
  }
  RandomStream random(draw, "initial.velocity");
  model.set_initial({.phi = draw_fields(model, draw),
                     .kind = velocity_kind_,
                     .velocity = draw_each(velocities_, random),
                     .near{}});
}

std::vector<double> InitialPrior::draw_fields(const Model& model, DrawId draw) const {
  RandomStream random(draw, "initial.phi");
  return efolds_ ? draw_iso_efolds(model.partial_setup(), *efolds_, random)
                 : draw_each(fields_, random);
}

// Only the fields are drawn again where V is too high, so the parameters keep their priors.
InitialConditions InitialPrior::draw_equal_energy(const Setup& setup, double density,
                                                  DrawId draw) const {
  RandomStream for_fields(draw, "initial.phi");
  RandomStream for_velocity(draw, "initial.velocity");
  const auto potential = setup.potential->evaluator();
  std::vector<double> gradient(setup.fields());
  for (int attempt = 0; attempt < kEnergyTries; ++attempt) {
    std::vector<double> phi = draw_each(fields_, for_fields);
    const double kinetic = density - potential->gradient(phi, gradient);
    if (!std::isfinite(kinetic) || kinetic < 0) {
      continue;
    }
    if (auto velocity = draw_velocity(setup, phi, kinetic, for_velocity)) {
      return {
          .phi = std::move(phi), .kind = velocity_kind_, .velocity = std::move(*velocity), .near{}};
    }
  }
  throw Error(Reason::kBadStart, "none of " + std::to_string(kEnergyTries) +
                                     " points from priors.initial.phi has V below "
                                     "energy_scale^4 = " +
                                     to_text(density) +
                                     "; raise energy_scale, or draw phi lower down");
}

}  // namespace mmc
