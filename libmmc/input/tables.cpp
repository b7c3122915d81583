#include "libmmc/input/tables.h"

#include <algorithm>
#include <optional>
#include <string_view>

#include "libmmc/formula/spline.h"
#include "libmmc/input/decode.h"
#include "libmmc/input/table_file.h"
#include "libmmc/support/error.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

std::optional<ColumnPair> read_columns(const Tree* node) {
  if (node == nullptr) return std::nullopt;
  constexpr std::size_t kMostColumns = 100'000;
  const std::span<const Tree> items = node->items();
  if (items.size() != 2) node->fail("give the columns of x and y, counted from 1, as in [1, 2]");
  return ColumnPair{items[0].count_in(1, kMostColumns) - 1, items[1].count_in(1, kMostColumns) - 1};
}

void read_points(const Tree& file, const std::filesystem::path& directory, Table& table) {
  const std::string path = (directory / file.text()).string();
  const std::optional<ColumnPair> columns = read_columns(table.entry->find("columns"));
  try {
    std::error_code ignored;
    if (std::filesystem::is_other(std::filesystem::status(path, ignored))) {
      throw Error(Reason::kBadInput, "this is not a regular file; save the table as one");
    }
    auto [x, y] =
        parse_table_file(plain_symbols(decode_text(read_file(path, "the table"))), columns);
    table.x = std::move(x);
    table.y = std::move(y);
  } catch (const Error& error) {
    file.fail("in " + in_quotes(file.text()) + ", " + error.what());
  }
}

void check_and_order(Table& table) {
  const Tree& entry = *table.entry;
  std::vector<double>& x = table.x;
  if (x.size() != table.y.size()) {
    entry.fail("x has " + std::to_string(x.size()) + " values but y has " +
               std::to_string(table.y.size()) + "; give one y for each x");
  }
  if (x.size() < formula::Spline::kOrder) {
    entry.fail("a table needs at least " + std::to_string(formula::Spline::kOrder) +
               " points, but has " + std::to_string(x.size()) + "; add more");
  }
  const bool falls = x.back() < x.front();
  for (std::size_t i = 1; i < x.size(); ++i) {
    if (falls ? x[i] < x[i - 1] : x[i] > x[i - 1]) continue;
    entry.fail(
        "x must rise or fall throughout, but point " + std::to_string(i + 1) + " is at " +
        to_exact_text(x[i]) + ", after " + to_exact_text(x[i - 1]) +
        (entry.find("file") == nullptr
             ? "; sort the points, and remove repeats"
             : "; sort the rows and remove repeats, or if x comes second, add `columns: [2, 1]`"));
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
    entry.allow({"x", "y", "file", "columns"});
    Table& table = tables.emplace_back(Table{&entry, {}, {}});
    if (const Tree* file = entry.find("file")) {
      if (entry.find("x") != nullptr || entry.find("y") != nullptr)
        entry.fail("give either `file`, or `x` and `y`");
      read_points(*file, directory, table);
    } else {
      if (const Tree* columns = entry.find("columns"))
        columns->fail("this needs `file`; remove it");
      table.x = entry.at("x").numbers();
      table.y = entry.at("y").numbers();
    }
    points += table.x.size();
    if (points > kMostTablePoints) {
      entry.fail("the tables have more than " + std::to_string(kMostTablePoints) +
                 " points; keep fewer");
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
