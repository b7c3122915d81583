// The input is a formula, which may use a name of every kind.
#include <cstdint>
#include <string>

#include "tests/fuzz/exercise.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  std::string formula(data, data + size);
  // It stays inside its quotes.
  if (formula.find_first_of("'\x91\x92\x98\x99") != std::string::npos) return -1;
  const bool is_condition = formula.find_first_of("<>") != std::string::npos;
  const std::string fields = size % 2 == 0 ? "[a, b]" : "[a, b, c, d, e, g, h]";
  const std::string all = "0 * (p + sum(m * u) + double_sum(B) + f(a))";
  mmc::testing::exercise(
      "fields: " + fields + "\ninitial: {phi: 1}\nparameters: {p: 2, m: 3, B: 0}\n" +
      "definitions: {u: m * phi^2}\ntables: {f: {x: [0, 1, 2, 3, 4, 5], y: [1, 0, 2, 5, 3, 1]}}\n" +
      (is_condition ? "potential: " + all + "\nend:\n  when: '" : "potential: '" + all + " + ") +
      formula + "'");
  // Here a and b are superfields.
  mmc::testing::exercise(
      "fields: [x, y]\ninitial: {phi: 1}\nparameters: {p: 2}\n"
      "supergravity:\n  superfields: {a: x + i * y / p, b: 0}\n" +
      std::string(size % 2 == 0 ? "  K: abs(a)^2 + abs(b)^2\n  W: '" : "  W: a * b\n  K: '") +
      formula + "'");
  return 0;
}
