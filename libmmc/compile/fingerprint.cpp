#include "libmmc/compile/fingerprint.h"

#include <algorithm>
#include <array>
#include <boost/uuid/name_generator_sha1.hpp>
#include <boost/uuid/nil_generator.hpp>
#include <boost/uuid/uuid_io.hpp>
#include <cmath>

#include "libmmc/compile/symbols.h"
#include "libmmc/input/decode.h"
#include "libmmc/support/error.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

using Lines = std::vector<std::string>;

// These change no result, or have lines of their own, with the model's present numbers.
constexpr auto kKeysLeftOut = std::to_array<std::string_view>(
    {"output", "precision.work", "fields", "tables", "parameters", "initial.phi", "initial.dphi_dN",
     "initial.dphi_dt", "pivot.k", "pivot.N", "reheating.w", "reheating.T_GeV", "normalize",
     "precision.tolerance"});

// These say what would hold without them.
constexpr auto kDefaultLines = std::to_array<std::string_view>(
    {"end.last=false", "end.max_pause=4", "end.surface=density", "gravity.formulation=metric",
     "reheating.g=106.75", "reheating.instant=false", "delta_N.horizon_crossing=false",
     "initial_state.basis=plane_wave", "precision.integrator=auto", "precision.max_efolds=1e+05"});

std::string spelling(double value) { return to_exact_text(value == 0 ? 0 : value); }

std::string spelling(const formula::Token& token) {
  using Kind = formula::Token::Kind;
  // clang-format off
  switch (token.kind) {
    case Kind::kNumber: return spelling(token.number);
    case Kind::kName: return token.name;
    case Kind::kOpenCall: return token.name + "(";
    case Kind::kCloseCall: return ")";
    case Kind::kNegate: return "~";
    case Kind::kAdd: return "+";
    case Kind::kSubtract: return "-";
    case Kind::kMultiply: return "*";
    case Kind::kDivide: return "/";
    case Kind::kPower: return "^";
    case Kind::kLess: return "<";
    case Kind::kGreater: return ">";
    case Kind::kAnd: return "and";
    case Kind::kOr: return "or";
  }
  // clang-format on
  return "";
}

std::string spelling(const Tree& scalar) {
  const std::string& path = scalar.path();
  if (path == "end.last" || path == "reheating.instant" || path == "delta_N.horizon_crossing") {
    return scalar.boolean() ? "true" : "false";
  }
  try {
    const formula::Syntax syntax = parse_formula(scalar);
    std::string postfix;
    for (const formula::Token& token : syntax.tokens()) {
      if (!postfix.empty()) postfix += ' ';
      postfix += spelling(token);
    }
    return postfix;
  } catch (const Error&) {
    return scalar.text();  // no formula
  }
}

void add_keys(const Tree& node, Lines& lines) {  // NOLINT(misc-no-recursion): the depth is bounded
  if (node.is_null() || std::ranges::count(kKeysLeftOut, node.path()) > 0) return;
  if (!node.is_scalar()) {
    for (const Tree& child : node.is_map() ? node.entries() : node.items()) add_keys(child, lines);
    return;
  }
  std::string line = plain_symbols(node.path()) + "=" + spelling(node);
  if (line == "reheating.instant=true") line = "reheating=instant";
  if (std::ranges::count(kDefaultLines, line) == 0) lines.push_back(std::move(line));
}

void add_tables(const Tree& root, Lines& lines) {
  for (const auto& [entry, x, y] : read_tables(root, {})) {
    std::string line = plain_symbols(entry->path()) + "=";
    for (std::size_t i = 0; i < x.size(); ++i) line += spelling(x[i]) + " " + spelling(y[i]) + ";";
    lines.push_back(std::move(line));
  }
}

void add_numbers(const CompiledModel& compiled, std::span<const double> numbers, Lines& lines) {
  const auto add = [&](const std::string& name, std::size_t place) {
    if (std::isnan(numbers[place])) return;
    lines.push_back("number." + plain_symbols(name) + "=" + spelling(numbers[place]));
  };
  for (const std::string& name : compiled.names.names()) {
    const Slot& slot = *compiled.names.find(name);
    if (!slot.is_list && slot.count == 1) add(name, slot.first);
  }
  add("k_pivot", kPivotK);
  add("tolerance", kTolerance);
}

}  // namespace

std::string model_fingerprint(const CompiledModel& compiled, std::span<const double> numbers,
                              VelocityKind velocity_kind) {
  const Tree root = Tree::parse(compiled.text);
  Lines lines{"fields="};
  for (const std::string& field : compiled.options.field_names) {
    lines.front() += plain_symbols(field) + ";";
  }
  if (velocity_kind == VelocityKind::kPerTime) lines.emplace_back("velocities=dphi_dt");
  add_keys(root, lines);
  add_tables(root, lines);
  add_numbers(compiled, numbers, lines);
  std::ranges::sort(lines);
  std::string text;
  for (const std::string& line : lines) text += line + "\n";
  const boost::uuids::name_generator_sha1 generator(boost::uuids::nil_uuid());
  return to_string(generator(text.data(), text.size()));
}

}  // namespace mmc
