// Draws, solves and formats the rows of an ensemble. None of it needs the GIL, so threads scale.
#pragma once

#include <mmc.h>

#include <atomic>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace mmc::python {

// What a row holds after the draw's index, in order.
struct RowLayout {
  bool with_status = false;
  bool with_notices = false;  // whose names are the last cell
  std::vector<std::string> inputs;
  std::vector<std::string> results;
  std::vector<std::string> bounds;  // results that are flagged when they are only upper bounds
  std::optional<double> crossing;   // e-folds before the end, for the fields and dphi/dN there
  std::size_t fields = 0;
};

struct Row {
  int reason = MMC_REASON_NONE;
  std::string message;  // why the draw is lost, or else the names of its notices
  std::string text;     // one line of CSV
};

// Appends the shortest digits that read back exactly, in any locale.
void append_number(double value, std::string& text);

class RowMaker {
 public:
  explicit RowMaker(RowLayout layout);

  // Any number of threads may call this at once.
  Row make(const mmc_model* model, std::size_t seed, std::size_t index);

  // Makes every present and later call end as interrupted.
  void stop() { stopped_ = true; }

 private:
  void fill(mmc_model* drawn, std::vector<double>& values, std::string& notices);

  RowLayout layout_;
  std::atomic<bool> stopped_ = false;
};

}  // namespace mmc::python
