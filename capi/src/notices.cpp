#include "libmmc/observables/notices.h"

#include "guard.h"
#include "handles.h"
#include "libmmc/observables/diagnostics.h"

using mmc::capi::guard_arithmetic;
using mmc::capi::required;
using mmc::capi::unwrap;

int mmc_notice_count(const mmc_solution* solution, size_t* count) {
  return guard_arithmetic([&] {
    size_t& result = required(count, "count");
    result = unwrap(solution).stage<mmc::Notices>().list.size();
  });
}

int mmc_notice(const mmc_solution* solution, size_t index, const char** name,
               const char** message) {
  return guard_arithmetic([&] {
    const char*& name_out = required(name, "name");
    const char*& message_out = required(message, "message");
    const mmc::Notice& notice =
        mmc::capi::element(unwrap(solution).stage<mmc::Notices>().list, index);
    name_out = notice.name;
    message_out = notice.message.c_str();
  });
}

int mmc_diagnostics(const mmc_solution* solution, const char** integrator, mmc_frame** frame) {
  return mmc::capi::create(frame, "frame", [&] {
    const char*& integrator_out = required(integrator, "integrator");
    mmc::Diagnostics summary = mmc::diagnostics(unwrap(solution));
    integrator_out = summary.integrator;
    return std::move(summary.numbers);
  });
}
