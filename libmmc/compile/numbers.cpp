#include "libmmc/compile/numbers.h"

#include "libmmc/input/decode.h"

namespace mmc {

bool NumberNames::add(const std::string& name, const Slot& slot) {
  if (!slots_.emplace(plain_symbols(name), slot).second) return false;
  names_.push_back(name);
  return true;
}

const Slot* NumberNames::find(std::string_view name) const {
  auto found = slots_.find(name);
  if (found == slots_.end()) found = slots_.find(plain_symbols(name));
  return found == slots_.end() ? nullptr : &found->second;
}

std::string element_name(std::string_view list, std::size_t index) {
  return std::string(list) + "_" + std::to_string(index + 1);
}

}  // namespace mmc
