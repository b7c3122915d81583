#include "libmmc/ensemble/random.h"

#include <gsl/gsl_cdf.h>

namespace mmc {

RandomStream::RandomStream(DrawId draw, std::string_view name) : state_(draw.seed) {
  state_ = bits() ^ draw.index;
  for (const char letter : name) {
    state_ = bits() ^ static_cast<unsigned char>(letter);
  }
  state_ = bits();
}

std::uint64_t RandomStream::bits() {
  state_ += 0x9e3779b97f4a7c15U;
  std::uint64_t mixed = state_;
  mixed = (mixed ^ (mixed >> 30U)) * 0xbf58476d1ce4e5b9U;
  mixed = (mixed ^ (mixed >> 27U)) * 0x94d049bb133111ebU;
  return mixed ^ (mixed >> 31U);
}

double RandomStream::uniform() { return (static_cast<double>(bits() >> 12U) + 0.5) * 0x1p-52; }

// This GSL function has no error path, so it cannot reach the aborting handler.
double RandomStream::normal() { return gsl_cdf_ugaussian_Pinv(uniform()); }

}  // namespace mmc
