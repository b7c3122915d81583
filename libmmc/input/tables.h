// The `tables` section: functions given as points.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "libmmc/input/tree.h"

namespace mmc {

struct Table {
  const Tree* entry;
  std::vector<double> x;  // increasing
  std::vector<double> y;
};

// Files are relative to `directory`.
std::vector<Table> read_tables(const Tree& root, const std::filesystem::path& directory);

// The model as YAML that names no file: `text` itself if it names none.
std::string standalone_text(const std::string& text, const Tree& root,
                            const std::vector<Table>& tables);

}  // namespace mmc
