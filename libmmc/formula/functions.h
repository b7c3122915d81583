// The functions that a formula may call.
#pragma once

#include <cstddef>
#include <span>
#include <string_view>

#include "libmmc/formula/graph.h"

namespace mmc::formula {

struct NamedFunction {
  std::string_view name;
  std::size_t arguments;
  Expr (*build)(std::span<const Expr> arguments);
};

std::span<const NamedFunction> named_functions();

// Null if there is none.
const NamedFunction* find_function(std::string_view name);

}  // namespace mmc::formula
