#include "libmmc/input/table_file.h"

#include <algorithm>
#include <string>

#include "libmmc/support/error.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

using Cells = std::vector<std::string_view>;

struct Row {
  int line;
  std::string_view text;  // without its comment

  [[noreturn]] void fail(const std::string& problem) const {
    throw Error(Reason::kBadInput, "line " + std::to_string(line) + ": " + problem);
  }
};

// Empty cells are left out.
Cells split_cells(std::string_view row, std::string_view separators) {
  Cells cells;
  while (!row.empty()) {
    std::string_view cell = row.substr(0, row.find_first_of(separators));
    row.remove_prefix(std::min(row.size(), cell.size() + 1));
    cell.remove_prefix(std::min(cell.size(), cell.find_first_not_of("\",")));
    cell = cell.substr(0, cell.find_last_not_of("\",") + 1);
    if (!cell.empty()) cells.push_back(cell);
  }
  return cells;
}

// Splits at commas only if nothing else separates the values, so that decimal commas stay visible.
Cells split_row(std::string_view row) {
  if (row.find("\",\"") != std::string_view::npos) return split_cells(row, "\" \t");
  const Cells cells = split_cells(row, " \t;");
  return cells.size() == 1 ? split_cells(row, " \t;,") : cells;
}

bool looks_numeric(std::string_view cell) {
  return cell.find_first_of("0123456789+-.#") == 0 || cell == "nan" || cell == "NaN" ||
         cell == "inf";
}

// A row of words or of units, as "1/Mpc" or "-". One that has a number in it is not.
bool is_heading(const Cells& cells) {
  return std::ranges::none_of(cells, [](std::string_view cell) {
    const bool is_unit = cell.starts_with("1/") || cell.find_first_not_of('-') == std::string::npos;
    return looks_numeric(cell) && !is_unit;
  });
}

// A spreadsheet's error value begins like a comment, but skipping it would drop a point.
std::string_view without_comment(std::string_view row) {
  if (row.starts_with("```")) return {};
  const std::size_t hash = std::min(row.find('#'), row.size());
  for (const char* error : {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"}) {
    if (row.substr(hash).starts_with(error)) return row;
  }
  return row.substr(0, hash);
}

std::vector<Row> data_rows(std::string_view text) {
  std::vector<Row> rows;
  for (int line = 1; !text.empty() && rows.size() <= kMostTablePoints; ++line) {
    const std::string_view whole = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), whole.size() + 1));
    const Row row{line, without_comment(whole)};
    const Cells cells = split_row(row.text);
    if (!cells.empty() && !(rows.empty() && is_heading(cells))) rows.push_back(row);
  }
  return rows;
}

// Only if no number has a point, and some comma cannot be one that groups thousands.
bool has_decimal_commas(const std::vector<Row>& rows) {
  bool found = false;
  for (const Row& row : rows) {
    if (row.text.find('.') != std::string_view::npos) return false;
    for (const std::string_view cell : split_row(row.text)) {
      const std::size_t comma = cell.find(',');
      found = found || (comma != std::string_view::npos &&
                        (cell.size() != comma + 4 || cell.starts_with("0,")));
    }
  }
  return found;
}

double read_cell(const Row& row, std::string_view cell, bool decimal_commas) {
  std::string digits(cell);
  if (decimal_commas) std::ranges::replace(digits, ',', '.');
  if (const auto number = to_number(digits)) return *number;
  row.fail(in_quotes(cell) +
           (digits.find(',') != std::string::npos
                ? " has a decimal comma, or one for thousands; write it with a decimal point alone"
                : " is not a finite number; write it as in -1.5e-10, or remove the row"));
}

// Two tabs may align a column, or enclose an empty one.
void refuse_empty_cells(const Row& row) {
  bool in_cell = false;
  bool skipped = false;
  for (const char c : row.text) {
    if (c == ',' || c == ';' || c == '\t') {
      skipped = skipped || !in_cell;
      in_cell = false;
    } else if (c != ' ' && c != '"') {
      if (skipped)
        row.fail("an empty cell leaves the columns unclear; fill it, or remove its column");
      in_cell = true;
    }
  }
}

// Whether nothing but words follows x and y, in any row.
bool has_only_notes_after(const std::vector<Row>& rows) {
  return std::ranges::all_of(rows, [](const Row& row) {
    const Cells cells = split_row(row.text);
    return cells.size() >= 2 && std::none_of(cells.begin() + 2, cells.end(), looks_numeric);
  });
}

void check_width(const Row& row, const std::optional<ColumnPair>& columns) {
  const Cells cells = split_row(row.text);
  const std::size_t width = cells.size();
  const std::string found =
      in_quotes(row.text) + " has " + std::to_string(width) + (width == 1 ? " column" : " columns");
  if (width == 1) row.fail(found + "; give both x and y, or remove the row");
  if (columns && std::ranges::max(*columns) >= width)
    row.fail(found + "; choose among them in `columns`");
  if (columns) return;
  const bool may_be_split = row.text.find_first_of(". \t;") == std::string_view::npos;
  row.fail(found + "; say which are x and y, as in `columns: [1, 2]` beside `file`" +
           (may_be_split ? ", or write any decimal comma as a point" : "") +
           (looks_numeric(cells.front()) ? "" : ", or begin this line with # if it is a title"));
}

}  // namespace

std::array<std::vector<double>, 2> parse_table_file(std::string_view text,
                                                    std::optional<ColumnPair> columns) {
  const std::vector<Row> rows = data_rows(text);
  if (rows.empty())
    throw Error(Reason::kBadInput, "there are no numbers; give x and y on each line");
  const std::size_t width = split_row(rows.front().text).size();
  if (columns || (width != 2 && !has_only_notes_after(rows))) check_width(rows.front(), columns);
  const bool decimal_commas = has_decimal_commas(rows);
  const ColumnPair chosen = columns.value_or(ColumnPair{0, 1});
  std::array<std::vector<double>, 2> values;
  for (const Row& row : rows) {
    if (columns || width > 2) refuse_empty_cells(row);
    const Cells cells = split_row(row.text);
    if (cells.size() != width) {
      row.fail("expected " + std::to_string(width) + " values, as on line " +
               std::to_string(rows.front().line) + ", but found " + in_quotes(row.text) +
               "; mend the row, or remove it");
    }
    for (std::size_t i = 0; i < 2; ++i) {
      values[i].push_back(read_cell(row, cells[chosen[i]], decimal_commas));
    }
  }
  return values;
}

}  // namespace mmc
