// The crossing of a wall, on which V or the metric has a kink or a jump, and what it does to the
// perturbations: the limit of ever narrower smoothings.
#pragma once

#include <span>

#include "libmmc/background/dynamics.h"
#include "libmmc/numerics/vector.h"

namespace mmc {

struct Event {
  double efolds = 0;
  State before;  // each lies a few roundings from the wall, on its own side
  State after;
  Vector normal;       // s_I, where the wall is s(phi) = 0
  bool jumps = false;  // the velocity does, since V or the metric jumps
  Vector curvature;    // s_IJ, if the velocity jumps
};

// The matching conditions (B15) to (B17) of the mode equation, which hold for any k. Q^I and
// P^I = DQ^I/dN are in the fields' coordinates.
class Junction {
 public:
  Junction(Dynamics& dynamics, const Event& event);

  [[nodiscard]] const BackgroundState& before() const { return before_; }
  [[nodiscard]] const BackgroundState& after() const { return after_; }

  void forward(std::span<double> q, std::span<double> p) const { carry(before_, after_, q, p); }
  void backward(std::span<double> q, std::span<double> p) const { carry(after_, before_, q, p); }

 private:
  void carry(const BackgroundState& from, const BackgroundState& to, std::span<double> q,
             std::span<double> p) const;
  void refract(const BackgroundState& from, const BackgroundState& to, std::span<const double> q,
               std::span<double> w) const;

  BackgroundState before_;
  BackgroundState after_;
  Vector normal_;
  bool jumps_;
  Vector curvature_;
};

// A row-major matrix times a vector. An empty matrix, such as a flat metric, is the identity.
Vector matrix_times(std::span<const double> matrix, std::span<const double> vector);

}  // namespace mmc
