// The calls that give a model, or what it means, as text.
#include "guard.h"
#include "handles.h"
#include "libmmc/compile/builtins.h"

using mmc::capi::guard;
using mmc::capi::guard_arithmetic;
using mmc::capi::required;

int mmc_model_text(const mmc_model* model, const char** text) {
  return guard([&] { required(text, "text") = required(model, "model").model.text().c_str(); });
}

int mmc_model_fingerprint(mmc_model* model, const char** text) {
  return guard_arithmetic(
      [&] { required(text, "text") = required(model, "model").model.fingerprint().c_str(); });
}

int mmc_builtin_example(size_t index, const char** text) {
  return guard([&] {
    const auto all = mmc::builtins();
    required(text, "text") = mmc::capi::element(all, index).example;
  });
}
