// What other codes and papers call our results.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace mmc {

// As `suggestion`, for the name of a result. One letter tells P_h from P_R, so this goes by what
// the name means elsewhere before it goes by spelling.
std::string result_suggestion(std::string_view name, std::span<const std::string> candidates);

}  // namespace mmc
