#include "libmmc/cosmology/recorded_functions.h"

#include <algorithm>
#include <cmath>

#include "libmmc/numerics/batch_math.h"

namespace mmc {
namespace {

// For the metric's second derivatives, in Planck masses: central differences then have ten digits
// on the Planck scale, and six on a thousandth of it.
constexpr double kMetricStep = 1e-6;

}  // namespace

RecordedFunctions::RecordedFunctions(FieldFunctions& functions)
    : functions_(functions),
      waiting_points_(functions.fields()),
      phi_(functions.fields()),
      gradient_(functions.fields()) {
  const std::size_t n = functions.fields();
  const std::optional<std::size_t> rank = functions.setup().potential->hessian_rank();
  const std::size_t r = rank.value_or(0);
  const std::size_t outputs = n + 2 * r;
  nodes_.resize(outputs + n);
  for (std::size_t entry = 0; !rank && entry < n * n; ++entry) {
    links_.push_back({outputs + entry / n, entry % n, entry});
  }
  // diagonal + u_r M_rs u_s^T, applied from the right.
  for (std::size_t entry = 0; entry < r * n; ++entry) {
    links_.push_back({n + entry / n, entry % n, n + entry});
  }
  for (std::size_t entry = 0; entry < r * r; ++entry) {
    links_.push_back({n + r + entry / r, n + entry % r, (1 + r) * n + entry});
  }
  for (std::size_t entry = 0; entry < r * n; ++entry) {
    links_.push_back({outputs + entry % n, n + r + entry / n, n + entry});
  }
  for (std::size_t i = 0; rank && i < n; ++i) {
    links_.push_back({outputs + i, i, i});
  }
}

const Vector& RecordedFunctions::values(const Actives& phi) {
  std::ranges::transform(phi, phi_.begin(), &Active::value);
  return phi_;
}

Active RecordedFunctions::record(double value, const Actives& phi, const double* slopes,
                                 std::size_t stride) {
  Active result = value;
  for (std::size_t i = 0; i < phi.size(); ++i) {
    if (phi[i].recording != nullptr && slopes[i * stride] != 0) {
      result = result.recording != nullptr ? result : recording_.variable(value);
      recording_.depend(result, phi[i], slopes[i * stride]);
    }
  }
  return result;
}

void RecordedFunctions::gradient(const Vector& phi, Vector& out) {
  out.resize(phi.size());
  written_ = functions_.potential().gradient(phi, out);
}

void RecordedFunctions::gradient(const Actives& phi, Actives& out) {
  const std::size_t n = phi.size();
  gradient(values(phi), gradient_);
  const std::size_t outputs = nodes_.size() - n;
  std::ranges::copy(phi, nodes_.begin());
  for (std::size_t node = n; node < nodes_.size(); ++node) {
    nodes_[node] = recording_.variable(node < outputs ? 0 : gradient_[node - outputs]);
  }
  out.assign(nodes_.begin() + static_cast<std::ptrdiff_t>(outputs), nodes_.end());
  for (std::size_t i = 0; i < n; ++i) {
    waiting_points_[i][waiting_links_.size()] = phi_[i];
  }
  waiting_links_.push_back(recording_.size());
  for (const Link& link : links_) {
    recording_.depend(nodes_[link.target], nodes_[link.source], 0);
  }
  if (waiting_links_.size() == kNodes) {
    complete_recording();
  }
}

void RecordedFunctions::complete_recording() {
  if (waiting_links_.empty()) {
    return;
  }
  for (Batch& lanes : waiting_points_) {  // A callback must see only points that were reached.
    std::fill(lanes.begin() + static_cast<std::ptrdiff_t>(waiting_links_.size()), lanes.end(),
              lanes[0]);
  }
  functions_.potential().hessian(waiting_points_, hessians_);
  for (std::size_t lane = 0; lane < waiting_links_.size(); ++lane) {
    for (std::size_t link = 0; link < links_.size(); ++link) {
      recording_.partial(waiting_links_[lane] + link) = hessians_.entries[links_[link].entry][lane];
    }
  }
  waiting_links_.clear();
}

double RecordedFunctions::potential(const Subspace& subspace, const Vector& phi, Vector& gradient) {
  this->gradient(phi, gradient);
  return subspace.potential(functions_, phi, written_);
}

Active RecordedFunctions::potential(const Subspace& subspace, const Actives& phi,
                                    Actives& gradient) {
  this->gradient(phi, gradient);
  return record(subspace.potential(functions_, phi_, written_), phi, gradient_.data());
}

void RecordedFunctions::metric(const Vector& phi, Vector& metric, Vector& slopes) {
  functions_.metric(phi, metric, slopes);
}

void RecordedFunctions::metric(const Actives& phi, Actives& metric, Actives& slopes) {
  const std::size_t n = phi.size();
  auto& [here, ahead, behind] = slopes_;
  functions_.metric(values(phi), metric_[0], here);
  second_slopes_.assign(here.size() * n, 0);
  for (std::size_t l = 0; l < n; ++l) {
    if (phi[l].recording == nullptr) {
      continue;
    }
    // The distance over which the metric changes, if that is below the Planck scale.
    double inverse_scale = 1;
    for (std::size_t i = 0; i < n; ++i) {
      inverse_scale =
          std::max(inverse_scale, std::abs(here[(l * n + i) * n + i]) / metric_[0][i * n + i]);
    }
    const double step = kMetricStep / inverse_scale;
    phi_[l] = phi[l].value + step;
    functions_.metric(phi_, metric_[1], ahead);
    phi_[l] = phi[l].value - step;
    functions_.metric(phi_, metric_[1], behind);
    phi_[l] = phi[l].value;
    for (std::size_t entry = 0; entry < here.size(); ++entry) {
      second_slopes_[entry * n + l] = (ahead[entry] - behind[entry]) / (2 * step);
    }
  }
  metric.resize(n * n);
  slopes.resize(here.size());
  for (std::size_t entry = 0; entry < metric.size(); ++entry) {
    metric[entry] = record(metric_[0][entry], phi, &here[entry], n * n);
  }
  for (std::size_t entry = 0; entry < slopes.size(); ++entry) {
    slopes[entry] = record(here[entry], phi, &second_slopes_[entry * n]);
  }
}

void RecordedFunctions::decay_rates(const Vector& phi, Vector& out) {
  out = functions_.decay_rates(phi);
}

void RecordedFunctions::decay_rates(const Actives& phi, Actives& out) {
  const Vector& rates = functions_.decay_rates(values(phi));
  out.assign(rates.begin(), rates.end());
  for (const FieldFunctions::VaryingRate& rate : functions_.varying_rates()) {
    const Active value = record(rates[rate.fields.front()], phi, rate.gradient.data());
    for (const std::size_t field : rate.fields) {
      out[field] = value;
    }
  }
}

}  // namespace mmc
