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

template <typename Body>
int guard(const Body& body) noexcept {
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
