// Notices: a number is computed correctly, but may not mean what the user thinks.
#pragma once

#include <string>
#include <vector>

namespace mmc {

class Solution;

struct Notice {
  const char* name;
  std::string message;
};

// A stage of a Solution, so that a model pays for these only if they are asked for.
struct Notices {
  explicit Notices(Solution& solution);

  std::vector<Notice> list;
};

}  // namespace mmc
