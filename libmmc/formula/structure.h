// The gradient and Hessian of a function of the fields, in forms that cost O(n) where they can.
// The fields are variables 0 to n - 1.
#pragma once

#include <array>
#include <cstddef>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "libmmc/formula/graph.h"

namespace mmc::formula {

// Component I is `each`, evaluated at field I, plus named[I] if there is one.
struct FieldVector {
  Expr each;
  std::map<std::size_t, Expr> named;
};

// The entries of a symmetric matrix with row <= column that do not vanish.
using SparseSymmetric = std::map<std::pair<std::size_t, std::size_t>, Expr>;

// The Hessian is diagonal + sum_ab directions[a] mixing[a, b] directions[b].
struct Derivatives {
  FieldVector gradient;
  FieldVector diagonal;
  std::vector<FieldVector> directions;
  SparseSymmetric mixing;
};

Derivatives differentiate(Expr function);

// Field by field: these write out any sums.
std::map<std::size_t, Expr> dense_gradient(Expr function);
SparseSymmetric dense_hessian(Expr function);

// If the function is a sum of functions of one field each: those, and their first three
// derivatives.
std::optional<std::array<FieldVector, 4>> separate(Expr function);

}  // namespace mmc::formula
