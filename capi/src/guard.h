// The one place where exceptions become statuses, and the checks that every call shares.
#pragma once

#include <cfenv>
#include <span>
#include <string>

#include "libmmc/support/error.h"

namespace mmc::capi {

// Keeps the message and reason of the exception in flight for this thread, and returns its status.
int record_exception() noexcept;

// Holds the floating-point environment for one call. A host may trap on overflow or NaN, which
// trial steps produce in the ordinary course of things, or may have changed the rounding.
class FloatingPointScope {
 public:
  FloatingPointScope() noexcept;
  FloatingPointScope(const FloatingPointScope&) = delete;
  FloatingPointScope& operator=(const FloatingPointScope&) = delete;
  ~FloatingPointScope();

 private:
  std::fenv_t saved_{};
};

// One call in progress on this thread. A callback, or a signal handler that runs in one, may make
// another. If that asked for the same solution, it would wait for locks that this call holds.
class CallScope {
 public:
  CallScope() noexcept;
  CallScope(const CallScope&) = delete;
  CallScope& operator=(const CallScope&) = delete;
  ~CallScope();

  // Notes the innermost call's solution. Throws if an outer call is at work on it.
  static void work_on(const void* solution);

 private:
  CallScope* outer_;
  const void* solution_ = nullptr;
};

template <typename Body>
int guard(const Body& body) noexcept {
  CallScope call;
  try {
    body();
    return 0;
  } catch (...) {
    return record_exception();
  }
}

// As guard, for calls that do arithmetic.
template <typename Body>
int guard_arithmetic(const Body& body) noexcept {
  const FloatingPointScope scope;
  return guard(body);
}

template <typename Value>
Value& required(Value* pointer, const char* name) {
  if (pointer == nullptr) {
    throw Error(Reason::kBadInput, std::string(name) + " is a null pointer");
  }
  return *pointer;
}

inline const char* required_text(const char* text, const char* name) {
  return &required(text, name);
}

void require_length(std::size_t length, const char* name);

template <typename Value>
std::span<Value> required_array(Value* data, std::size_t length, const char* name) {
  require_length(length, name);
  return {&required(data, name), length};
}

template <typename List>
const auto& element(const List& list, std::size_t index) {
  if (index >= list.size()) {
    throw Error(Reason::kBadInput, "index " + std::to_string(index) + " is not below the count, " +
                                       std::to_string(list.size()));
  }
  return list[index];
}

// Sets a new handle, which is null if `make` throws.
template <typename Handle, typename Make>
int create(Handle** handle, const char* name, const Make& make) noexcept {
  return guard_arithmetic([&] {
    required(handle, name) = nullptr;
    // NOLINTNEXTLINE(bugprone-unhandled-exception-at-new): the guard catches it.
    *handle = new Handle{make()};
  });
}

}  // namespace mmc::capi
