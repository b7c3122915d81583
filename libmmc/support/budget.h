// Bounds the work of one task, and lets the caller interrupt it.
#pragma once

#include <functional>
#include <string>
#include <utility>

#include "libmmc/support/error.h"

namespace mmc {

// Returns true to stop the calculation. It may be empty.
using Interrupt = std::function<bool()>;

// Counts work, never time, so that outcomes repeat. A unit is roughly a nanosecond of arithmetic.
// Each thread needs its own.
class Budget {
 public:
  explicit Budget(Interrupt interrupt = {}) : interrupt_(std::move(interrupt)) {}

  // Gives the task, named by a string literal, its own allowance until this goes out of scope.
  // Tasks nest without charging each other: filling a cache must not count against whoever came
  // first.
  class Task {
   public:
    Task(Budget& budget, const char* name, double allowance)
        : budget_(budget),
          outer_name_(std::exchange(budget.task_, name)),
          outer_left_(std::exchange(budget.left_, allowance)) {}
    Task(const Task&) = delete;
    Task& operator=(const Task&) = delete;
    ~Task() {
      budget_.task_ = outer_name_;
      budget_.left_ = outer_left_;
    }

   private:
    Budget& budget_;
    const char* outer_name_;
    double outer_left_;
  };

  void spend(double work) {
    left_ -= work;
    if (left_ < 0) {
      throw Error(
          Reason::kWorkLimit,
          std::string(task_) + " needs more work than allowed; precision.work raises the limit");
    }
    until_poll_ -= work;
    if (until_poll_ < 0) {
      until_poll_ = kPollInterval;
      if (interrupt_ && interrupt_()) {
        throw Error(Reason::kInterrupted, "interrupted");
      }
    }
  }

 private:
  static constexpr double kPollInterval = 5e6;

  Interrupt interrupt_;
  const char* task_ = "the calculation";
  double left_ = 1e10;
  double until_poll_ = kPollInterval;
};

}  // namespace mmc
