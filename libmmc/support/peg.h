// PEGTL, with one way to parse a string in its versions 3 and 4.
#pragma once

#include <string_view>
#include <tao/pegtl.hpp>

namespace mmc {

namespace peg = tao::pegtl;

// The input views `text`, and does not count lines.
inline auto peg_input(std::string_view text) {
#if TAO_PEGTL_VERSION_MAJOR < 4
  return peg::memory_input<peg::tracking_mode::lazy, peg::eol::lf, const char*>(text, "");
#else
  return peg::view_input<void>(text.data(), text.size());
#endif
}

}  // namespace mmc
