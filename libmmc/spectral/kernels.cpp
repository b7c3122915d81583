#include "libmmc/spectral/kernels.h"

#include <algorithm>
#include <cmath>

// A batch is held as an array of vectors, which needs vectors of a known size.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "libmmc/spectral/kernels.cpp"
// clang-format off
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
#include "libmmc/spectral/lanes.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace mmc::HWY_NAMESPACE {

constexpr int kMaxPicardIterations = 60;

// out = (E + shift) z.
HWY_INLINE void couple(const Coupling& coupling, const Lanes& shift, const Batch* z, Batch* out) {
  const std::size_t n = coupling.fields;
  const Batch* entries = coupling.entries;
  if (coupling.dense) {
    for (std::size_t i = 0; i < n; ++i) {
      Lanes sum = shift * load(z[i]);
      for (std::size_t j = 0; j < n; ++j) {
        sum = mul_add(load(entries[i * n + j]), load(z[j]), sum);
      }
      store(sum, out[i]);
    }
    return;
  }
  for (std::size_t i = 0; i < n; ++i) {
    store((load(entries[i]) + shift) * load(z[i]), out[i]);
  }
  for (std::size_t r = 0; r < coupling.rank; ++r) {
    const Batch* left = entries + (1 + r) * n;
    const Batch* right = left + coupling.rank * n;
    Lanes projection = broadcast(0);
    for (std::size_t i = 0; i < n; ++i) {
      projection = mul_add(load(right[i]), load(z[i]), projection);
    }
    for (std::size_t i = 0; i < n; ++i) {
      store(mul_add(load(left[i]), projection, load(out[i])), out[i]);
    }
  }
}

void transform_kernel(const NodeMatrix& matrix, std::span<const Batch> in, std::span<Batch> out) {
  for (std::size_t i = 0; i < in.size(); ++i) {
    store(multiply(matrix, in[i]), out[i]);
  }
}

void restriction_kernel(double from, double to, NodeMatrix& out) {
  const GaussRule& rule = gauss();
  const Lanes t = mul_add(broadcast(to - from), load(rule.nodes), broadcast(from));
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

int collocate_kernel(const Oscillator& equation, double tolerance, std::span<double> state,
                     std::span<Batch> work) {
  const GaussRule& rule = gauss();
  const std::size_t n = equation.coupling.fields;
  const double h = equation.length;
  Batch* z = work.data();
  Batch* force = z + n;
  const auto coasting = [&](std::size_t i) HWY_ATTR {
    return mul_add(broadcast(h * state[n + i]), load(rule.nodes), broadcast(state[i]));
  };
  const auto evaluate_force = [&]() HWY_ATTR {
    couple(equation.coupling, load(*equation.shift), z, force);
    for (std::size_t i = 0; equation.source != nullptr && i < n; ++i) {
      store(load(force[i]) + load(equation.source[i]), force[i]);
    }
  };

  Lanes size = broadcast(0);
  for (std::size_t i = 0; i < n; ++i) {
    store(coasting(i), z[i]);
    size = max_abs(size, load(z[i]));
    if (equation.source != nullptr) {
      size = max_abs(size, broadcast(h * h) * load(equation.source[i]));
    }
  }
  const double allowed = tolerance * largest(size);

  for (int iteration = 1; iteration <= kMaxPicardIterations; ++iteration) {
    evaluate_force();
    Lanes change = broadcast(0);
    for (std::size_t i = 0; i < n; ++i) {
      const Lanes next =
          mul_add(broadcast(-h * h), multiply(rule.integrate_twice, force[i]), coasting(i));
      change = max_abs(change, next - load(z[i]));
      store(next, z[i]);
    }
    if (largest(change) <= allowed) {
      evaluate_force();
      for (std::size_t i = 0; i < n; ++i) {
        state[i] += h * (state[n + i] - h * sum(load(rule.double_weights) * load(force[i])));
        state[n + i] -= h * sum(load(rule.weights) * load(force[i]));
      }
      return iteration;
    }
  }
  return 0;
}

void refine_envelope_kernel(const Wave& equation, std::span<const double> state,
                            std::span<Batch> work, std::span<double> anchored) {
  const GaussRule& rule = gauss();
  const std::size_t n = equation.coupling.fields;
  Batch* a = work.data();
  Batch* b = a + 2 * n;
  Batch* force = b + 2 * n;
  const Lanes x = load(*equation.x);
  const Lanes inverse_x = broadcast(1) / x;
  const Lanes anchor = load(*equation.anchor);
  couple(equation.coupling, load(*equation.shift), a, force);
  couple(equation.coupling, load(*equation.shift), a + n, force + n);

  const auto drive = [&](std::size_t i) HWY_ATTR {
    const Lanes slope = broadcast(1 / equation.length) * multiply(rule.differentiate, b[i]);
    return mul_add(inverse_x, load(force[i]), slope) * inverse_x;
  };
  const auto integrate = [&](std::size_t i, double at_anchor) HWY_ATTR {
    store(load(b[i]) * x, force[i]);
    const Lanes integral = broadcast(equation.length) * multiply(rule.integrate, force[i]);
    store(integral + broadcast(at_anchor - sum(anchor * integral)), a[i]);
  };
  for (std::size_t i = 0; i < n; ++i) {
    const Lanes real = broadcast(-0.5) * drive(n + i);
    const Lanes imaginary = broadcast(0.5) * drive(i);
    store(real, b[i]);
    store(imaginary, b[n + i]);
    anchored[i] = sum(anchor * real);
    anchored[n + i] = sum(anchor * imaginary);
    // U = Re a and dU / d theta = Re b - Im a.
    integrate(i, state[i]);
    integrate(n + i, anchored[i] - state[n + i]);
  }
}

}  // namespace mmc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mmc {

HWY_EXPORT(transform_kernel);
HWY_EXPORT(restriction_kernel);
HWY_EXPORT(collocate_kernel);
HWY_EXPORT(refine_envelope_kernel);

void transform(const NodeMatrix& matrix, std::span<const Batch> in, std::span<Batch> out) {
  HWY_DYNAMIC_DISPATCH(transform_kernel)(matrix, in, out);
}

void restriction(double from, double to, NodeMatrix& out) {
  HWY_DYNAMIC_DISPATCH(restriction_kernel)(from, to, out);
}

int collocate(const Oscillator& equation, double tolerance, std::span<double> state,
              std::span<Batch> work) {
  return HWY_DYNAMIC_DISPATCH(collocate_kernel)(equation, tolerance, state, work);
}

void refine_envelope(const Wave& equation, std::span<const double> state, std::span<Batch> work,
                     std::span<double> anchored) {
  HWY_DYNAMIC_DISPATCH(refine_envelope_kernel)(equation, state, work, anchored);
}

}  // namespace mmc
#endif
