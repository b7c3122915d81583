// The one exception that the core throws, and the reasons it can carry.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace mmc {

// The hundreds digit is the outcome: 2 invalid, 3 rejected, 4 failed. The numbers are public.
enum class Reason : std::uint16_t {
  kBadInput = 200,
  kUndefined = 201,
  kNotSeparable = 202,
  kNoInflation = 300,
  kNeverEnds = 301,
  kTooFewEfolds = 302,
  kNoVacuum = 303,
  kBadPotential = 304,
  kBadMetric = 305,
  kOutsideTable = 306,
  kBadReheating = 307,
  kInsideHorizon = 308,
  kBadStart = 309,
  kTolerance = 400,
  kWorkLimit = 401,
  kInterrupted = 402,
  kCallback = 403,
  kOutOfMemory = 404,
  kInternal = 405,
};

class Error : public std::runtime_error {
 public:
  Error(Reason reason, const std::string& message) : std::runtime_error(message), reason_(reason) {}

  [[nodiscard]] Reason reason() const { return reason_; }
  [[nodiscard]] int status() const { return static_cast<int>(reason_) / 100; }

 private:
  Reason reason_;
};

}  // namespace mmc
