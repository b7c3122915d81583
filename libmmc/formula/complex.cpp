#include "libmmc/formula/complex.h"

#include <algorithm>
#include <numbers>
#include <utility>

#include "libmmc/formula/algebra.h"
#include "libmmc/support/error.h"

namespace mmc::formula {
namespace {

// After the fields come i, z_0, conj(z_0), z_1, ...
Expr conjugate_variable(Expr variable) {
  Graph& graph = variable.graph();
  const std::size_t index = variable.node().index;
  if (index <= graph.fields()) return index == graph.fields() ? -variable : variable;
  return graph.leaf(Op::kVariable, (index - graph.fields()) % 2 == 1 ? index + 1 : index - 1,
                    false);
}

// The conjugate of each part. Every operation is real on the real axis, so it commutes with this.
std::map<Expr, Expr> conjugates(std::span<const Expr> parts) {
  std::map<Expr, Expr> found;
  for (const Expr part : parts) {
    Node node = part.node();
    if (!part.varies() || node.a == kNoNode) {
      found[part] = part.varies() ? conjugate_variable(part) : part;
      continue;
    }
    node.a = found.at(part.a()).id();
    if (node.b != kNoNode) node.b = found.at(part.b()).id();
    // In the order that the algebra gives them, so that a real sum or product is its own conjugate.
    if ((node.op == Op::kAdd || node.op == Op::kMultiply) && node.b < node.a) {
      std::swap(node.a, node.b);
    }
    found[part] = part.graph().make(node);
  }
  return found;
}

Complex from_real(Expr x) { return {x, x.graph().constant(0)}; }
Complex operator+(double a, const Complex& z) { return {a + z.re, z.im}; }
Complex operator*(double a, const Complex& z) { return {a * z.re, a * z.im}; }
Complex times_i(const Complex& z) { return {-z.im, z.re}; }
Complex over_i(const Complex& z) { return {z.im, -z.re}; }
Complex inverse(const Complex& z) {
  return z.re.is(0) ? Complex{z.re, -1 / z.im} : (1 / norm(z)) * conj(z);
}
Expr angle(const Complex& z) { return z.re.graph().make(Op::kAtan2, z.im, z.re); }
Complex polar(Expr radius, Expr angle) {
  return {radius * apply(Op::kCos, angle), radius * apply(Op::kSin, angle)};
}

Complex complex_exp(const Complex& z) { return polar(apply(Op::kExp, z.re), z.im); }
Complex complex_log(const Complex& z) { return {0.5 * apply(Op::kLog, norm(z)), angle(z)}; }
Complex complex_power(const Complex& z, Expr p) {
  return polar(power(norm(z), 0.5 * p), p * angle(z));
}
Complex complex_sqrt(const Complex& z) { return complex_power(z, z.re.graph().constant(0.5)); }

Complex complex_sinh(const Complex& z) {
  return {apply(Op::kSinh, z.re) * apply(Op::kCos, z.im),
          apply(Op::kCosh, z.re) * apply(Op::kSin, z.im)};
}

Complex complex_cosh(const Complex& z) {
  return {apply(Op::kCosh, z.re) * apply(Op::kCos, z.im),
          apply(Op::kSinh, z.re) * apply(Op::kSin, z.im)};
}

// By the addition theorem, which neither overflows nor cancels at large real parts.
Complex complex_tanh(const Complex& z) {
  const Expr t = apply(Op::kTanh, z.re);
  const Expr c = apply(Op::kCos, z.im);
  const Expr s = apply(Op::kSin, z.im);
  const Expr flat = apply(Op::kSechSquared, z.re);
  return (1 / (1 - s * s * flat)) * Complex{t, s * c * flat};
}

Complex complex_asinh(const Complex& z) { return complex_log(z + complex_sqrt(1 + z * z)); }
Complex complex_atanh(const Complex& z) {
  return 0.5 * (complex_log(1 + z) - complex_log(1 + -1 * z));
}

Complex complex_expm1(const Complex& z) {
  return {apply(Op::kExpm1, z.re) * apply(Op::kCos, z.im) - apply(Op::kVersine, z.im),
          complex_exp(z).im};
}

// An operation with operands a and b, of which at least one is not real.
Complex complex_operation(Op op, const Complex& a, const Complex& b) {
  // clang-format off
  switch (op) {
    case Op::kAdd: return a + b;
    case Op::kSubtract: return a - b;
    case Op::kMultiply:
    case Op::kScale:
    case Op::kSelect: return a * b;
    case Op::kSquare: return a * a;
    case Op::kReciprocal: return inverse(a);
    case Op::kPower: return complex_power(a, b.re);
    case Op::kSqrt: return complex_sqrt(a);
    case Op::kExp: return complex_exp(a);
    case Op::kExpm1: return complex_expm1(a);
    case Op::kLog: return complex_log(a);
    case Op::kLog1p: return complex_log(1 + a);
    case Op::kSin: return over_i(complex_sinh(times_i(a)));
    case Op::kCos: return complex_cosh(times_i(a));
    case Op::kVersine: return -2 * (complex_sinh(times_i(0.5 * a)) * complex_sinh(times_i(0.5 * a)));
    case Op::kTan: return over_i(complex_tanh(times_i(a)));
    case Op::kAsin: return over_i(complex_asinh(times_i(a)));
    case Op::kAcos: return std::numbers::pi / 2 + times_i(complex_asinh(times_i(a)));
    case Op::kAtan: return over_i(complex_atanh(times_i(a)));
    case Op::kSinh: return complex_sinh(a);
    case Op::kCosh: return complex_cosh(a);
    case Op::kDecay: return a;  // only a cached operand, which the next four do not use
    case Op::kTanh: return complex_tanh(a);
    case Op::kSech: return inverse(complex_cosh(a));
    case Op::kSechSquared: return inverse(complex_cosh(a)) * inverse(complex_cosh(a));
    case Op::kLogCosh: return complex_log(complex_cosh(a));
    case Op::kAsinh: return complex_asinh(a);
    case Op::kAcosh: return complex_log(a + complex_sqrt(1 + a) * complex_sqrt(-1 + a));
    case Op::kAtanh: return complex_atanh(a);
    case Op::kLogistic: return inverse(1 + complex_exp(-1 * a));
    case Op::kSoftplus: return complex_log(1 + complex_exp(a));
    default:
      throw Error(Reason::kBadInput, "min, max, sign, atan2, erf and tables need real arguments; "
                                     "give them re(...), im(...) or abs(...)");
  }
  // clang-format on
}

// The same operation on other real operands, simplified where they allow it.
Expr real_operation(Node node, Expr a, Expr b) {
  // clang-format off
  switch (node.op) {
    case Op::kAdd: return a + b;
    case Op::kSubtract: return a - b;
    case Op::kMultiply: return a * b;
    case Op::kScale: return chain(a, b);
    case Op::kSquare: return a * a;
    case Op::kReciprocal: return 1 / a;
    case Op::kPower: return power(a, b);
    default: break;
  }
  // clang-format on
  node.a = a.id();
  if (node.b != kNoNode) node.b = b.id();
  return a.graph().make(node);
}

Complex variable_value(Expr variable, std::span<const Complex> values) {
  Graph& graph = variable.graph();
  const std::size_t index = variable.node().index;
  if (index < graph.fields()) return from_real(variable);
  if (index == graph.fields()) return {graph.constant(0), graph.constant(1)};
  const std::size_t place = index - graph.fields() - 1;
  return place % 2 == 0 ? values[place / 2] : conj(values[place / 2]);
}

}  // namespace

Expr imaginary_unit(Graph& graph) { return graph.leaf(Op::kVariable, graph.fields(), false); }

Expr complex_variable(Graph& graph, std::size_t index) {
  return graph.leaf(Op::kVariable, graph.fields() + 1 + 2 * index, false);
}

Expr conjugate(Expr z) { return conjugates(subexpressions({&z, 1})).at(z); }
Expr real_part(Expr z) { return 0.5 * (z + conjugate(z)); }
Expr imaginary_part(Expr z) { return 0.5 * imaginary_unit(z.graph()) * (conjugate(z) - z); }

// As a sum of squares, which loses its root when it is squared.
Expr modulus(Expr z) {
  if (conjugate(z) == z) return apply(Op::kAbs, z);
  return apply(Op::kSqrt, square(real_part(z)) + square(imaginary_part(z)));
}

Complex operator+(const Complex& a, const Complex& b) { return {a.re + b.re, a.im + b.im}; }
Complex operator-(const Complex& a, const Complex& b) { return {a.re - b.re, a.im - b.im}; }
Complex operator*(const Complex& a, const Complex& b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}
Complex operator*(Expr a, const Complex& b) { return {a * b.re, a * b.im}; }
Complex conj(const Complex& z) { return {z.re, -z.im}; }
Expr norm(const Complex& z) { return z.re * z.re + z.im * z.im; }

std::vector<Complex> split_parts(std::span<const Expr> formulas, std::span<const Complex> values) {
  std::vector<Expr> roots(formulas.size());
  std::ranges::transform(formulas, roots.begin(), without_sums);
  const std::vector<Expr> parts = subexpressions(roots);
  const std::map<Expr, Expr> mirrored = conjugates(parts);
  std::map<Expr, Complex> found;
  for (const Expr part : parts) {
    if (!part.varies() || part.op() == Op::kVariable) {
      found[part] = part.varies() ? variable_value(part, values) : from_real(part);
      continue;
    }
    const Complex& a = found.at(part.a());
    const Complex& b = part.node().b == kNoNode ? a : found.at(part.b());
    const Complex value = a.im.is(0) && b.im.is(0)
                              ? from_real(real_operation(part.node(), a.re, b.re))
                              : complex_operation(part.op(), a, b);
    found[part] = mirrored.at(part) == part ? from_real(value.re) : value;
  }
  std::vector<Complex> results;
  results.reserve(roots.size());
  for (const Expr root : roots) results.push_back(found.at(root));
  return results;
}

}  // namespace mmc::formula
