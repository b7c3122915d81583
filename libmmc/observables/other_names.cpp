#include "libmmc/observables/other_names.h"

#include <algorithm>
#include <array>
#include <utility>

#include "libmmc/support/text.h"

namespace mmc {
namespace {

// The names on the left have no capitals and no underscores.
constexpr auto kOtherNames = std::to_array<std::pair<std::string_view, const char*>>({
    {"pt", "P_h"},
    {"ptensor", "P_h"},
    {"pzeta", "P_R"},
    {"pscalar", "P_R"},
    {"pk", "P_R"},
    {"piso", "P_S"},
    {"nrun", "alpha_s"},
    {"running", "alpha_s"},
    {"nrunrun", "beta_s"},
    {"nstar", "N_pivot"},
    {"hstar", "H_pivot"},
    {"ntot", "N_total"},
    {"nend", "N_total"},
    {"treh", "T_reh_GeV"},
    {"fnlequilateral", "f_NL_equil"},
    {"fnlorthogonal", "f_NL_ortho"},
});

}  // namespace

std::string result_suggestion(std::string_view name, std::span<const std::string> candidates) {
  const std::string bare = bare_name(name);
  if (bare == "ps") {
    return "; the scalar spectrum is 'P_R', and 'P_S' is that of isocurvature";
  }
  if (bare == "at" || bare == "loga") {
    return bare == "at" ? "; the tensor amplitude is r times A_s" : "; that is ln(10^10 A_s)";
  }
  for (const auto& [other, ours] : kOtherNames) {
    if (bare == other && std::ranges::count(candidates, std::string_view(ours)) > 0) {
      return std::string("; did you mean '") + ours + "'?";
    }
  }
  return suggestion(name, candidates);
}

}  // namespace mmc
