// One model at ever tighter tolerances, for checking delicate modes. Each rung is solved when first
// needed. Safe to share among threads.
#pragma once

#include <memory>
#include <mutex>

#include "libmmc/background/background.h"

namespace mmc {

class Rung {
 public:
  Rung(Setup setup, Background background);

  // The next rung, or null if rounding allows none.
  Rung* finer(Budget& budget);

  [[nodiscard]] const Setup& setup() const { return setup_; }
  [[nodiscard]] const Background& background() const { return background_; }

 private:
  Setup setup_;
  Background background_;
  std::mutex mutex_;
  bool tried_ = false;
  std::unique_ptr<Rung> finer_;
};

// Whether an error on a finer rung means only that the ladder ends there.
bool is_limit_of_accuracy(const Error& error);

}  // namespace mmc
