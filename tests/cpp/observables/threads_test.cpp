// Threads that share a solution, or one call, get what a single thread gets, bit for bit.
#include <thread>

#include "tests/cpp/observables/solving.h"

namespace mmc::testing {
namespace {

std::vector<double> answer(Solution& solution, std::size_t question) {
  const std::vector k{1e-4, 2e-3, 0.05, 1.0};
  switch (question) {
    case 0:
      return spectrum(solution, "P_R", k);
    case 1:
      return solution.table({Block::kCurvature, 0}, k);
    case 2:
      return spectrum(solution, "P_S", k);
    default:
      return {observable(solution, "n_s"), observable(solution, "f_NL"),
              observable(solution, "A_iso"), observable(solution, "r")};
  }
}

TEST(Threads, ShareASolution) {
  constexpr std::size_t kQuestions = 4;
  // The second model's modes are ill-conditioned, and so climb to finer refinement levels.
  for (const std::string name : {"interacting", "ultra_slow_roll"}) {
    const mmc::Setup setup = setup_of("tests/reference/" + name);
    Solution shared(setup, {2, {}});
    std::vector<std::vector<double>> answers(2 * kQuestions);
    {
      std::vector<std::thread> threads;
      threads.reserve(answers.size());
      for (std::size_t i = 0; i < answers.size(); ++i) {
        threads.emplace_back([&, i] { answers[i] = answer(shared, i % kQuestions); });
      }
      for (std::thread& thread : threads) thread.join();
    }
    Solution alone(setup, {});
    for (std::size_t i = 0; i < answers.size(); ++i) {
      EXPECT_EQ(answers[i], answer(alone, i % kQuestions)) << name << ", question " << i;
    }
  }
}

TEST(Threads, ReportTheFirstModeThatFails) {
  Solution solution(setup_of("tests/reference/one_quadratic"), {4, {}});
  std::vector k(64, 0.002);
  k[20] = 1e-20;
  k[21] = k[60] = 1e40;
  expect_error([&] { spectrum(solution, "P_R", k); }, {"1e-20"}, Reason::kNoVacuum);
}

}  // namespace
}  // namespace mmc::testing
