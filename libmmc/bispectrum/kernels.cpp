#include "libmmc/bispectrum/kernels.h"

#include <algorithm>

// A vector is a member of a struct, which needs vectors of a known size.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "libmmc/bispectrum/kernels.cpp"
// clang-format off
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
#include "libmmc/numerics/lanes.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace mmc::HWY_NAMESPACE {
namespace {

// Complex numbers at the few nodes that fill one register, which keeps the sums in registers.
struct Complex {
  Vector re;
  Vector im;
};

using ComplexVector = ComplexOf<std::vector<Batch>>;

HWY_INLINE Complex zero() { return {hn::Zero(Tag{}), hn::Zero(Tag{})}; }

HWY_INLINE Vector read(const Batch& batch, std::size_t node) {
  return hn::Load(Tag{}, &batch[node]);
}

HWY_INLINE Complex read(const ComplexOf<Batch>& z, std::size_t node) {
  return {read(z[0], node), read(z[1], node)};
}

HWY_INLINE Complex read(const ComplexVector& z, std::size_t i, std::size_t node) {
  return {read(z[0][i], node), read(z[1][i], node)};
}

// a b + c.
HWY_INLINE Complex mul_add(const Complex& a, const Complex& b, const Complex& c) {
  return {hn::NegMulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, c.re)),
          hn::MulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, c.im))};
}

HWY_INLINE Complex mul_add(Vector a, const Complex& b, const Complex& c) {
  return {hn::MulAdd(a, b.re, c.re), hn::MulAdd(a, b.im, c.im)};
}

HWY_INLINE Complex mul_add(double a, const Complex& b, const Complex& c) {
  return mul_add(hn::Set(Tag{}, a), b, c);
}

HWY_INLINE Complex times(const Complex& a, const Complex& b) { return mul_add(a, b, zero()); }

// left^I A_IJ right^J, for one real part A of a leg's T.
HWY_INLINE Complex bilinear(const StructuredMatrix& matrix, const ComplexVector& left,
                            const ComplexVector& right, std::size_t node) {
  const std::size_t n = matrix.fields;
  const auto along = [&](const Batch* row, const ComplexVector& vector) HWY_ATTR {
    Complex total = zero();
    for (std::size_t i = 0; i < n; ++i) {
      total = mul_add(read(row[i], node), read(vector, i, node), total);
    }
    return total;
  };
  Complex total = zero();
  for (std::size_t i = 0; i < n; ++i) {
    const Complex row = matrix.dense
                            ? along(matrix.entries + i * n, right)
                            : mul_add(read(matrix.entries[i], node), read(right, i, node), zero());
    total = mul_add(read(left, i, node), row, total);
  }
  for (std::size_t r = 0; r < matrix.rank; ++r) {
    const Complex outer = along(matrix.direction(r), left);
    for (std::size_t s = 0; s < matrix.rank; ++s) {
      const Complex inner = times(outer, along(matrix.direction(s), right));
      total = mul_add(read(matrix.mixing(r, s), node), inner, total);
    }
  }
  return total;
}

// T_IJ(first) second^I third^J.
HWY_INLINE Complex third_derivative(const Leg& first, const Leg& second, const Leg& third,
                                    std::size_t node) {
  const Complex re = bilinear(first.third[0].view(), second.u, third.u, node);
  const Complex im = bilinear(first.third[1].view(), second.u, third.u, node);
  return {hn::Sub(re.re, im.im), hn::Add(re.im, im.re)};
}

// The terms in which leg i sources the lapse and the shift, for both orders of j and k.
HWY_INLINE Complex gravitational(const Leg& i, const Leg& j, const Leg& k, double cosine,
                                 const std::array<double, 2>& projection, std::size_t node) {
  const bool flat = j.lowered_u[0].empty();
  const ComplexVector& lowered_u = flat ? j.u : j.lowered_u;
  const ComplexVector& lowered_p = flat ? j.p : j.lowered_p;
  Complex energy = zero();  // u W u + p.p
  Complex uu = zero();
  Complex up = zero();
  Complex pu = zero();
  for (std::size_t field = 0; field < j.u[0].size(); ++field) {
    const Complex u_j = read(lowered_u, field, node);
    const Complex p_j = read(lowered_p, field, node);
    const Complex u_k = read(k.u, field, node);
    const Complex p_k = read(k.p, field, node);
    energy = mul_add(read(j.lapse_force, field, node), u_k, mul_add(p_j, p_k, energy));
    uu = mul_add(u_j, u_k, uu);
    up = mul_add(u_j, p_k, up);
    pu = mul_add(p_j, u_k, pu);
  }
  const Vector gradients =
      hn::Mul(hn::Set(Tag{}, cosine), hn::Mul(read(j.x, node), read(k.x, node)));
  const Complex mixed =
      mul_add(read(j.a, node), read(k.e, node), times(read(k.a, node), read(j.e, node)));
  const Complex shear = times(read(j.d, node), read(k.d, node));
  Complex lapse = mul_add(gradients, uu, mul_add(-1, energy, zero()));
  lapse = mul_add(0.25, mixed, mul_add((1 - cosine) * (1 + cosine) / 4, shear, lapse));
  const Complex shift = mul_add(-projection[0], up, mul_add(-projection[1], pu, zero()));
  return mul_add(read(i.a, node), lapse, times(read(i.d, node), shift));
}

}  // namespace

void vertex_kernel(const std::array<const Leg*, 3>& legs, const Angles& angles, Vertex& out) {
  // With a flat metric, T u u is the same for each leg.
  const std::size_t distinct = legs[0]->lowered_u[0].empty() ? 1 : 3;
  const double weight = -2.0 / static_cast<double>(distinct);
  for (std::size_t node = 0; node < kNodes; node += kWidth) {
    Complex total = zero();
    Vector size = hn::Zero(Tag{});
    for (std::size_t i = 0; i < 3; ++i) {
      const Leg& second = *legs[(i + 1) % 3];
      const Leg& third = *legs[(i + 2) % 3];
      Complex term =
          gravitational(*legs[i], second, third, angles.cosine[i], angles.projection[i], node);
      size = hn::Add(size, hn::Abs(term.im));
      total = mul_add(1, term, total);
      if (i < distinct) {
        term = mul_add(weight, third_derivative(*legs[i], second, third, node), zero());
        size = hn::Add(size, hn::Abs(term.im));
        total = mul_add(1, term, total);
      }
    }
    hn::Store(total.re, Tag{}, &out.value[0][node]);
    hn::Store(total.im, Tag{}, &out.value[1][node]);
    hn::Store(size, Tag{}, &out.size[node]);
  }
}

}  // namespace mmc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mmc {

HWY_EXPORT(vertex_kernel);

Angles::Angles(const std::array<double, 3>& sides) {
  // k_i.k_j, given the third side, in a form that keeps its digits when side i is short.
  const auto projected = [](double i, double j, double other) {
    return ((other - j) / i * ((other + j) / i) - 1) / 2;
  };
  for (std::size_t i = 0; i < 3; ++i) {
    const double next = sides[(i + 1) % 3];
    const double after = sides[(i + 2) % 3];
    projection[i] = {projected(sides[i], next, after), projected(sides[i], after, next)};
    const auto [shorter, longer] = std::minmax(next, after);
    cosine[i] = projected(shorter, longer, sides[i]) * shorter / longer;
  }
}

void evaluate_vertex(const std::array<const Leg*, 3>& legs, const Angles& angles, Vertex& out) {
  HWY_DYNAMIC_DISPATCH(vertex_kernel)(legs, angles, out);
}

}  // namespace mmc
#endif
