#include "libmmc/numerics/kernels.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "libmmc/numerics/batch_math.h"

// A batch is held as an array of vectors, which needs vectors of a known size.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "libmmc/numerics/kernels.cpp"
// clang-format off
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
#include "libmmc/numerics/lanes.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace mmc::HWY_NAMESPACE {

// Picard's error is phase^(2 n) / (2 n)!, which after this many is rounding for any step we take.
constexpr int kMaxPicardIterations = 60;
// Each field's error relative to its own size, over the tolerance. An instability may amplify it.
constexpr double kOwnErrorAllowance = 100;

// A step's error is about this times the square of what its polynomial misses of length^2 z''. It
// catches what a step's proposal did not foresee. tests/cpp/modes/steps_test.cpp calibrates both.
constexpr double kErrorPerSquaredTail = 3e-6;

// The projections M_rs u_s . z that `couple` needs.
HWY_INLINE void project(const StructuredMatrix& coupling, const Batch* z, Batch* projections) {
  for (std::size_t s = 0; s < coupling.rank; ++s) {
    const Batch* direction = coupling.direction(s);
    Lanes along = broadcast(0);
    for (std::size_t i = 0; i < coupling.fields; ++i) {
      along = mul_add(load(direction[i]), load(z[i]), along);
    }
    for (std::size_t r = 0; r < coupling.rank; ++r) {
      const Lanes before = s == 0 ? broadcast(0) : load(projections[r]);
      store(mul_add(load(coupling.mixing(r, s)), along, before), projections[r]);
    }
  }
}

// Component i of (E + shift) z.
HWY_INLINE Lanes couple(const StructuredMatrix& coupling, const Batch& shift, const Batch* z,
                        const Batch* projections, std::size_t i) {
  const std::size_t n = coupling.fields;
  const Batch* entries = coupling.entries;
  if (coupling.dense) {
    Lanes sum = load(shift) * load(z[i]);
    for (std::size_t j = 0; j < n; ++j) {
      sum = mul_add(load(entries[i * n + j]), load(z[j]), sum);
    }
    return sum;
  }
  Lanes sum = (load(entries[i]) + load(shift)) * load(z[i]);
  for (std::size_t r = 0; r < coupling.rank; ++r) {
    sum = mul_add(load(coupling.direction(r)[i]), load(projections[r]), sum);
  }
  return sum;
}

void transform_kernel(const NodeMatrix& matrix, std::span<const Batch> in, std::span<Batch> out) {
  for (std::size_t i = 0; i < in.size(); ++i) {
    store(multiply(matrix, in[i]), out[i]);
  }
}

void apply_kernel(const StructuredMatrix& matrix, std::span<const Batch> vector,
                  std::span<Batch> out) {
  Batch* projections = out.data() + matrix.fields;
  project(matrix, vector.data(), projections);
  for (std::size_t i = 0; i < matrix.fields; ++i) {
    store(couple(matrix, Batch{}, vector.data(), projections, i), out[i]);
  }
}

void transposed_product_kernel(std::size_t n, std::span<const Batch> a, std::span<const Batch> b,
                               bool symmetric, std::span<Batch> out) {
  const std::size_t rows = a.size() / n;
  const std::size_t columns = b.size() / n;
  // Two columns of B at a time stay in the nearest cache, while those of A stream past.
  std::vector<Batch> columns_of_a(a.size());
  for (std::size_t entry = 0; entry < a.size(); ++entry) {
    store(load(a[entry]), columns_of_a[entry % rows * n + entry / rows]);
  }
  std::vector<Batch> pair(2 * n);
  for (std::size_t j = 0; j < columns; j += 2) {
    const std::size_t next = std::min(j + 1, columns - 1);
    for (std::size_t k = 0; k < n; ++k) {
      store(load(b[k * columns + j]), pair[2 * k]);
      store(load(b[k * columns + next]), pair[2 * k + 1]);
    }
    for (std::size_t i = symmetric ? j : 0; i < rows; ++i) {
      Lanes first = broadcast(0);
      Lanes second = broadcast(0);
      for (std::size_t k = 0; k < n; ++k) {
        const Lanes entry = load(columns_of_a[i * n + k]);
        first = mul_add(entry, load(pair[2 * k]), first);
        second = mul_add(entry, load(pair[2 * k + 1]), second);
      }
      store(first, out[i * columns + j]);
      store(second, out[i * columns + next]);
    }
  }
  for (std::size_t i = 0; symmetric && i < rows; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      store(load(out[i * columns + j]), out[j * columns + i]);
    }
  }
}

