// What the Fortran module needs from the shared library beyond mmc.h.
//
// Fortran copies objects without telling them, so a copy can outlive the handle inside it. The
// module's objects therefore hold a ticket: a number that is never reused, and that stands for a
// handle until it is released. The table is here because standard Fortran has no lock for threads.
#include <cstdint>
#include <mutex>
#include <unordered_map>

#include "guard.h"
#include "libmmc/support/error.h"
#include "mmc.h"

namespace {

struct Tickets {
  std::mutex mutex;
  std::unordered_map<std::int64_t, void*> handles;
  std::int64_t latest = 0;
};

Tickets& tickets() {
  static Tickets table;
  return table;
}

}  // namespace

extern "C" {

MMC_API int mmc_fortran_issue(void* handle, std::int64_t* ticket) {
  return mmc::capi::guard([&] {
    Tickets& table = tickets();
    const std::lock_guard lock(table.mutex);
    table.handles.emplace(++table.latest, handle);
    *ticket = table.latest;
  });
}

// Returns the ticket's handle, or null if it was released or never issued.
MMC_API void* mmc_fortran_find(std::int64_t ticket) {
  Tickets& table = tickets();
  const std::lock_guard lock(table.mutex);
  const auto entry = table.handles.find(ticket);
  return entry == table.handles.end() ? nullptr : entry->second;
}

// As mmc_fortran_find, but only one caller ever gets the handle, and must free it.
MMC_API void* mmc_fortran_release(std::int64_t ticket) {
  Tickets& table = tickets();
  const std::lock_guard lock(table.mutex);
  const auto entry = table.handles.extract(ticket);
  return entry.empty() ? nullptr : entry.mapped();
}

// Records a mistake that only Fortran can see, so that mmc_last_error reports it like any other.
MMC_API int mmc_fortran_refuse(const char* message) {
  return mmc::capi::guard([&] { throw mmc::Error(mmc::Reason::kBadInput, message); });
}

}  // extern "C"
