// A model file, read and compiled, with the numbers that can be set by name.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "libmmc/input/tree.h"
#include "libmmc/model/setup.h"

namespace mmc {

// As mmc_potential_fn: `hessian` may be null, and a nonzero result stops the solve.
using PotentialCallback = std::function<int(std::size_t n, const double* phi, double* value,
                                            double* gradient, double* hessian)>;

struct NameOnLine {
  std::string name;
  int line = 0;
};

// The `output` section. The reader does not know the names of results, so it leaves them unchecked.
struct Output {
  std::vector<double> k;  // 1/Mpc
  std::optional<std::vector<NameOnLine>> spectra;
  std::optional<std::vector<NameOnLine>> observables;
};

struct CompiledModel;

// Copies share the compiled formulas, and each has its own numbers.
class Model {
 public:
  static Model from_yaml(std::string_view text);
  static Model from_file(const std::string& path);
  static Model from_callback(std::string_view text, const PotentialCallback& potential);

  // Takes "k_pivot" or any of settable_names(). "dphi0_i" is in the units of the model's
  // velocities: dphi/dt if it has `dphi_dt`, else dphi/dN. Fields whose velocity was never given
  // stay in slow roll.
  void set(std::string_view name, double value);

  // Also takes "tolerance". A list's own name works if its elements are all equal.
  [[nodiscard]] double get(std::string_view name) const;

  void set_tolerance(double tolerance);

  // Replaces the fields and their velocities, which are empty for slow roll.
  void set_initial(InitialConditions initial);

  [[nodiscard]] const std::vector<std::string>& field_names() const;

  // Parameters in the file's order (a list, then its elements), then phi0_i, dphi0_i, and whichever
  // of N_pivot, w_reh, T_reh_GeV and A_s apply.
  [[nodiscard]] const std::vector<std::string>& settable_names() const;

  // The number of elements of a list parameter, or 0 for any other name. A parameter that is given
  // as one number, or left to its prior, is a list if it is used only inside sums.
  [[nodiscard]] std::size_t list_size(std::string_view name) const;

  // Binds the numbers. The result outlives the model.
  [[nodiscard]] Setup setup() const;

  // As setup(), but numbers that were left to the priors may be missing: parameters are then NaN,
  // and `initial` is empty. This tells what kind of model it is, and gives V to a prior on fields.
  [[nodiscard]] Setup partial_setup() const;

  [[nodiscard]] const Output& output() const;

  // The text that was read, as UTF-8, with tables written inline.
  [[nodiscard]] const std::string& text() const;

  // Stands for what the model means, with its present numbers. Valid until they change.
  const std::string& fingerprint();

  // The `priors` section, or null. A key of it that a formula uses and `parameters` lacks is a
  // parameter without a value.
  [[nodiscard]] const Tree* priors() const;

 private:
  explicit Model(std::shared_ptr<const CompiledModel> compiled);

  [[nodiscard]] InitialConditions initial_conditions(const Setup& setup) const;

  std::shared_ptr<const CompiledModel> compiled_;
  std::vector<double> numbers_;  // NaN where there is no value yet
  VelocityKind velocity_kind_;
  std::string fingerprint_;
};

}  // namespace mmc
