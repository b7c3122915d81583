// The standard templates, each fitted alone to the bispectrum over the CMB's range of k: equations
// (9) and (10) of docs/bispectrum.md.
#pragma once

#include <array>
#include <cstdint>

#include "libmmc/spectra/spectra.h"

namespace mmc {

enum class Template : std::uint8_t { kLocal, kEquilateral, kOrthogonal };

struct TemplateFit {
  double f_nl = 0;
  double cosine = 0;
};

// In the order of Template.
using TemplateFits = std::array<TemplateFit, 3>;

TemplateFits fit_templates(Spectra& spectra, int threads, Budget& budget);

}  // namespace mmc
