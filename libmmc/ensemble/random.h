// Random numbers that depend only on a seed, a draw's index and a name, on every platform.
#pragma once

#include <cstdint>
#include <string_view>

namespace mmc {

struct DrawId {
  std::uint64_t seed;
  std::uint64_t index;
};

// SplitMix64, whose one-word state makes it cheap to give each drawn number a stream of its own:
// changing one prior then leaves the others' draws alone. Stored seeds rely on this sequence.
class RandomStream {
 public:
  explicit RandomStream(std::uint64_t state) : state_(state) {}
  RandomStream(DrawId draw, std::string_view name);

  std::uint64_t bits();
  double uniform();  // never 0 or 1
  double normal();   // of mean 0 and variance 1

 private:
  std::uint64_t state_;
};

}  // namespace mmc
