#include <utility>

#include "guard.h"
#include "handles.h"

using mmc::Error;
using mmc::Reason;
using mmc::capi::create;
using mmc::capi::guard;
using mmc::capi::guard_arithmetic;
using mmc::capi::required;
using mmc::capi::required_text;

namespace {

constexpr int kMostThreads = 1024;

mmc_model wrap(mmc::Model model) {
  auto priors = std::make_shared<const mmc::Priors>(model);
  auto names = std::make_shared<const mmc::ResultNames>(mmc::result_names(model));
  return {std::move(model), std::move(priors), std::move(names), {}};
}

const std::vector<std::string>& name_list(const mmc_model& handle, int list) {
  switch (list) {
    case MMC_NAMES_FIELDS:
      return handle.model.field_names();
    case MMC_NAMES_PARAMETERS:
      return handle.model.settable_names();
    case MMC_NAMES_OBSERVABLES:
      return handle.names->observables;
    case MMC_NAMES_SPECTRA:
      return handle.names->spectra;
    case MMC_NAMES_OUTPUT_OBSERVABLES:
      return handle.names->output_observables;
    case MMC_NAMES_OUTPUT_SPECTRA:
      return handle.names->output_spectra;
    case MMC_NAMES_DRAWN:
      return handle.priors->drawn_names();
    default:
      throw Error(Reason::kBadInput, std::to_string(list) + " is not one of the MMC_NAMES_ lists");
  }
}

}  // namespace

int mmc_model_from_yaml(const char* text, mmc_model** model) {
  return create(model, "model",
                [&] { return wrap(mmc::Model::from_yaml(required_text(text, "text"))); });
}

int mmc_model_from_file(const char* path, mmc_model** model) {
  return create(model, "model",
                [&] { return wrap(mmc::Model::from_file(required_text(path, "path"))); });
}

int mmc_model_from_callback(const char* text, mmc_potential_fn potential, void* user,
                            mmc_model** model) {
  return create(model, "model", [&] {
    required(potential, "potential");
    const auto call = [=](size_t n, const double* phi, double* value, double* gradient,
                          double* hessian) {
      return potential(n, phi, value, gradient, hessian, user);
    };
    return wrap(mmc::Model::from_callback(required_text(text, "text"), call));
  });
}

int mmc_model_copy(const mmc_model* model, mmc_model** copy) {
  return create(copy, "copy", [&] { return required(model, "model"); });
}

void mmc_model_free(mmc_model* model) { delete model; }

int mmc_model_set(mmc_model* model, const char* name, double value) {
  return guard_arithmetic(
      [&] { required(model, "model").model.set(required_text(name, "name"), value); });
}

int mmc_model_get(const mmc_model* model, const char* name, double* value) {
  return guard([&] {
    required(value, "value") = required(model, "model").model.get(required_text(name, "name"));
  });
}

int mmc_model_set_tolerance(mmc_model* model, double tolerance) {
  return guard_arithmetic([&] { required(model, "model").model.set_tolerance(tolerance); });
}

int mmc_model_set_threads(mmc_model* model, int threads) {
  return guard([&] {
    if (threads < 1 || threads > kMostThreads) {
      throw Error(Reason::kBadInput, "threads must be from 1 to " + std::to_string(kMostThreads));
    }
    required(model, "model").execution.threads = threads;
  });
}

int mmc_model_set_interrupt(mmc_model* model, mmc_interrupt_fn interrupt, void* user) {
  return guard([&] {
    required(model, "model").execution.interrupt =
        interrupt == nullptr ? mmc::Interrupt() : [=] { return interrupt(user) != 0; };
  });
}

int mmc_model_name_count(const mmc_model* model, int list, size_t* count) {
  return guard(
      [&] { required(count, "count") = name_list(required(model, "model"), list).size(); });
}

int mmc_model_name(const mmc_model* model, int list, size_t index, const char** name) {
  return guard([&] {
    required(name, "name") =
        mmc::capi::element(name_list(required(model, "model"), list), index).c_str();
  });
}

int mmc_model_output_k(const mmc_model* model, mmc_frame** frame) {
  return create(frame, "frame", [&] {
    mmc::Frame column{{"k"}, {}};
    for (const double k : required(model, "model").model.output().k) {
      column.rows.push_back({k});
    }
    return column;
  });
}

int mmc_model_draw(const mmc_model* model, size_t seed, size_t index, mmc_model** drawn) {
  return create(drawn, "drawn", [&] {
    const mmc_model& from = required(model, "model");
    return mmc_model{from.priors->draw(from.model, seed, index), from.priors, from.names,
                     from.execution};
  });
}
