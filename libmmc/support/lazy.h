// A value that is computed once, by whichever thread first asks.
#pragma once

#include <mutex>
#include <optional>

namespace mmc {

// An exception leaves it uncomputed.
template <typename Value>
class Lazy {
 public:
  template <typename Compute>
  Value& get(const Compute& compute) {
    const std::lock_guard lock(mutex_);
    return value_ ? *value_ : value_.emplace(compute());
  }

  // Null if nobody has asked yet.
  Value* if_computed() {
    const std::lock_guard lock(mutex_);
    return value_ ? &*value_ : nullptr;
  }

 private:
  std::mutex mutex_;
  std::optional<Value> value_;
};

}  // namespace mmc
