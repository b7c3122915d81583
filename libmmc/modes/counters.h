// The work that modes have taken so far, and the largest errors that were estimated on the way.
#pragma once

#include <algorithm>
#include <cstdint>

namespace mmc {

struct ModeCounts {
  std::uint64_t segments = 0;
  std::uint64_t modes = 0;
  std::uint64_t explicit_steps = 0;
  std::uint64_t implicit_steps = 0;
  std::uint64_t envelope_steps = 0;
  std::uint64_t rejected_steps = 0;
  std::uint64_t refined_modes = 0;  // ill-conditioned, and so solved again
  int refinement_levels = 0;        // beyond the model's own tolerance

  // Each is relative, and for one segment, step or mode.
  double coefficient_error = 0;
  double step_error = 0;
  double vacuum_error = 0;
  double refinement_error = 0;  // between the two finest solutions of a refined mode

  void add(const ModeCounts& other) {
    segments += other.segments;
    modes += other.modes;
    explicit_steps += other.explicit_steps;
    implicit_steps += other.implicit_steps;
    envelope_steps += other.envelope_steps;
    rejected_steps += other.rejected_steps;
    refined_modes += other.refined_modes;
    refinement_levels = std::max(refinement_levels, other.refinement_levels);
    coefficient_error = std::max(coefficient_error, other.coefficient_error);
    step_error = std::max(step_error, other.step_error);
    vacuum_error = std::max(vacuum_error, other.vacuum_error);
    refinement_error = std::max(refinement_error, other.refinement_error);
  }
};

}  // namespace mmc
