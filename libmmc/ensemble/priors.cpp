#include "libmmc/ensemble/priors.h"

#include <algorithm>
#include <cstddef>
#include <map>

#include "libmmc/support/error.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

using ByName = std::map<std::string, Distribution>;

// Refuses a prior that is plainly outside what the number may be, such as a negative N_pivot.
void check_range(const Tree& entry, const std::string& name, const Distribution& prior,
                 Model& scratch) {
  try {
    for (const double value : prior.landmarks()) {
      scratch.set(name, value);
    }
  } catch (const Error& error) {
    entry.fail(error.what());
  }
}

// An element's own prior wins over its list's, in whichever order they are written.
void read_entry(const Tree& entry, Model& scratch, ByName& priors) {
  const std::string& key = entry.key();
  const std::vector<std::string>& settable = scratch.settable_names();
  if (std::ranges::find(settable, key) == settable.end()) {
    std::vector<std::string> known = settable;
    known.emplace_back("initial");
    entry.fail("the model has no number of this name" + suggestion(key, known));
  }
  const std::size_t size = scratch.list_size(key);
  if (size == 0) {
    const Distribution prior(entry);
    check_range(entry, key, prior, scratch);
    priors.insert_or_assign(key, prior);
    return;
  }
  std::size_t element = 0;
  for (const Distribution& prior : read_distributions(entry, size)) {
    priors.emplace(key + "_" + std::to_string(++element), prior);
  }
}

}  // namespace

Priors::Priors(const Model& model) {
  const Tree* section = model.priors();
  if (section == nullptr) {
    return;
  }
  if (const Tree* initial = section->find("initial")) {
    initial_.emplace(*initial, model);
  }
  ByName priors;
  Model scratch = model;
  for (const Tree& entry : section->entries()) {
    if (initial_ && (entry.key().starts_with("phi0_") || entry.key().starts_with("dphi0_"))) {
      entry.fail("priors.initial draws the whole start; give this prior in a list there");
    }
    if (entry.key() != "initial") {
      read_entry(entry, scratch, priors);
    }
  }
  for (const std::string& name : model.settable_names()) {
    if (const auto found = priors.find(name); found != priors.end()) {
      names_.push_back(name);
      distributions_.push_back(found->second);
    }
  }
  if (initial_) {
    names_.insert(names_.end(), initial_->drawn_names().begin(), initial_->drawn_names().end());
  }
}

Model Priors::draw(const Model& model, std::uint64_t seed, std::uint64_t index) const {
  if (names_.empty()) {
    throw Error(Reason::kBadInput,
                "the model has nothing to draw; add a section such as "
                "priors: {N_pivot: {uniform: [50, 60]}}");
  }
  const DrawId id{.seed = seed, .index = index};
  Model drawn = model;
  try {
    for (std::size_t i = 0; i < distributions_.size(); ++i) {
      RandomStream random(id, names_[i]);
      drawn.set(names_[i], distributions_[i].draw(random));
    }
  } catch (const Error& error) {
    // The tail of a sound prior, such as a normal N_pivot below zero: the request was not wrong.
    throw Error(Reason::kBadStart, std::string("a drawn number is out of range: ") + error.what() +
                                       "; narrow its prior");
  }
  if (initial_) {
    initial_->apply(drawn, id);
  }
  return drawn;
}

}  // namespace mmc
