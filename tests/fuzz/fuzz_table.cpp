// The input is the file of a table, which is written to the working directory.
#include <cstdint>
#include <fstream>
#include <string>

#include "tests/fuzz/exercise.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  std::ofstream("fuzz_table.txt", std::ios::binary) << std::string(data, data + size);
  const char* text =
      "{fields: 1, potential: f(phi), initial: {phi: 1}, tables: {f: {file: fuzz_table.txt}}}";
  // A model's text stands alone, so reading it again must not throw.
  if (mmc::testing::exercise(text)) mmc::Model::from_yaml(mmc::Model::from_yaml(text).text());
  return 0;
}
