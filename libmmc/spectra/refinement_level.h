// One model at ever tighter tolerances, for checking ill-conditioned modes. Each level is solved
// when first needed. Safe to share among threads.
#pragma once

#include <memory>
#include <mutex>

#include "libmmc/background/background.h"

namespace mmc {

class RefinementLevel {
 public:
  RefinementLevel(Setup setup, Background background);

  // The next level, or null if rounding allows none.
  RefinementLevel* finer(Budget& budget);

  // Whether rounding may have kept this level from gaining on the one before.
  [[nodiscard]] bool is_marginal() const;

  [[nodiscard]] const Setup& setup() const { return setup_; }
  [[nodiscard]] const Background& background() const { return background_; }

 private:
  Setup setup_;
  Background background_;
  std::mutex mutex_;
  bool tried_ = false;
  bool stalled_ = false;  // its background could be made only a little tighter
  std::unique_ptr<RefinementLevel> finer_;
};

// Whether an error on a finer level means only that refinement ends there.
bool is_limit_of_accuracy(const Error& error);

}  // namespace mmc
