// The built-in potentials, which are formulas with names.
#pragma once

#include <cstddef>
#include <span>

namespace mmc {

struct Builtin {
  const char* name;
  const char* formula;
  const char* parameters;  // separated by ", "
  const char* description;
  const char* example;  // a model file that runs
  // One field: a point on the slope near the end of inflation, as a formula of the parameters, from
  // which the solver finds a start. Null if the model needs `initial`.
  const char* initial_guess = nullptr;
  std::size_t fields = 0;  // 0 for any number
};

std::span<const Builtin> builtins();

}  // namespace mmc
