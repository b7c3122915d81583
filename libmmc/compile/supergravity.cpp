#include "libmmc/compile/supergravity.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "libmmc/compile/translate.h"
#include "libmmc/formula/complex.h"
#include "libmmc/formula/derivative.h"
#include "libmmc/formula/structure.h"
#include "libmmc/formula/tape.h"
#include "libmmc/support/error.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

using formula::Complex;
using formula::Expr;
using ComplexVector = std::vector<Complex>;

constexpr std::size_t kMostSuperfields = 50;  // two real fields each, as many as a metric may have

Expr entry_or_zero(const formula::Combination& derivatives, Expr variable) {
  const auto found = derivatives.find(variable);
  return found == derivatives.end() ? variable.graph().constant(0) : found->second;
}

// With Phi = (a + i b) / sqrt(2), rounding would otherwise hide that the metric is flat.
Expr rounded_to_one(Expr entry) {
  const bool is_one = entry.is_constant() &&
                      std::abs(entry.node().value - 1) < 4 * std::numeric_limits<double>::epsilon();
  return is_one ? entry.graph().constant(1) : entry;
}

class SupergravityReader {
 public:
  SupergravityReader(const Tree& section, Symbols& symbols, const std::vector<double>& numbers)
      : section_(section), symbols_(symbols), graph_(symbols.graph()), numbers_(numbers) {
    read_superfields(section.at("superfields"));
    read_kahler_potential(section.at("K"));
  }

  // V = e^K (K^(a b*) D_a W (D_b W)* - 3 |W|^2), where D_a W = W_a + K_a W.
  Expr f_term() {
    const Tree& node = section_.at("W");
    const Expr w = formula_of(node, Variables::kSuperfields);
    const formula::Combination slopes = partials(w);
    std::vector<Expr> formulas;
    for (std::size_t a = 0; a < size(); ++a) {
      if (slopes.contains(conjugate(variable(a)))) {
        node.fail("a superpotential is holomorphic; remove conj, re, im and abs of " + name(a));
      }
      formulas.push_back(entry_or_zero(slopes, variable(a)));
    }
    formulas.push_back(w);
    ComplexVector covariant = split(node, formulas, values_);
    const Complex value = covariant.back();
    covariant.pop_back();
    for (std::size_t a = 0; a < size(); ++a) covariant[a] = covariant[a] + gradient_[a] * value;
    return apply(formula::Op::kExp, kahler_) * (inverse_form(covariant) - 3 * norm(value));
  }

  Expr added_potential(const Tree& node) {
    const Expr potential = formula_of(node, Variables::kFieldsAndSuperfields);
    require_real(node, potential);
    return split(node, {&potential, 1}, values_).front().re;
  }

  // G_IJ = 2 Re(K_(a b*) Phi^a_I (Phi^b_J)*).
  std::vector<Expr> metric(std::span<const std::string> fields) {
    const std::size_t n = fields.size();
    const std::vector<std::map<std::size_t, Complex>> tangents = superfields_by_fields();
    std::vector<Expr> entries(n * n);
    for (std::size_t i = 0; i < n; ++i) {
      if (tangents[i].empty()) {
        section_.at("superfields")
            .fail("no superfield holds the field " + in_quotes(fields[i]) +
                  ", so it has no kinetic term; use it in one, or remove it from `fields`");
      }
      for (std::size_t j = i; j < n; ++j) {
        Expr total = graph_.constant(0);
        for (const auto& [a, first] : tangents[i]) {
          for (const auto& [b, second] : tangents[j]) {
            total = total + (hessian_[a][b] * (first * conj(second))).re;
          }
        }
        entries[i * n + j] = entries[j * n + i] = rounded_to_one(2 * total);
      }
    }
    return entries;
  }

 private:
  [[nodiscard]] std::size_t size() const { return values_.size(); }
  [[nodiscard]] Expr variable(std::size_t a) const { return complex_variable(graph_, a); }
  [[nodiscard]] std::string name(std::size_t a) const {
    return in_quotes(section_.at("superfields").entries()[a].key());
  }

  Expr formula_of(const Tree& node, Variables variables) {
    return translate(parse_formula(node), variables, symbols_);
  }

  static ComplexVector split(const Tree& node, std::span<const Expr> formulas,
                             const ComplexVector& values) {
    try {
      return split_parts(formulas, values);
    } catch (const Error& error) {
      node.fail(error.what());
    }
  }

  void read_superfields(const Tree& node) {
    if (node.entries().empty() || node.entries().size() > kMostSuperfields) {
      node.fail("give from 1 to " + std::to_string(kMostSuperfields) +
                " superfields, as in {T: r + i * theta, S: 0}");
    }
    for (const Tree& entry : node.entries()) {
      const Expr value = formula_of(entry, Variables::kComplexFields);
      values_.push_back(split(entry, {&value, 1}, {}).front());
    }
  }

