#include "libmmc/input/tables.h"

#include <algorithm>
#include <optional>
#include <string_view>

#include "libmmc/formula/spline.h"
#include "libmmc/input/decode.h"
#include "libmmc/support/error.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

constexpr std::size_t kMostPoints = 200'000;  // in all tables together

// Splits at commas if nothing else separates the values, so that decimal commas stay visible.
std::vector<std::string_view> split_row(std::string_view row) {
  std::vector<std::string_view> cells;
  const auto split_at = [&](std::string_view separators) {
    cells.clear();
    for (std::string_view rest = row; !rest.empty();) {
      std::string_view cell = rest.substr(0, rest.find_first_of(separators));
      rest.remove_prefix(std::min(rest.size(), cell.size() + 1));
      cell.remove_prefix(std::min(cell.size(), cell.find_first_not_of("\",")));
      cell = cell.substr(0, cell.find_last_not_of("\",") + 1);
      if (!cell.empty()) cells.push_back(cell);
    }
  };
  split_at(" \t;");
  if (cells.size() == 1) split_at(" \t;,");
  return cells;
}

bool looks_numeric(std::string_view cell) {
  return cell.find_first_of("0123456789+-.#") == 0 || cell == "nan" || cell == "NaN" ||
         cell == "inf";
}

// A spreadsheet's error value begins like a comment, but skipping it would drop a point.
std::string_view without_comment(std::string_view row) {
  const std::size_t hash = std::min(row.find('#'), row.size());
  for (const char* error : {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"}) {
    if (row.substr(hash).starts_with(error)) return row;
  }
  return row.substr(0, hash);
}

void parse_points(std::string_view text, Table& table) {
  for (int line = 1; !text.empty() && table.x.size() <= kMostPoints; ++line) {
    const std::string_view row = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), row.size() + 1));
    const auto cells = split_row(without_comment(row));
    if (cells.empty()) continue;
    if (table.x.empty() && std::ranges::none_of(cells, looks_numeric)) continue;  // a heading
    const auto x = to_number(cells.front());
    const auto y = to_number(cells.back());
    if (cells.size() != 2 || !x || !y) {
      throw Error(Reason::kBadInput,
                  "line " + std::to_string(line) + ": expected two finite numbers, x and y, " +
                      "with decimal points and not decimal commas, but found " + in_quotes(row));
    }
    table.x.push_back(*x);
    table.y.push_back(*y);
  }
}

void read_points(const Tree& file, const std::filesystem::path& directory, Table& table) {
  const std::string path = (directory / file.text()).string();
  try {
    std::error_code ignored;
    if (std::filesystem::is_other(std::filesystem::status(path, ignored))) {
      throw Error(Reason::kBadInput, "not a regular file");
    }
    parse_points(plain_symbols(decode_text(read_file(path, "the table"))), table);
  } catch (const Error& error) {
    file.fail("in " + in_quotes(file.text()) + ", " + error.what());
  }
}

void check_and_order(Table& table) {
  const Tree& entry = *table.entry;
  std::vector<double>& x = table.x;
  if (x.size() != table.y.size()) {
    entry.fail("x has " + std::to_string(x.size()) + " values but y has " +
               std::to_string(table.y.size()));
  }
  if (x.size() < formula::Spline::kOrder) {
    entry.fail("a table needs at least " + std::to_string(formula::Spline::kOrder) + " points");
  }
  const bool falls = x.back() < x.front();
  for (std::size_t i = 1; i < x.size(); ++i) {
    if (falls ? x[i] < x[i - 1] : x[i] > x[i - 1]) continue;
    entry.fail("x must rise or fall throughout, but point " + std::to_string(i + 1) + " is at " +
               to_exact_text(x[i]) + ", after " + to_exact_text(x[i - 1]));
  }
  if (falls) {
    std::ranges::reverse(x);
    std::ranges::reverse(table.y);
  }
}

std::string yaml_string(std::string_view text) {
  std::string quoted = "'";
  for (const char c : text) {
    if (c == '\'') quoted += c;
    quoted += c == '\n' ? ' ' : c;
  }
  return quoted + "'";
}

std::string yaml_numbers(const std::vector<double>& values) {
  std::string list;
  for (const double value : values) list += (list.empty() ? "" : ", ") + to_exact_text(value);
  return "[" + list + "]";
}

std::string flow_yaml(const Tree& node) {  // NOLINT(misc-no-recursion): a Tree's depth is bounded
  if (node.is_null()) return "null";
  if (node.is_scalar()) return to_number(node.text()) ? node.text() : yaml_string(node.text());
  std::string inside;
  for (const Tree& child : node.is_map() ? node.entries() : node.items()) {
    if (!inside.empty()) inside += ", ";
    if (node.is_map()) inside += yaml_string(child.key()) + ": ";
    inside += flow_yaml(child);
  }
  return node.is_map() ? "{" + inside + "}" : "[" + inside + "]";
}

}  // namespace

std::vector<Table> read_tables(const Tree& root, const std::filesystem::path& directory) {
  std::vector<Table> tables;
  const Tree* section = root.find("tables");
  if (section == nullptr) return tables;
  std::size_t points = 0;
  for (const Tree& entry : section->entries()) {
    entry.allow({"x", "y", "file"});
    Table& table = tables.emplace_back(Table{&entry, {}, {}});
    if (const Tree* file = entry.find("file")) {
      if (entry.entries().size() > 1) entry.fail("give either `file`, or `x` and `y`");
      read_points(*file, directory, table);
    } else {
      table.x = entry.at("x").numbers();
      table.y = entry.at("y").numbers();
    }
    points += table.x.size();
    if (points > kMostPoints) {
      entry.fail("the tables have more than " + std::to_string(kMostPoints) + " points");
    }
    check_and_order(table);
  }
  return tables;
}

std::string standalone_text(const std::string& text, const Tree& root,
                            const std::vector<Table>& tables) {
  const auto is_file = [](const Table& table) { return table.entry->find("file") != nullptr; };
  if (std::ranges::none_of(tables, is_file)) return text;
  std::string yaml;
  for (const Tree& entry : root.entries()) {
    if (entry.key() != "tables") yaml += entry.key() + ": " + flow_yaml(entry) + "\n";
  }
  yaml += "tables:\n";
  for (const Table& table : tables) {
    yaml += "  " + yaml_string(table.entry->key()) + ":\n    x: " + yaml_numbers(table.x) +
            "\n    y: " + yaml_numbers(table.y) + "\n";
  }
  return yaml;
}

}  // namespace mmc
