// From the text of a formula to an expression in a model's graph.
#pragma once

#include "libmmc/compile/symbols.h"
#include "libmmc/formula/graph.h"
#include "libmmc/formula/syntax.h"

namespace mmc {

formula::Expr translate(const formula::Syntax& syntax, Variables variables, Symbols& symbols);

// A continuous function that is positive where the condition holds, and negative elsewhere.
formula::Expr translate_condition(const formula::Syntax& syntax, Symbols& symbols);

}  // namespace mmc
