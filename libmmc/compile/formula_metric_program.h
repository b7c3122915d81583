// A metric's formulas and their derivatives, compiled: G_IJ = sum_e g_e P^e_IJ + omega_I omega_J,
// with one term e for each distinct entry, and a pattern P^e of ones where it occurs.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "libmmc/formula/features.h"

namespace mmc {

struct MetricProgram {
  // A tape's result, and its indices.
  struct Component {
    std::size_t result = 0;
    std::size_t i = 0;
    std::size_t j = 0;
    std::size_t element = 0;  // of a result that has a value for each field
  };

  // Lists leave out what vanishes, and have both orders of two indices.
  struct Term {
    std::size_t value = 0;
    std::vector<Component> pattern;
    std::vector<Component> gradient;
    // In the `second` tapes. The Hessian is these entries, plus u_a M_ab u_b for a function of
    // sums.
    std::vector<Component> hessian;
    std::vector<std::vector<Component>> directions;
    std::vector<Component> mixing;  // with a <= b
  };

  MetricProgram(std::span<const formula::Expr> entries, std::optional<formula::Expr> omega,
                std::string where);

  // Throws unless G is symmetric.
  void check_symmetry(std::span<const double> numbers) const;

  std::size_t n;
  std::string place;
  formula::Features features;
  bool is_diagonal = true;  // but for omega, which otherwise is part of the entries
  std::vector<Term> terms;
  Term omega;
  std::vector<Component> omega_turning;  // omega_IJ v^J
  // For one lane and for kNodes. The variables of `first` are phi and then v.
  std::array<formula::Tape, 2> first;
  std::array<formula::Tape, 2> second;
  std::vector<Component> mirrors;  // G_ij, with G_ji as the next result
  formula::Tape mirror_tape;
};

}  // namespace mmc
