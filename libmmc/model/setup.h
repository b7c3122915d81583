// Everything that one solve needs: a model with its numbers frozen. Planck units unless stated.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "libmmc/model/field_metric.h"
#include "libmmc/model/potential.h"

namespace mmc {

// A formula of a few variables, with its parameters bound. Each call of a factory gives a function
// with scratch space of its own, for one thread.
using Function = std::function<double(std::span<const double> variables)>;
using FunctionFactory = std::function<Function()>;

enum class VelocityKind : std::uint8_t { kSlowRoll, kPerEfold, kPerTime };

struct InitialConditions {
  std::vector<double> phi;
  VelocityKind kind = VelocityKind::kSlowRoll;
  std::vector<double> velocity;  // dphi/dN or dphi/dt; empty in slow roll
  // One field: the solver finds the start, by climbing a slope until there are enough e-folds. phi
  // is then empty, or a point on that slope near the end of inflation.
  bool climb = false;
  std::optional<double> near;  // any point of that slope, if the model chooses one
};

struct Pivot {
  double k = 0.002;            // 1/Mpc
  double efolds = 55;          // before the end of inflation; reheating overrides it
  std::optional<double> dlnk;  // the step of the paper's finite differences, if they are wanted
};

struct EndRule {
  // Positive where `end.when` holds, negative before, and continuous. Its variables are the fields,
  // their derivatives by N, epsilon and N. Empty: inflation ends when epsilon rises through 1.
  FunctionFactory condition;
  bool last = false;     // carry on through pauses in inflation to its last end
  double max_pause = 4;  // the longest such pause, in e-folds
  // `end.surface: condition`: delta N is counted up to the surface on which `condition` is zero.
  bool on_condition = false;
  // With on_condition: `condition` again, as a function of its 2n + 2 variables with exact
  // derivatives.
  std::shared_ptr<const Potential> surface;
};

struct Reheating {
  enum class Kind : std::uint8_t { kInstant, kEquationOfState, kMultiModeCode, kDecays };
  Kind kind = Kind::kInstant;
  double w = 0;
  double temperature_gev = 0;
  double degrees_of_freedom = 106.75;
  // With kDecays: each field's rate Gamma(phi), as a function with exact derivatives. Fields that
  // have the same formula share one.
  std::vector<std::shared_ptr<const Potential>> decay_rates;
};

// Bogoliubov coefficients. The variables of each formula are k (1/Mpc), then H and k/aH at the time
// when the state is set. An empty beta or phase is 0, and an empty alpha is sqrt(1 + beta^2).
struct InitialState {
  enum class Basis : std::uint8_t { kPlaneWave, kMinimumUncertainty, kKination };
  FunctionFactory alpha;
  FunctionFactory beta;
  FunctionFactory phase;           // of beta relative to alpha, in radians
  std::optional<double> k_over_a;  // when the state is set; nothing: at the start of the run
  Basis basis = Basis::kPlaneWave;
};

enum class Integrator : std::uint8_t { kAuto, kExplicit, kImplicit };

struct Precision {
  double tolerance = 1e-5;  // relative, in P_R and P_h; from 1e-10 to 1e-2
  Integrator integrator = Integrator::kAuto;
  double max_efolds = 1e5;  // inflation that lasts longer counts as never ending
  double work = 1;          // scales the work budget of each call
};

class ModelFormulas;  // compile/model_formulas.h

struct Setup {
  std::vector<std::string> field_names;
  std::shared_ptr<const Potential> potential;
  std::shared_ptr<const FieldMetric> metric;  // null if flat
  std::shared_ptr<const Potential> cdm;       // F(phi) of `cdm_isocurvature`, or null
  // The expressions behind `potential` and `metric`, and the parameters to run their tapes with.
  std::shared_ptr<const ModelFormulas> formulas;
  std::shared_ptr<const std::vector<double>> numbers;
  InitialConditions initial;
  Pivot pivot;
  EndRule end;
  std::optional<Reheating> reheating;
  std::optional<double> target_amplitude;  // `normalize.A_s`
  std::optional<InitialState> initial_state;
  bool horizon_crossing_approximation = false;
  Precision precision;

  [[nodiscard]] std::size_t fields() const { return field_names.size(); }
};

}  // namespace mmc