void eliminate_kernel(std::span<const Batch> multipliers, std::size_t row,
                      std::span<Batch> columns) {
  const std::size_t height = multipliers.size();
  for (std::size_t first = 0; first < columns.size(); first += height) {
    Batch* column = &columns[first];
    const Lanes factor = broadcast(-column[row / kNodes][row % kNodes]);
    for (std::size_t i = 0; i < height; ++i) {
      store(mul_add(factor, load(multipliers[i]), load(column[i])), column[i]);
    }
  }
}

void interpolation_kernel(const Batch& points, NodeMatrix& out) {
  const GaussRule& rule = gauss();
  const Lanes t = load(points);
  // Lagrange's products over the nodes before j, then over those after it.
  Lanes product = broadcast(1);
  for (std::size_t j = 0; j < kNodes; ++j) {
    store(product * broadcast(rule.lagrange_scale[j]), out[j]);
    product = product * (t - broadcast(rule.nodes[j]));
  }
  product = broadcast(1);
  for (std::size_t j = kNodes; j-- > 0;) {
    store(product * load(out[j]), out[j]);
    product = product * (t - broadcast(rule.nodes[j]));
  }
}

// (1 / (length^2 integrate_twice) + weight)^-1, by one Sherman-Morrison update for each node. The
// matrix is nearly triangular, so the denominators stay near 1.
void solve_common_part_kernel(double length, const Batch& weights, CommonPart& common) {
  NodeMatrix& response = common.response;
  const NodeMatrix& integrate_twice = gauss().integrate_twice;
  for (std::size_t j = 0; j < kNodes; ++j) {
    store(broadcast(length * length) * load(integrate_twice[j]), response[j]);
  }
  store(load(weights), common.weight);
  store(broadcast(1), common.from_value);
  store(broadcast(length) * load(gauss().nodes), common.from_slope);
  for (std::size_t node = 0; node < kNodes; ++node) {
    const double weight = weights[node];
    if (weight == 0) {
      continue;
    }
    const Lanes update =
        broadcast(-weight / (1 + weight * response[node][node])) * load(response[node]);
    const auto apply = [&](Batch& column) HWY_ATTR {
      store(mul_add(update, broadcast(column[node]), load(column)), column);
    };
    // The next pivot goes first, so that its division overlaps the rest.
    HWY_UNROLL(4)
    for (std::size_t j = 1; j <= kNodes; ++j) {
      apply(response[(node + j) % kNodes]);
    }
    apply(common.from_value);
    apply(common.from_slope);
  }
}

Collocation collocate_kernel(const Oscillator& equation, const CommonPart& common, double tolerance,
                             std::span<double> state, std::span<Batch> work) {
  const GaussRule& rule = gauss();
  const StructuredMatrix coupling = equation.coupling;
  const std::size_t n = coupling.fields;
  const double h = equation.length;
  Batch* z = work.data();
  Batch* forced = z + n;  // the response to the source and to the starting values
  Batch* projections = forced + n;
  Batch rest;
  Batch scratch;
  store(load(*equation.shift) - load(common.weight), rest);

  Lanes size = broadcast(0);
  for (std::size_t i = 0; i < n; ++i) {
    Lanes start = mul_add(broadcast(state[i]), load(common.from_value),
                          broadcast(state[n + i]) * load(common.from_slope));
    if (equation.source != nullptr) {
      start = start - multiply(common.response, equation.source[i]);
    }
    store(start, z[i]);
    store(start, forced[i]);
    size = max_abs(size, start);
  }
  const double largest_value = largest(size);
  if (largest_value == 0) {
    return {1, 0};
  }

  Collocation result{1, 0};
  // Iterates are partial sums of cos(heavy_phase), and at first grow. Stopping then would amplify a
  // heavy component, step after step, while it is too small for the tolerance to see.
  const double heavy_squared = equation.heavy_phase * equation.heavy_phase;
  double heavy_error = heavy_squared / 2;
  for (double last_change = largest_value;; ++result.iterations) {
    heavy_error *= heavy_squared / ((2 * result.iterations + 1) * (2 * result.iterations + 2));
    project(coupling, z, projections);
    Lanes changes = broadcast(0);
    for (std::size_t i = 0; i < n; ++i) {
      store(couple(coupling, rest, z, projections, i), scratch);
      const Lanes next = load(forced[i]) - multiply(common.response, scratch);
      changes = max_abs(changes, next - load(z[i]));
      store(next, z[i]);
    }
    // The next change will be smaller by about the same factor as this one was.
    const double change = largest(changes);
    const double factor = result.iterations > 1 ? std::min(1.0, 10 * change / last_change) : 1;
    if (change * factor <= tolerance * largest_value &&
        heavy_error <= kOwnErrorAllowance * tolerance) {
      break;
    }
    if (result.iterations == kMaxPicardIterations) {
      return {};
    }
    last_change = change;
  }

  project(coupling, z, projections);
  double missed = 0;
  for (std::size_t i = 0; i < n; ++i) {
    Lanes force = couple(coupling, *equation.shift, z, projections, i);
    if (equation.source != nullptr) {
      force = force + load(equation.source[i]);
    }
    state[i] += h * (state[n + i] - h * sum(load(rule.double_weights) * force));
    state[n + i] -= h * sum(load(rule.weights) * force);
    for (const Batch& row : rule.last_legendre) {
      missed = std::max(missed, std::abs(sum(load(row) * force)));
    }
    size = max_abs(size, load(z[i]));
  }
  missed *= h * h / largest(size);
  result.error = kErrorPerSquaredTail * missed * missed;
  return result;
}

