// FieldFunctions for plain and Active numbers alike, so that one set of equations gives both the
// background and its adjoint.
#pragma once

#include <array>
#include <vector>

#include "libmmc/cosmology/vacuum.h"
#include "libmmc/numerics/reverse_mode.h"

namespace mmc {

// Each call that has an output sizes it. The functions must outlive it.
class RecordedFunctions {
 public:
  using Actives = std::vector<Active>;

  explicit RecordedFunctions(FieldFunctions& functions);

  void gradient(const Vector& phi, Vector& out);
  void gradient(const Actives& phi, Actives& out);

  // Returns the potential energy, and writes V_I.
  double potential(const Subspace& subspace, const Vector& phi, Vector& gradient);
  Active potential(const Subspace& subspace, const Actives& phi, Actives& gradient);

  void metric(const Vector& phi, Vector& metric, Vector& slopes);
  void metric(const Actives& phi, Actives& metric, Actives& slopes);

  void decay_rates(const Vector& phi, Vector& out);
  void decay_rates(const Actives& phi, Actives& out);

  [[nodiscard]] Recording& recording() { return recording_; }

  // V_IJ is found for kNodes points at once, so it is filled in late. Call this before a sweep.
  void complete_recording();

 private:
  // One entry of the structured Hessian, as a partial derivative between two of `nodes_`.
  struct Link {
    std::size_t target;
    std::size_t source;
    std::size_t entry;
  };

  const Vector& values(const Actives& phi);
  Active record(double value, const Actives& phi, const double* slopes, std::size_t stride = 1);

  FieldFunctions& functions_;
  Recording recording_;
  std::vector<Link> links_;
  Actives nodes_;  // phi, the Hessian's low-rank products, then V_I
  std::vector<Batch> waiting_points_;
  std::vector<std::size_t> waiting_links_;  // where each point's begin in the recording
  PotentialBatch hessians_;
  double written_ = 0;  // V at the latest point
  Vector phi_;
  Vector gradient_;
  std::array<Vector, 2> metric_;
  std::array<Vector, 3> slopes_;
  Vector second_slopes_;
};

}  // namespace mmc
