// Reverse-mode automatic differentiation: arithmetic on Active numbers records its partial
// derivatives, and one sweep backwards gives a whole gradient.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace mmc {

class Recording;

// A constant if it has no recording.
struct Active {
  Active(double constant = 0) : value(constant) {}  // NOLINT(google-explicit-constructor)
  Active(double number, std::uint32_t index, Recording* owner)
      : value(number), id(index), recording(owner) {}

  double value;
  std::uint32_t id = 0;
  Recording* recording = nullptr;
};

class Recording {
 public:
  Active variable(double value) { return {value, variables_++, this}; }

  // Records dy/dx. All of y's partial derivatives must be recorded before y is used.
  void depend(const Active& y, const Active& x, double partial) {
    if (size_ == edges_.size()) {
      edges_.resize(2 * size_ + 256);
    }
    edges_[size_++] = {y.id, x.id, partial};
  }

  // The number of partial derivatives so far, and one of them, which may be filled in late.
  [[nodiscard]] std::size_t size() const { return size_; }
  double& partial(std::size_t index) { return edges_[index].partial; }

  void clear() {
    size_ = 0;
    variables_ = 1;
  }
  void clear_adjoints() { adjoints_.assign(variables_, 0); }
  double& adjoint(const Active& x) { return adjoints_[x.id]; }

  // Carries the adjoints back through the partial derivatives from `last` to `first`.
  void sweep(std::size_t first, std::size_t last) {
    while (last-- > first) {
      const Edge& edge = edges_[last];
      adjoints_[edge.source] += edge.partial * adjoints_[edge.target];
    }
  }

 private:
  struct Edge {
    std::uint32_t target;
    std::uint32_t source;
    double partial;
  };
  std::vector<Edge> edges_;
  std::size_t size_ = 0;
  std::uint32_t variables_ = 1;  // constants share the first
  std::vector<double> adjoints_;
};

inline double value_of(double x) { return x; }
inline double value_of(const Active& x) { return x.value; }

// f(x), given its value and slope there.
inline double chain(double value, double /*x*/, double /*slope*/) { return value; }
inline Active chain(double value, const Active& x, double slope) {
  if (x.recording == nullptr || slope == 1) {
    return {value, x.id, x.recording};
  }
  const Active y = x.recording->variable(value);
  x.recording->depend(y, x, slope);
  return y;
}

inline Active chain(double value, const Active& a, double by_a, const Active& b, double by_b) {
  if (a.recording == nullptr) {
    return chain(value, b, by_b);
  }
  if (b.recording == nullptr) {
    return chain(value, a, by_a);
  }
  const Active y = a.recording->variable(value);
  a.recording->depend(y, a, by_a);
  a.recording->depend(y, b, by_b);
  return y;
}

inline Active operator+(const Active& a, const Active& b) {
  return chain(a.value + b.value, a, 1, b, 1);
}
inline Active operator-(const Active& a, const Active& b) {
  return chain(a.value - b.value, a, 1, b, -1);
}
inline Active operator*(const Active& a, const Active& b) {
  return chain(a.value * b.value, a, b.value, b, a.value);
}
inline Active operator*(double a, const Active& b) { return chain(a * b.value, b, a); }
inline Active operator/(const Active& a, const Active& b) {
  const double inverse = 1 / b.value;
  const double ratio = a.value * inverse;
  return chain(ratio, a, inverse, b, -ratio * inverse);
}
inline Active& operator+=(Active& a, const Active& b) { return a = a + b; }
inline Active& operator-=(Active& a, const Active& b) { return a = a - b; }

// These have names of their own, so as not to hide the standard ones within the namespace.
inline double exponential(double x) { return std::exp(x); }
inline double logarithm(double x) { return std::log(x); }
inline double square_root(double x) { return std::sqrt(x); }
inline Active exponential(const Active& x) {
  const double value = std::exp(x.value);
  return chain(value, x, value);
}
inline Active logarithm(const Active& x) { return chain(std::log(x.value), x, 1 / x.value); }
inline Active square_root(const Active& x) {
  const double value = std::sqrt(x.value);
  return chain(value, x, 0.5 / value);
}

}  // namespace mmc
