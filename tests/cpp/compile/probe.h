// Shorthands for the tests of formulas and models.
#pragma once

#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <string>
#include <vector>

#include "libmmc/compile/model.h"
#include "libmmc/support/error.h"

namespace mmc::testing {

// V and its derivatives at a point, with the Hessian written out by rows.
struct Jet {
  double value = 0;
  std::vector<double> gradient;
  std::vector<double> hessian;
};

inline Jet jet_of(const Potential& potential, const std::vector<double>& phi) {
  const std::size_t n = phi.size();
  constexpr std::size_t kLane = 11;  // the others hold another point
  std::vector<Batch> points(n);
  for (std::size_t i = 0; i < n; ++i) {
    points[i].fill(0.123);
    points[i][kLane] = phi[i];
  }
  PotentialBatch batch;
  potential.evaluator()->hessian(points, batch);
  Jet jet{batch.value[kLane], {}, std::vector<double>(n * n)};
  for (const Batch& first : batch.gradient) jet.gradient.push_back(first[kLane]);
  std::vector<Batch> rows;
  batch.hessian().expand(rows);
  for (std::size_t i = 0; i < n * n; ++i) jet.hessian[i] = rows[i][kLane];
  return jet;
}

inline std::string model_text(const std::string& fields, const std::string& formula,
                              const std::string& rest = "") {
  return "fields: " + fields + "\npotential: '" + formula + "'\ninitial: {phi: 1}\n" + rest;
}

inline std::shared_ptr<const Potential> potential_of(const std::string& fields,
                                                     const std::string& formula,
                                                     const std::string& rest = "") {
  return Model::from_yaml(model_text(fields, formula, rest)).setup().potential;
}

// Of a formula of one field, x.
inline Jet jet_at(const std::string& formula, double x, const std::string& rest = "") {
  return jet_of(*potential_of("[x]", formula, rest), {x});
}

// A fourth-order central difference at 0.
inline double difference(const std::function<double(double)>& f, double h = 1e-3) {
  return (8 * (f(h) - f(-h)) - (f(2 * h) - f(-2 * h))) / (12 * h);
}

// For functions of unit scale. The differences are good to h^4 times a fifth derivative.
inline void expect_exact_derivatives(const Potential& potential, const std::vector<double>& phi) {
  const std::size_t n = phi.size();
  const Jet jet = jet_of(potential, phi);
  const auto evaluator = potential.evaluator();
  std::vector<double> gradient(n);
  const auto moved = [&](std::size_t field, double by) {
    std::vector<double> point = phi;
    point[field] += by;
    return evaluator->gradient(point, gradient);
  };
  const auto allowed = [&](double exact) {
    return 1e-7 * (1 + std::abs(exact) + std::abs(jet.value));
  };
  EXPECT_NEAR(moved(0, 0), jet.value, 1e-6 * allowed(0));
  for (std::size_t i = 0; i < n; ++i) {
    EXPECT_NEAR(jet.gradient[i], difference([&](double h) { return moved(i, h); }, 1e-4),
                allowed(jet.gradient[i]));
    for (std::size_t j = 0; j < n; ++j) {
      const auto first = [&](double h) {
        moved(j, h);
        return gradient[i];
      };
      EXPECT_NEAR(jet.hessian[i * n + j], difference(first, 1e-4), allowed(jet.hessian[i * n + j]))
          << "element " << i << ", " << j;
    }
  }
}

// Expects an Error of this reason whose message has each of the words.
inline void expect_error(const std::function<void()>& action, const std::vector<std::string>& words,
                         Reason reason = Reason::kBadInput) {
  try {
    action();
    ADD_FAILURE() << "no error with " << words.back();
  } catch (const Error& error) {
    const std::string message = error.what();
    EXPECT_EQ(error.reason(), reason) << message;
    for (const std::string& word : words) {
      EXPECT_NE(message.find(word), std::string::npos) << word << " is not in: " << message;
    }
  }
}

inline void expect_refused(const std::string& text, const std::vector<std::string>& words) {
  expect_error([&] { Model::from_yaml(text); }, words);
}

inline std::string repeated(const std::string& piece, std::size_t times) {
  std::string text;
  for (std::size_t i = 0; i < times; ++i) text += piece;
  return text;
}

}  // namespace mmc::testing