void refine_envelope_kernel(const Wave& equation, std::span<const double> state,
                            std::span<Batch> work, std::span<double> anchored) {
  const GaussRule& rule = gauss();
  const StructuredMatrix coupling = equation.coupling;
  const std::size_t n = coupling.fields;
  Batch* a = work.data();
  Batch* b = a + 2 * n;
  Batch* drive = b + 2 * n;
  Batch* projections = drive + 2 * n;
  const Batch& inverse_x = *equation.inverse_x;
  for (const std::size_t part : {std::size_t{0}, n}) {
    project(coupling, a + part, projections);
    for (std::size_t i = 0; i < n; ++i) {
      const Lanes force = couple(coupling, *equation.shift, a + part, projections, i);
      Lanes total = force * load(inverse_x);
      if (!equation.first_order) {
        const Lanes slope = multiply(rule.differentiate, b[part + i]);
        total = mul_add(broadcast(1 / equation.length), slope, total);
      }
      // This is x b for the other part, since b turns by i.
      store(broadcast(part == 0 ? 0.5 : -0.5) * total, drive[n - part + i]);
    }
  }
  for (std::size_t i = 0; i < 2 * n; ++i) {
    const Lanes slope = load(drive[i]) * load(inverse_x);
    store(slope, b[i]);
    anchored[i] = sum(load(*equation.anchor) * slope);
    // U = Re a and dU / d theta = Re b - Im a.
    const double at_anchor = i < n ? state[i] : anchored[i - n] - state[i];
    store(multiply(*equation.integrate, drive[i]) + broadcast(at_anchor), a[i]);
  }
}

}  // namespace mmc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mmc {

HWY_EXPORT(transform_kernel);
HWY_EXPORT(apply_kernel);
HWY_EXPORT(transposed_product_kernel);
HWY_EXPORT(eliminate_kernel);
HWY_EXPORT(interpolation_kernel);
HWY_EXPORT(solve_common_part_kernel);
HWY_EXPORT(collocate_kernel);
HWY_EXPORT(refine_envelope_kernel);

void transform(const NodeMatrix& matrix, std::span<const Batch> in, std::span<Batch> out) {
  HWY_DYNAMIC_DISPATCH(transform_kernel)(matrix, in, out);
}

void apply_matrix(const StructuredMatrix& matrix, std::span<const Batch> vector,
                  std::span<Batch> out) {
  HWY_DYNAMIC_DISPATCH(apply_kernel)(matrix, vector, out);
}

void transposed_product(std::size_t n, std::span<const Batch> a, std::span<const Batch> b,
                        bool symmetric, std::span<Batch> out) {
  HWY_DYNAMIC_DISPATCH(transposed_product_kernel)(n, a, b, symmetric, out);
}

void eliminate(std::span<const Batch> multipliers, std::size_t row, std::span<Batch> columns) {
  HWY_DYNAMIC_DISPATCH(eliminate_kernel)(multipliers, row, columns);
}

void interpolation(const Batch& t, NodeMatrix& out) {
  HWY_DYNAMIC_DISPATCH(interpolation_kernel)(t, out);
}

void restriction(double from, double to, NodeMatrix& out) {
  interpolation(from + (to - from) * gauss().nodes, out);
}

void solve_common_part(double length, const Batch& weight, CommonPart& common) {
  HWY_DYNAMIC_DISPATCH(solve_common_part_kernel)(length, weight, common);
}

Collocation collocate(const Oscillator& equation, const CommonPart& common, double tolerance,
                      std::span<double> state, std::span<Batch> work) {
  return HWY_DYNAMIC_DISPATCH(collocate_kernel)(equation, common, tolerance, state, work);
}

void refine_envelope(const Wave& equation, std::span<const double> state, std::span<Batch> work,
                     std::span<double> anchored) {
  HWY_DYNAMIC_DISPATCH(refine_envelope_kernel)(equation, state, work, anchored);
}

}  // namespace mmc
#endif
