// Exact differentiation.
#pragma once

#include <map>

#include "libmmc/formula/algebra.h"

namespace mmc::formula {

// A sparse linear combination of expressions, keyed by them.
using Combination = std::map<Expr, Expr>;

// Adds `term` to the entry for `key`, making one if there is none.
template <class Key>
void add_term(std::map<Key, Expr>& terms, const Key& key, Expr term) {
  if (term.is(0)) return;
  const auto [place, is_new] = terms.try_emplace(key, term);
  if (!is_new) place->second = place->second + term;
  if (place->second.is(0)) terms.erase(place);
}

// The derivatives of `expr` by its inputs, which are the variables and the outermost sums in it.
// Those that vanish are left out. One pass in reverse mode gives them all.
Combination partials(Expr expr);

}  // namespace mmc::formula