  // Differentiates first, and only then gives the superfields their values.
  void read_kahler_potential(const Tree& node) {
    const Expr kahler = formula_of(node, Variables::kSuperfields);
    require_real(node, kahler);
    kahler_ = split(node, {&kahler, 1}, values_).front().re;
    const formula::Combination slopes = partials(kahler);
    for (std::size_t a = 0; a < size(); ++a) {
      const Expr slope = entry_or_zero(slopes, variable(a));
      const formula::Combination second = partials(slope);
      std::vector<Expr> row;
      row.reserve(size() + 1);
      for (std::size_t b = 0; b < size(); ++b) {
        row.push_back(entry_or_zero(second, conjugate(variable(b))));
      }
      row.push_back(slope);
      ComplexVector& values = hessian_.emplace_back(split(node, row, values_));
      gradient_.push_back(values.back());
      values.pop_back();
      values[a].im = graph_.constant(0);
    }
  }

  // K^(a b*) v_a (v_b)* as a sum of squares, by Cholesky's elimination. It is NaN where a
  // superfield, even a stabilised one, is a ghost.
  Expr inverse_form(ComplexVector v) const {
    std::vector<ComplexVector> matrix = hessian_;
    Expr total = graph_.constant(0);
    for (std::size_t a = 0; a < size(); ++a) {
      const Expr pivot = matrix[a][a].re;
      if (pivot.is_constant() && !(pivot.node().value > 0)) {
        section_.at("K").fail("the kinetic term of " + name(a) +
                              " is not positive where the superfields lie; give it one, such as "
                              "X * conj(X) for a superfield X");
      }
      const Expr inverse = positive_reciprocal(pivot);
      total = total + norm(v[a]) * inverse;
      for (std::size_t b = a + 1; b < size(); ++b) {
        const Complex factor = inverse * conj(matrix[a][b]);
        v[b] = v[b] - factor * v[a];
        for (std::size_t c = b; c < size(); ++c)
          matrix[b][c] = matrix[b][c] - factor * matrix[a][c];
      }
    }
    return total;
  }

  // For each field I, the Phi^a_I that do not vanish.
  [[nodiscard]] std::vector<std::map<std::size_t, Complex>> superfields_by_fields() const {
    std::vector<std::map<std::size_t, Complex>> tangents(graph_.fields());
    const Complex zero{graph_.constant(0), graph_.constant(0)};
    for (std::size_t a = 0; a < size(); ++a) {
      for (Expr Complex::* part : {&Complex::re, &Complex::im}) {
        for (const auto& [field, slope] : dense_gradient(values_[a].*part)) {
          tangents[field].try_emplace(a, zero).first->second.*part = slope;
        }
      }
    }
    return tangents;
  }

  // Tries scattered points on several scales. Some may lie outside the formula's domain, so one at
  // which it is real is enough.
  void require_real(const Tree& node, Expr function) const {
    std::vector<double> numbers = numbers_;
    std::ranges::replace_if(numbers, [](double value) { return std::isnan(value); }, 0.7);
    bool is_complex = false;
    for (const double scale : {1.0, 0.1, 10.0, 0.01, 100.0}) {
      ComplexVector point;
      for (std::size_t a = 0; a < size(); ++a) {
        const double radius = scale / static_cast<double>(a + 1);
        point.push_back({graph_.constant(0.61 * radius), graph_.constant(0.43 * radius)});
      }
      const Complex value = split(node, {&function, 1}, point).front();
      if (value.im.is(0)) return;
      formula::ResultList results;
      results.add(value.re);
      results.add(value.im);
      const formula::Tape tape = formula::Tape::compile(results, graph_.fields(), 1);
      formula::Machine machine(tape, numbers);
      machine.run(std::vector(graph_.fields(), 0.37 * scale));
      const double im = std::abs(*machine.result(1));
      if (im <= 1e-12 * std::abs(*machine.result(0))) return;  // rounding, with room for cancelling
      is_complex = is_complex || std::isfinite(im);
    }
    if (is_complex) node.fail("this must be real; add the conjugate of each complex term");
  }

  const Tree& section_;
  Symbols& symbols_;
  formula::Graph& graph_;
  const std::vector<double>& numbers_;
  ComplexVector values_;                // Phi^a
  Expr kahler_;                         // K
  ComplexVector gradient_;              // K_a
  std::vector<ComplexVector> hessian_;  // K_(a b*)
};

}  // namespace

ScalarSector read_supergravity(const Tree& root, std::span<const std::string> fields,
                               Symbols& symbols, const std::vector<double>& numbers) {
  const Tree& section = root.at("supergravity");
  section.allow({"superfields", "K", "W"});
  SupergravityReader reader(section, symbols, numbers);
  Expr potential = reader.f_term();
  if (const Tree* added = root.find("potential")) {
    potential = potential + reader.added_potential(*added);
  }
  return {potential, reader.metric(fields)};
}

}  // namespace mmc
