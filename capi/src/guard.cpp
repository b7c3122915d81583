#include "guard.h"

#include <algorithm>
#include <array>
#include <boost/locale/utf.hpp>
#include <new>
#include <string_view>
#include <utility>

#include "mmc.h"

namespace mmc::capi {
namespace {

constexpr std::size_t kLongestArray = 10'000'000;

// Plain storage: recording an error must not allocate, and threads may outlive the library.
struct LastError {
  int reason = MMC_REASON_NONE;
  std::array<char, 2048> message{};
};

LastError& last_error() {
  thread_local LastError error;
  return error;
}

CallScope*& innermost_call() {
  thread_local CallScope* call = nullptr;
  return call;
}

// The character that `text` begins with, or its first byte's stand-in if that is not UTF-8.
std::string_view take_character(std::string_view& text) {
  namespace utf = boost::locale::utf;
  auto next = text.begin();
  const bool valid = utf::is_valid_codepoint(utf::utf_traits<char>::decode(next, text.end()));
  const std::string_view character = valid ? std::string_view(text.begin(), next) : "?";
  text.remove_prefix(character.size());
  return character;
}

// Messages quote the caller's names and paths, which may be in any encoding and of any length.
int record(Reason reason, std::string_view message) {
  LastError& error = last_error();
  std::size_t length = 0;
  while (!message.empty()) {
    const std::string_view character = take_character(message);
    if (length + character.size() >= error.message.size()) {
      break;
    }
    length += character.copy(&error.message[length], character.size());
  }
  error.message[length] = '\0';
  error.reason = static_cast<int>(reason);
  return error.reason / 100;
}

struct ReasonName {
  int code;
  Reason reason;
  const char* name;
};

constexpr std::array kReasons{
    ReasonName{MMC_REASON_BAD_INPUT, Reason::kBadInput, "bad_input"},
    ReasonName{MMC_REASON_UNDEFINED, Reason::kUndefined, "undefined"},
    ReasonName{MMC_REASON_NOT_SEPARABLE, Reason::kNotSeparable, "not_separable"},
    ReasonName{MMC_REASON_NO_INFLATION, Reason::kNoInflation, "no_inflation"},
    ReasonName{MMC_REASON_NEVER_ENDS, Reason::kNeverEnds, "never_ends"},
    ReasonName{MMC_REASON_TOO_FEW_EFOLDS, Reason::kTooFewEfolds, "too_few_efolds"},
    ReasonName{MMC_REASON_NO_VACUUM, Reason::kNoVacuum, "no_vacuum"},
    ReasonName{MMC_REASON_BAD_POTENTIAL, Reason::kBadPotential, "bad_potential"},
    ReasonName{MMC_REASON_BAD_METRIC, Reason::kBadMetric, "bad_metric"},
    ReasonName{MMC_REASON_OUTSIDE_TABLE, Reason::kOutsideTable, "outside_table"},
    ReasonName{MMC_REASON_BAD_REHEATING, Reason::kBadReheating, "bad_reheating"},
    ReasonName{MMC_REASON_INSIDE_HORIZON, Reason::kInsideHorizon, "inside_horizon"},
    ReasonName{MMC_REASON_BAD_START, Reason::kBadStart, "bad_start"},
    ReasonName{MMC_REASON_TOLERANCE, Reason::kTolerance, "tolerance"},
    ReasonName{MMC_REASON_WORK_LIMIT, Reason::kWorkLimit, "work_limit"},
    ReasonName{MMC_REASON_INTERRUPTED, Reason::kInterrupted, "interrupted"},
    ReasonName{MMC_REASON_CALLBACK, Reason::kCallback, "callback"},
    ReasonName{MMC_REASON_OUT_OF_MEMORY, Reason::kOutOfMemory, "out_of_memory"},
    ReasonName{MMC_REASON_INTERNAL, Reason::kInternal, "internal"},
};
static_assert(std::ranges::all_of(kReasons, [](const ReasonName& entry) {
  return entry.code == static_cast<int>(entry.reason);
}));

}  // namespace

int record_exception() noexcept {
  try {
    throw;
  } catch (const Error& error) {
    return record(error.reason(), error.what());
  } catch (const std::bad_alloc&) {
    return record(Reason::kOutOfMemory, "out of memory");
  } catch (const std::exception& error) {
    return record(Reason::kInternal, error.what());
  } catch (...) {
    return record(Reason::kInternal, "an unknown exception");
  }
}

FloatingPointScope::FloatingPointScope() noexcept {
  std::fegetenv(&saved_);
  std::fesetenv(FE_DFL_ENV);
}

FloatingPointScope::~FloatingPointScope() { std::fesetenv(&saved_); }

CallScope::CallScope() noexcept : outer_(std::exchange(innermost_call(), this)) {}

CallScope::~CallScope() { innermost_call() = outer_; }

void CallScope::work_on(const void* solution) {
  CallScope& call = *innermost_call();
  for (const CallScope* outer = call.outer_; outer != nullptr; outer = outer->outer_) {
    if (outer->solution_ == solution) {
      throw Error(Reason::kBadInput,
                  "this solution is in the middle of a call on this thread, so a callback or a "
                  "signal handler cannot use it; read it once that call has returned");
    }
  }
  call.solution_ = solution;
}

void require_length(std::size_t length, const char* name) {
  if (length == 0 || length > kLongestArray) {
    throw Error(Reason::kBadInput, std::string(name) + " must have from 1 to " +
                                       std::to_string(kLongestArray) + " elements");
  }
}

}  // namespace mmc::capi

const char* mmc_last_error() { return mmc::capi::last_error().message.data(); }

int mmc_last_reason() { return mmc::capi::last_error().reason; }

const char* mmc_reason_name(int reason) {
  for (const auto& entry : mmc::capi::kReasons) {
    if (entry.code == reason) {
      return entry.name;
    }
  }
  return reason == MMC_REASON_NONE ? "none" : "unknown";
}
