#include "libmmc/numerics/structured_matrix.h"

#include <algorithm>
#include <cmath>

#include "libmmc/numerics/batch_math.h"
#include "libmmc/numerics/kernels.h"

namespace mmc {

void StructuredMatrix::expand(std::vector<Batch>& rows, const Batch& shift) const {
  const std::size_t n = fields;
  rows.assign(n * n, Batch{});
  for (std::size_t i = 0; i < n; ++i) {
    const std::span<Batch> row = std::span(rows).subspan(i * n, n);
    if (dense) {
      std::copy_n(entries + i * n, n, row.begin());
    } else {
      row[i] = entries[i];
    }
    for (std::size_t s = 0; s < rank; ++s) {
      Batch mixed{};
      for (std::size_t r = 0; r < rank; ++r) {
        mixed = mixed + direction(r)[i] * mixing(r, s);
      }
      for (std::size_t j = 0; j < n; ++j) {
        row[j] = row[j] + mixed * direction(s)[j];
      }
    }
    row[i] = row[i] + shift;
  }
}

Batch StructuredMatrix::element(std::size_t i, std::size_t j) const {
  Batch sum = dense ? entries[i * fields + j] : i == j ? entries[i] : Batch{};
  for (std::size_t pair = 0; pair < rank * rank; ++pair) {
    const std::size_t r = pair / rank;
    const std::size_t s = pair % rank;
    sum = sum + direction(r)[i] * mixing(r, s) * direction(s)[j];
  }
  return sum;
}

Batch StructuredMatrix::trace() const {
  Batch sum{};
  for (std::size_t i = 0; i < fields; ++i) {
    sum = sum + element(i, i);
  }
  return sum;
}

std::vector<Batch> StructuredMatrix::times(std::span<const Batch> vector) const {
  std::vector<Batch> product(fields + rank);
  apply_matrix(*this, vector, product);
  product.resize(fields);
  return product;
}

std::vector<double> StructuredMatrix::row_bounds(std::span<const double> weights) const {
  const auto weigh = [&](const Batch* row) {
    double sum = 0;
    for (std::size_t j = 0; j < fields; ++j) {
      sum += std::abs(row[j][0]) * weights[j];
    }
    return sum;
  };
  std::vector<double> sums(fields);
  for (std::size_t i = 0; i < fields; ++i) {
    sums[i] = dense ? weigh(entries + i * fields) : std::abs(entries[i][0]) * weights[i];
  }
  for (std::size_t pair = 0; pair < rank * rank; ++pair) {
    const double right = mixing(pair / rank, pair % rank)[0] * weigh(direction(pair % rank));
    for (std::size_t i = 0; i < fields; ++i) {
      sums[i] += std::abs(direction(pair / rank)[i][0] * right);
    }
  }
  return sums;
}

}  // namespace mmc
