// The background at kNodes times, and the legs that modes make there.
#pragma once

#include <memory>
#include <vector>

#include "libmmc/bispectrum/kernels.h"
#include "libmmc/modes/dense_mode.h"

namespace mmc {

// A mode of zeta. Wavenumbers and conformal times are in units of aH at the end of the table.
struct ZetaMode {
  DenseMode dense;
  double k = 0;
  double weight = 0;  // a^3 H times the dimensionful power, at the end
  bool ill_conditioned = false;
};

// Owns scratch space, so each thread needs its own. The table must outlive it.
class Panel {
 public:
  explicit Panel(const CoefficientTable& table);

  // `duration` is a number of e-folds over which the background is smooth.
  void move_to(const Batch& efolds, double duration);

  // Reads a mode, over its power, and fills all of the leg but `third`.
  void fill(const ZetaMode& mode, Leg& leg);
  // The same, for a leg whose u and p are already set.
  void complete(double k, Leg& leg);
  void add_third_derivative(Leg& leg);

  // Throws if V_IJ changes across a panel of Gauss nodes by other than the integral of V_IJK v^K.
  void require_smooth(double allowed);

  [[nodiscard]] const Batch& efolds() const { return efolds_; }
  // a^3 H over its value at the end.
  [[nodiscard]] const Batch& volume() const { return volume_; }
  [[nodiscard]] const Batch& inverse_hubble_squared() const { return inverse_hubble_squared_; }
  [[nodiscard]] bool is_curved() const { return curvature_ != nullptr; }
  [[nodiscard]] DenseOutput& dense_output() { return dense_output_; }

 private:
  [[nodiscard]] std::span<const Batch> phi() const {
    return std::span(dense_output_.states()).first(fields_);
  }
  void set_lapse_coupling();

  const CoefficientTable& table_;
  std::size_t fields_;
  DenseOutput dense_output_;
  std::unique_ptr<ThirdDerivatives> third_derivatives_;
  std::unique_ptr<CurvatureCouplings> curvature_;

  const BackgroundBatch* at_nodes_ = nullptr;
  Batch efolds_{};
  double duration_ = 0;
  double distance_ = 0;  // that the fields cover in that time
  Batch volume_{};
  Batch inverse_aH_{};
  Batch inverse_hubble_squared_{};
  std::vector<Batch> velocity_;      // v_I
  std::vector<Batch> acceleration_;  // w_I
  MatrixBatch lapse_coupling_;       // W_IJ
  std::vector<Batch> scratch_;
  ModeBatch mode_;
};

}  // namespace mmc
