// The input is a model file.
#include <cstdint>
#include <string>

#include "libmmc/input/decode.h"
#include "tests/fuzz/exercise.h"

namespace {

// Random paths are not followed: fuzz_table covers the reading of files.
bool is_self_contained(const std::string& bytes) {
  try {
    const mmc::Tree root = mmc::Tree::parse(mmc::decode_text(bytes));
    if (const mmc::Tree* tables = root.find("tables")) {
      for (const mmc::Tree& table : tables->entries()) {
        if (table.find("file") != nullptr) return false;
      }
    }
    return true;
  } catch (const mmc::Error&) {
    return false;
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string bytes(data, data + size);
  if (is_self_contained(bytes)) mmc::testing::exercise(bytes);
  return 0;
}
