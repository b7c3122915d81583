// What to tell someone whose formula has a name that the model does not know.
#pragma once

#include <span>
#include <string>

namespace mmc {

// `known` are the names that could stand there.
std::string advise_on_unknown_name(const std::string& name, std::span<const std::string> known);
std::string advise_on_unknown_function(const std::string& name, std::span<const std::string> known);

}  // namespace mmc
