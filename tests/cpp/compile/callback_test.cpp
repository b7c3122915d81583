#include "tests/cpp/compile/probe.h"

namespace mmc::testing {
namespace {

constexpr const char* kText = "{fields: 2, initial: {phi: [3, 0]}}";

// V = 1e-10 (offset + a^2 e^b), with one of its derivatives multiplied by `fault`.
PotentialCallback callback(double offset, double gradient_fault, double hessian_fault) {
  return [=](std::size_t, const double* phi, double* value, double* gradient, double* hessian) {
    const double a = phi[0];
    const double scale = 1e-10 * std::exp(phi[1]);
    *value = 1e-10 * offset + scale * a * a;
    gradient[0] = 2 * scale * a * gradient_fault;
    gradient[1] = scale * a * a;
    if (hessian != nullptr) {
      hessian[0] = 2 * scale;
      hessian[1] = 2 * scale * a * hessian_fault;
      hessian[2] = 2 * scale * a;
      hessian[3] = scale * a * a;
    }
    return a > 100 ? 7 : 0;
  };
}

TEST(Callback, GivesADensePotential) {
  const auto potential = Model::from_callback(kText, callback(0, 1, 1)).setup().potential;
  EXPECT_FALSE(potential->is_separable());
  EXPECT_EQ(potential->hessian_rank(), std::nullopt);
  EXPECT_EQ(jet_of(*potential, {2, 0}).hessian, (std::vector{2e-10, 4e-10, 4e-10, 4e-10}));
  expect_error([&] { jet_of(*potential, {101, 0}); }, {"(7)"}, Reason::kCallback);
}

TEST(Callback, DerivativesAreCheckedEvenOnAPlateau) {
  for (const double offset : {0.0, 1e5}) {
    EXPECT_NO_THROW(Model::from_callback(kText, callback(offset, 1, 1)));
    expect_error([&] { Model::from_callback(kText, callback(offset, 1.001, 1)); },
                 {"gradient, element 1"});
    expect_error([&] { Model::from_callback(kText, callback(offset, 1, 1.001)); },
                 {"Hessian, element (1, 2)"});
    expect_error([&] { Model::from_callback(kText, callback(offset, NAN, 1)); }, {"gradient"});
  }
}

TEST(Callback, NeedsAStartAndNoFormula) {
  expect_error([] { Model::from_callback("fields: 2", callback(0, 1, 1)); }, {"initial"});
  expect_error([] { Model::from_callback(model_text("2", "1"), callback(0, 1, 1)); }, {"callback"});
}

}  // namespace
}  // namespace mmc::testing
