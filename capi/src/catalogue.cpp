#include "libmmc/observables/catalogue.h"

#include "guard.h"
#include "libmmc/compile/builtins.h"
#include "mmc.h"

using mmc::capi::guard;
using mmc::capi::required;

const char* mmc_version() { return MMC_VERSION; }

int mmc_result_info(const char* name, const char** label, const char** description) {
  return guard([&] {
    const mmc::Result& result = mmc::find_result(mmc::capi::required_text(name, "name"));
    const char*& label_out = required(label, "label");
    required(description, "description") = result.description;
    label_out = result.label;
  });
}

int mmc_builtin_count(size_t* count) {
  return guard([&] { required(count, "count") = mmc::builtins().size(); });
}

int mmc_builtin_info(size_t index, const char** name, const char** formula, const char** parameters,
                     const char** description) {
  return guard([&] {
    const auto all = mmc::builtins();
    const mmc::Builtin& builtin = mmc::capi::element(all, index);
    for (const char** out : {name, formula, parameters, description}) {
      required(out, "one of the outputs");
    }
    *name = builtin.name;
    *formula = builtin.formula;
    *parameters = builtin.parameters;
    *description = builtin.description;
  });
}
