// Model files as editors, spreadsheets and PDFs leave them, and files past the limits.
#include <filesystem>
#include <fstream>
#include <locale>
#include <random>

#include "libmmc/compile/numbers.h"
#include "libmmc/input/decode.h"
#include "tests/cpp/compile/probe.h"
#include "tests/fuzz/exercise.h"

namespace mmc::testing {
namespace {

constexpr const char* kClean =
    "fields: [x]\npotential: m * x^2 - 1\nparameters:\n  m: 2.5e-1\ninitial: {phi: -4}\n";

// It is 3 for the clean model.
double starting_potential(const std::string& text) {
  const auto setup = Model::from_yaml(text).setup();
  return jet_of(*setup.potential, setup.initial.phi).value;
}

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

std::string widened(const std::u16string& text, std::size_t width, bool big_endian) {
  std::string bytes;
  for (const char32_t c : text) {
    for (std::size_t i = 0; i < width; ++i) {
      bytes += static_cast<char>(c >> (8 * (big_endian ? width - 1 - i : i)));
    }
  }
  return bytes;
}

TEST(SavedFiles, ReadTheSameAsCleanOnes) {
  const std::string clean = kClean;
  for (const std::string& text : {"\xEF\xBB\xBF" + clean,
                                  replaced(clean, "\n", "\r\n"),
                                  replaced(clean, "\n", "\r"),
                                  "# caf\xE9 \xB5\n" + clean,
                                  "---\n" + clean + "...\n",
                                  clean + "---\n",
                                  clean + "\x1A",
                                  replaced(clean, "e-1", "D-1"),
                                  replaced(clean, "2.5e-1", "'25e-2'"),
                                  replaced(clean, "-", "\u2212"),
                                  replaced(clean, "-", "\x96"),
                                  replaced(clean, " ", "\u00A0"),
                                  replaced(clean, " ", "\xA0"),
                                  replaced(clean, "* x^2", "\u00D7 x\u00B2"),
                                  replaced(clean, "2.5e-1", "\u201C0.25\u201D"),
                                  replaced(clean, ": ", ":\t"),
                                  replaced(replaced(clean, "m *", "\u00B5 *"), " m:", " \u03BC:"),
                                  replaced(clean, "m * x^2", "sum(m * \u03D5^2)"),
                                  replaced(clean, "x", "\u03C7"),
                                  replaced(clean, "m * x^2 - 1", ">\n  m * x^2\n  - 1")}) {
    EXPECT_EQ(starting_potential(text), 3) << text;
  }
}

TEST(SavedFiles, MayBeUtf16OrUtf32) {
  const std::u16string text = u"{fields: [\u03C7], potential: 1 \u2212 \u03C7, initial: {phi: -2}}";
  for (const std::size_t width : {2, 4}) {
    for (const bool big_endian : {false, true}) {
      EXPECT_EQ(starting_potential(widened(text, width, big_endian)), 3);
      EXPECT_EQ(starting_potential(widened(u"\uFEFF" + text, width, big_endian)), 3);
    }
  }
}

TEST(SavedFiles, AnUnclearMeaningIsRefusedWithItsLine) {
  const std::string clean = kClean;
  expect_refused(clean + "fields: 1", {"line 6", "given twice", "line 1"});
  expect_refused(replaced(clean, "  m:", "\tm:"), {"line 4", "tab"});
  expect_refused(replaced(clean, "2.5", "2,5"), {"line 4", "decimal comma"});
  expect_refused(replaced(clean, "-4", "-4,5"), {"line 5", "decimal comma"});
  expect_refused(replaced(clean, "-4", "[-4,5]"), {"line 5", "decimal comma"});
  expect_refused(replaced(clean, "phi: ", "phi:"), {"line 5", "space after the colon"});
  expect_refused(replaced(clean, "2.5e-1", "1/4"), {"line 4", "plain number"});
  expect_refused(clean + "end: {when: max(x, 1) < 2}", {"line 6", "quotes"});
  expect_refused(clean + "metric: [max(x, 1)]", {"line 6", "quotes"});
  expect_refused(clean + "pivot: {N: 50\n", {"not valid YAML"});
  expect_refused(clean + "---\npivot: {N: 50}", {"line 7", "after the end"});
  expect_refused("```yaml\n" + clean + "```\n", {"line 1", "Markdown"});
  expect_refused(clean + "\x01", {"line 6", "not a text file"});
}

TEST(SavedFiles, TablesMayComeFromSpreadsheets) {
  const auto path = std::filesystem::temp_directory_path() /
                    ("mmc-table-" + std::to_string(std::random_device()()) + ".csv");
  const auto read = [&](const std::string& bytes, const std::string& keys = "") {
    std::ofstream(path, std::ios::binary) << bytes;
    return starting_potential(
        model_text("1", "f(phi)", "tables: {f: {file: " + path.string() + keys + "}}"));
  };
  const std::string rows = "-1.5 0\n1.0 3\n2 4\n3 1\n4 0\n5 2\n";
  for (const std::string& bytes :
       {rows, "\xEF\xBB\xBFx,y\r\n" + replaced(replaced(rows, " ", ","), "\n", "\r\n"),
        "# note\n\n\"x\";\"y\"\n" + replaced(rows, " ", ";") + ";\n", replaced(rows, " ", " , "),
        replaced(rows, " ", "\t"), replaced(rows, "-", "\u2212"), replaced(rows, " ", "d0 "),
        widened({rows.begin(), rows.end()}, 2, false), replaced(replaced(rows, " ", ";"), ".", ","),
        "k V\n1/Mpc -\n" + rows, "```\n" + rows + "```\n", replaced(rows, "3", "\uFF13")}) {
    EXPECT_NEAR(read(bytes), 3, 1e-14) << bytes;  // a point of the table, but for rounding
  }
  const std::string three = replaced(rows, " ", " note ");
  expect_error([&] { read(three); }, {"line 1", "3 columns", "columns: [1, 2]"});
  expect_error([&] { read(three, ", columns: [1, 4]"); }, {"3 columns"});
  EXPECT_NEAR(read(three, ", columns: [1, 3]"), 3, 1e-14);
  expect_error([&] { read(replaced(rows, " ", ",,7,"), ", columns: [1, 3]"); }, {"empty cell"});
  EXPECT_NEAR(read(replaced(rows, "\n", " checked\n")), 3, 1e-14);
  expect_error([&] { read(replaced(rows, "\n", " 7\n")); }, {"3 columns"});
  expect_error([&] { read("V for a = 1\n" + rows); }, {"line 1", "# if it is a title"});
  const std::string swapped = "0 -1.5\n3 1\n4 2\n1 3\n0 4\n2 5\n";
  expect_error([&] { read(swapped); }, {"columns: [2, 1]"});
  EXPECT_NEAR(read(swapped, ", columns: [2, 1]"), 3, 1e-14);
  expect_error([&] { read("0 1,234\n1 2\n"); }, {"line 1", "'1,234'", "thousands"});
  expect_error([&] { read(rows + "6 7 8"); }, {"line 7", "expected 2 values"});
  expect_error([&] { read(rows + "6,"); }, {"line 7", "expected 2 values"});
  expect_error([&] { read("x y\n"); }, {"no numbers"});
  expect_error([&] { read("nan inf\n" + rows); }, {"line 1"});
  expect_error([&] { read(replaced(rows, "3 1", "#DIV/0! 1")); }, {"line 4", "#DIV/0!"});
  expect_error([&] { read("#N/A #N/A\n" + rows); }, {"line 1", "#N/A"});
  std::filesystem::remove(path);
}

TEST(SavedFiles, IgnoreADecimalCommaLocale) {
  struct Comma : std::numpunct<char> {
    [[nodiscard]] char do_decimal_point() const override { return ','; }
    [[nodiscard]] char do_thousands_sep() const override { return '.'; }
    [[nodiscard]] std::string do_grouping() const override { return "\3"; }
  };
  const std::locale before = std::locale::global(std::locale(std::locale(), new Comma));
  EXPECT_EQ(starting_potential(std::string("%YAML 1.2\n---\n") + kClean), 3);
  expect_refused(repeated("\n", 1000) + kClean + "pivot: {k: -0.5}", {"line 1006", "-0.5"});
  std::locale::global(before);
}

TEST(Limits, AreRefusedByName) {
  expect_refused(model_text("1001", "1"), {"1 to 1000"});
  expect_refused(model_text("101", "1", "metric: 2"), {"at most 100"});
  expect_refused(model_text("1", "1", "output: {points: 1e9}"), {"100000"});
  expect_refused(model_text("1", repeated("(", 5000) + "1"), {"100 deep"});
  expect_refused(model_text("1", repeated("-", 5000) + "1"), {"100 deep"});
  expect_refused(model_text("1", repeated("2^", 5000) + "1"), {"100 deep"});
  expect_refused("fields: " + repeated("[", 5000), {"32 deep"});
  expect_refused("fields: " + repeated("[1],", 500'000), {"too large"});
  expect_refused(std::string(kLargestFile + 1, ' '), {"16 MB"});
  expect_refused("a: &a [*a]", {"contains itself"});
  std::string aliases = "a_1: &a_1 [1]\n";
  std::string definitions = "definitions:\n";
  for (std::size_t i = 1; i < 200; ++i) {
    const std::string name = element_name("a", i);
    const std::string last = element_name("a", i - 1);
    if (i < 12)
      aliases.append(name + ": &").append(name + " [" + repeated("*" + last + ",", 9) + "]\n");
    definitions.append("  " + last).append(": " + name + "\n");
  }
  expect_refused(aliases, {"aliases"});
  expect_refused(model_text("1", "2 * a_1", definitions), {"100 deep"});
}

TEST(Limits, LongFormulasNeedNoDeepStack) {
  EXPECT_EQ(jet_at(repeated("x^2 + x + ", 5000) + "0", 1).hessian[0], 10000);
}

TEST(Limits, ADamagedFileIsReadOrRefused) {
  const std::string original =
      read_file(MMC_SOURCE_DIR "/docs/examples/model-file/annotated.yaml", "");
  std::mt19937 random(7);
  int accepted = 0;
  constexpr int kTrials = 300;
  for (int trial = 0; trial < kTrials; ++trial) {
    std::string text = original;
    const std::string piece = trial % 3 == 0 ? std::string(1, static_cast<char>(random()))
                                             : text.substr(random() % text.size(), 3);
    const std::size_t at = random() % text.size();
    text.replace(at, random() % 4, piece);
    accepted += exercise(text) ? 1 : 0;
  }
  EXPECT_GT(accepted, 0);
  EXPECT_LT(accepted, kTrials);
}

}  // namespace
}  // namespace mmc::testing
