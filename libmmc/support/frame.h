// Named columns of numbers, all of one length.
#pragma once

#include <string>
#include <vector>

namespace mmc {

struct Frame {
  std::vector<std::string> names;
  std::vector<std::vector<double>> rows;
};

}  // namespace mmc
