// The functions that a formula may call.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

#include "libmmc/formula/graph.h"

namespace mmc::formula {

struct NamedFunction {
  std::string_view name;
  std::size_t arguments;
  Expr (*build)(std::span<const Expr> arguments);
  bool takes_more = false;  // any number of arguments, from `arguments` on
};

std::span<const NamedFunction> named_functions();

// Null if there is none.
const NamedFunction* find_function(std::string_view name);

// In lower case, and without underscores.
std::string bare_spelling(std::string_view name);

// The function that another language calls so, as in Exp or arcsinh, or null.
const NamedFunction* function_spelt_like(std::string_view name);

}  // namespace mmc::formula
