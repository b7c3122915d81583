#include "libmmc/compile/parameters.h"

#include "libmmc/input/decode.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

using Shape = Parameter::Shape;

constexpr std::size_t kMostNumbers = 500'000;

void check_count(const Tree& entry, const std::vector<double>& numbers) {
  if (numbers.size() > kMostNumbers) {
    entry.fail("the model has more than " + std::to_string(kMostNumbers) +
               " numbers; use fewer fields or matrices");
  }
}

Shape shape_of(const Tree& entry) {
  if (!entry.is_list()) return Shape::kNumber;
  return !entry.items().empty() && entry.items().front().is_list() ? Shape::kMatrix : Shape::kList;
}

}  // namespace

Parameters::Parameters(const Tree& root, std::size_t fields, std::vector<double>& numbers)
    : fields_(fields), numbers_(numbers) {
  if (const Tree* section = root.find("parameters")) {
    for (const Tree& entry : section->entries()) declare(entry, false);
  }
  if (const Tree* section = root.find("priors")) {
    for (const Tree& entry : section->entries()) declare(entry, true);
  }
}

void Parameters::declare(const Tree& entry, bool optional) {
  if (!positions_.emplace(plain_symbols(entry.key()), parameters_.size()).second) return;
  const Shape shape = optional ? Shape::kNumber : shape_of(entry);
  parameters_.push_back(
      {.entry = &entry, .shape = shape, .first = numbers_.size(), .optional = optional});
  const auto append = [&](const Tree& list) {
    for (const double value : list.numbers(fields_)) numbers_.push_back(value);
    check_count(entry, numbers_);
  };
  if (shape == Shape::kNumber) numbers_.push_back(optional ? kNoValue : entry.number());
  if (shape == Shape::kList) append(entry);
  if (shape != Shape::kMatrix) return;
  if (entry.items().size() != fields_) {
    entry.fail("give a matrix one row for each of the " + std::to_string(fields_) + " fields");
  }
  for (const Tree& row : entry.items()) append(row);
}

Parameter* Parameters::find(const std::string& name) {
  const auto found = positions_.find(name);
  return found == positions_.end() ? nullptr : &parameters_[found->second];
}

std::size_t Parameters::per_field(Parameter& parameter) {
  if (parameter.shape != Shape::kNumber) {
    parameter.used_whole = true;
    return parameter.first;
  }
  if (parameter.first_copy == 0) {
    parameter.first_copy = numbers_.size();
    const double value = numbers_[parameter.first];
    numbers_.insert(numbers_.end(), fields_, value);
    check_count(*parameter.entry, numbers_);
  }
  return parameter.first_copy;
}

std::vector<std::string> Parameters::names() const {
  std::vector<std::string> names;
  for (const Parameter& parameter : parameters_) {
    if (parameter.entry->key() != "initial") names.push_back(parameter.entry->key());
  }
  return names;
}

bool Parameters::elements_are_free(const std::string& list, const NumberNames& reserved) const {
  for (std::size_t i = 0; i < fields_; ++i) {
    const std::string name = element_name(plain_symbols(list), i);
    if (reserved.find(name) != nullptr) return false;
    const auto found = positions_.find(name);
    if (found == positions_.end()) continue;
    const Parameter& other = parameters_[found->second];
    if (!other.optional || other.used_whole || other.first_copy != 0) return false;
  }
  return true;
}

void Parameters::publish_one(const Parameter& parameter, NumberNames& names,
                             const NumberNames& reserved) const {
  const auto add = [&](const std::string& name, const Slot& slot) {
    if (reserved.find(name) != nullptr || name == "k_pivot" || name == "tolerance" ||
        !names.add(name, slot)) {
      parameter.entry->fail("the name " + in_quotes(name) +
                            " also stands for another number of the model; rename this parameter");
    }
  };
  const auto add_list = [&](const std::string& name, std::size_t first) {
    add(name, {.first = first, .count = fields_, .is_list = true});
    for (std::size_t i = 0; i < fields_; ++i) add(element_name(name, i), {.first = first + i});
  };
  const std::string& name = parameter.entry->key();
  if (parameter.shape == Shape::kList) {
    add_list(name, parameter.first);
  } else if (parameter.shape == Shape::kMatrix) {
    add(name, {.first = parameter.first, .count = fields_ * fields_});
    for (std::size_t i = 0; i < fields_; ++i) {
      add_list(element_name(name, i), parameter.first + i * fields_);
    }
  } else if (!parameter.used_whole && elements_are_free(name, reserved)) {
    add_list(name, parameter.first_copy);
  } else {
    add(name, {.first = parameter.first,
               .first_copy = parameter.first_copy,
               .copies = parameter.first_copy == 0 ? 0 : fields_});
  }
}

void Parameters::publish(NumberNames& names, const NumberNames& reserved) const {
  for (const Parameter& parameter : parameters_) {
    if (parameter.used_whole || parameter.first_copy != 0) {
      publish_one(parameter, names, reserved);
    } else if (!parameter.optional) {
      parameter.entry->fail("no formula uses the parameter " + in_quotes(parameter.entry->key()) +
                            "; use it, or remove it");
    }
  }
}

}  // namespace mmc
