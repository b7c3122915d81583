#include "cobaya_plugin/src/rows.h"

#include <array>
#include <charconv>
#include <limits>
#include <memory>
#include <stdexcept>
#include <utility>

namespace mmc::python {
namespace {

constexpr double kUndefined = std::numeric_limits<double>::quiet_NaN();

struct Loss : std::runtime_error {
  Loss(int code, const char* message) : std::runtime_error(message), reason(code) {}
  int reason;
};

void require(int status) {
  if (status != MMC_OK) throw Loss(mmc_last_reason(), mmc_last_error());
}

bool is_defined(int status) {
  if (status != MMC_OK && mmc_last_reason() == MMC_REASON_UNDEFINED) return false;
  require(status);
  return true;
}

int is_stopped(void* flag) { return static_cast<std::atomic<bool>*>(flag)->load() ? 1 : 0; }

void add_crossing(const mmc_solution* solution, const RowLayout& layout,
                  std::vector<double>& values) {
  if (!layout.crossing) return;
  double total = 0;
  require(mmc_observable(solution, "N_total", &total));
  const double time = total - *layout.crossing;
  if (time < 0) throw Loss(MMC_REASON_TOO_FEW_EFOLDS, "the run starts after the crossing");
  mmc_frame* frame = nullptr;
  require(mmc_trajectory(solution, 1, &time, &frame));
  const std::unique_ptr<mmc_frame, void (*)(mmc_frame*)> owner(frame, mmc_frame_free);
  for (std::size_t column = 1; column <= 2 * layout.fields; ++column) {
    require(mmc_frame_column(frame, column, 1, &values.emplace_back()));
  }
}

std::string notice_names(const mmc_solution* solution) {
  std::size_t count = 0;
  require(mmc_notice_count(solution, &count));
  std::string names;
  for (std::size_t i = 0; i < count; ++i) {
    const char* name = nullptr;
    const char* message = nullptr;
    require(mmc_notice(solution, i, &name, &message));
    names += i == 0 ? "" : " ";
    names += name;
  }
  return names;
}

}  // namespace

void append_number(double value, std::string& text) {
  std::array<char, 32> digits{};
  text.append(digits.data(), std::to_chars(digits.begin(), digits.end(), value).ptr);
}

RowMaker::RowMaker(RowLayout layout) : layout_(std::move(layout)) {}

Row RowMaker::make(const mmc_model* model, std::size_t seed, std::size_t index) {
  Row row;
  std::vector<double> values;
  try {
    if (stopped_) throw Loss(MMC_REASON_INTERRUPTED, "the run was stopped");
    mmc_model* drawn = nullptr;
    require(mmc_model_draw(model, seed, index, &drawn));
    const std::unique_ptr<mmc_model, void (*)(mmc_model*)> owner(drawn, mmc_model_free);
    fill(drawn, values, row.message);
  } catch (const Loss& loss) {
    row.reason = loss.reason;
    row.message = loss.what();
    values.resize(layout_.inputs.size(), kUndefined);
  }
  values.resize(layout_.inputs.size() + layout_.results.size() + layout_.bounds.size() +
                    (layout_.crossing ? 2 * layout_.fields : 0),
                kUndefined);
  row.text = std::to_string(index);
  if (layout_.with_status) {
    row.text += ',';
    row.text += row.reason == MMC_REASON_NONE ? "ok" : mmc_reason_name(row.reason);
  }
  for (const double value : values) {
    row.text += ',';
    append_number(value, row.text);
  }
  if (layout_.with_notices) {
    row.text += ',';
    if (row.reason == MMC_REASON_NONE) row.text += row.message;
  }
  row.text += '\n';
  return row;
}

void RowMaker::fill(mmc_model* drawn, std::vector<double>& values, std::string& notices) {
  for (const std::string& name : layout_.inputs) {
    require(mmc_model_get(drawn, name.c_str(), &values.emplace_back(kUndefined)));
  }
  require(mmc_model_set_threads(drawn, 1));
  require(mmc_model_set_interrupt(drawn, is_stopped, &stopped_));
  mmc_solution* solution = nullptr;
  require(mmc_solve(drawn, &solution));
  const std::unique_ptr<mmc_solution, void (*)(mmc_solution*)> owner(solution, mmc_solution_free);
  for (const std::string& name : layout_.results) {
    double value = 0;
    values.push_back(is_defined(mmc_observable(solution, name.c_str(), &value)) ? value
                                                                                : kUndefined);
  }
  for (const std::string& name : layout_.bounds) {
    int bound = 0;
    values.push_back(is_defined(mmc_observable_is_bound(solution, name.c_str(), &bound)) ? bound
                                                                                         : 0);
  }
  add_crossing(solution, layout_, values);
  if (layout_.with_notices) notices = notice_names(solution);
}

}  // namespace mmc::python
