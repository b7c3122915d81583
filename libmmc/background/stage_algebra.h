// How Odeint sums the stages of a Runge-Kutta step. Its own algebra does not vectorise, because the
// compiler cannot tell that so many arrays are distinct.
#pragma once

#include <cstddef>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "libmmc/numerics/batch.h"
#include "libmmc/numerics/wide.h"

namespace mmc {

class StageAlgebra {
 public:
  // Odeint passes the arrays, and then the operation on one element of each.
#define MMC_FOR_EACH(count)                                             \
  template <typename... Arguments>                                      \
  static void for_each##count(Arguments&&... arguments) {               \
    apply(std::forward_as_tuple(std::forward<Arguments>(arguments)...), \
          std::make_index_sequence<count>());                           \
  }
  // clang-format off
  MMC_FOR_EACH(3) MMC_FOR_EACH(4) MMC_FOR_EACH(5) MMC_FOR_EACH(6) MMC_FOR_EACH(7) MMC_FOR_EACH(8)
  MMC_FOR_EACH(9) MMC_FOR_EACH(10) MMC_FOR_EACH(11) MMC_FOR_EACH(12) MMC_FOR_EACH(13)
  MMC_FOR_EACH(14) MMC_FOR_EACH(15)
#undef MMC_FOR_EACH

 private:
  static auto flat(auto& values) { return std::span(values); }
  // clang-format on
  static std::span<double> flat(std::vector<Batch>& batches) {
    return {reinterpret_cast<double*>(batches.data()), batches.size() * kNodes};
  }
  static std::span<const double> flat(const std::vector<Batch>& batches) {
    return {reinterpret_cast<const double*>(batches.data()), batches.size() * kNodes};
  }

  template <typename Operation, typename... Number>
  static void loop(const Operation operation, std::size_t size, Number*... arrays) {
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC ivdep
#endif
    for (std::size_t i = 0; i < size; ++i) {
      operation(arrays[i]...);
    }
  }

  template <typename Arguments, std::size_t... kArray>
  static void apply(const Arguments& arguments, std::index_sequence<kArray...> /*arrays*/) {
    const auto& operation = std::get<sizeof...(kArray)>(arguments);
    const std::size_t size = flat(std::get<0>(arguments)).size();
    if (size >= kShortestWideRun) {
      run_widest([&] { loop(operation, size, flat(std::get<kArray>(arguments)).data()...); });
      return;
    }
    // A vector load of numbers that were just stored one by one would stall.
    for (std::size_t i = 0; i < size; ++i) {
      operation(flat(std::get<kArray>(arguments))[i]...);
    }
  }
};

}  // namespace mmc
