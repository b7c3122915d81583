// A straight direction in field space, along which the fields oscillate after inflation.
#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "libmmc/numerics/vector.h"

namespace mmc {

// A unit vector e^I and its dual d_I, with d.e = 1. Only the fields that it mixes are listed, so
// that the eigenstates of a separable potential cost O(1) each.
struct Eigenstate {
  struct Component {
    std::size_t field;
    double vector;
    double dual;
  };
  std::vector<Component> components;

  // d_I x^I.
  template <typename T>
  T coordinate(const T* vector) const {
    T sum{};
    for (const Component& c : components) {
      sum += c.dual * vector[c.field];
    }
    return sum;
  }

  // e^I f_I.
  template <typename T>
  T along(const T* covector) const {
    T sum{};
    for (const Component& c : components) {
      sum += c.vector * covector[c.field];
    }
    return sum;
  }

  // x^I += distance e^I.
  template <typename T>
  void move(T* vector, const T& distance) const {
    for (const Component& c : components) {
      vector[c.field] += c.vector * distance;
    }
  }

  // e^I M_IJ other^J, for an n by n matrix.
  template <typename T>
  T between(const T* matrix, std::size_t n, const Eigenstate& other) const {
    T sum{};
    for (const Component& c : components) {
      sum += c.vector * other.along(matrix + c.field * n);
    }
    return sum;
  }

  // Its own decay rate, from those of the fields.
  template <typename T>
  T rate(const T* field_rates) const {
    T sum{};
    for (const Component& c : components) {
      sum += (c.dual * c.vector) * field_rates[c.field];
    }
    return sum;
  }

  // The size of the terms of `coordinate`, which sets its rounding error.
  [[nodiscard]] double magnitude(const Vector& phi) const {
    double sum = 0;
    for (const Component& c : components) {
      sum += std::abs(c.dual * phi[c.field]);
    }
    return sum;
  }

  [[nodiscard]] Vector moved(Vector phi, double distance) const {
    move(phi.data(), distance);
    return phi;
  }
};

inline std::vector<Eigenstate> field_axes(std::size_t fields) {
  std::vector<Eigenstate> axes(fields);
  for (std::size_t i = 0; i < fields; ++i) {
    axes[i].components = {{i, 1, 1}};
  }
  return axes;
}

}  // namespace mmc
