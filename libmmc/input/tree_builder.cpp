// Builds a Tree from yaml-cpp's events, which show repeated keys and let limits apply early.
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/mark.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <map>
#include <optional>
#include <sstream>
#include <unordered_map>
#include <utility>

#include "libmmc/input/decode.h"
#include "libmmc/input/tree.h"
#include "libmmc/support/error.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

// With aliases written out.
constexpr std::size_t kMostNodes = 500'000;
constexpr std::size_t kMostBytes = 64'000'000;
constexpr std::size_t kDeepest = 32;
constexpr std::size_t kLongestKey = 200;

[[noreturn]] void fail_at(int line, const std::string& problem) {
  throw Error(Reason::kBadInput, "line " + std::to_string(line) + ": " + problem);
}

[[noreturn]] void refuse_size(int line) {
  fail_at(line, "the model is too large: the limit is " + std::to_string(kMostNodes) +
                    " values, with YAML aliases written out; shorten it");
}

[[noreturn]] void refuse_depth(int line) {
  fail_at(line, "the YAML is nested more than " + std::to_string(kDeepest) + " deep; flatten it");
}

[[noreturn]] void refuse_rest(int line) {
  fail_at(line, "unexpected text after the end of the model; remove it, or the `---` before it");
}

// Catches what yaml-cpp would misread, or would hold in memory before its first event.
void screen(std::string_view text) {
  std::size_t separators = 0;
  for (int line = 1; !text.empty(); ++line) {
    const std::string_view row = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), row.size() + 1));
    const std::size_t start = row.find_first_not_of(" \t");
    if (start == std::string_view::npos || row[start] == '#') continue;
    if (row.find('\t') < start)
      fail_at(line, "a tab is used for indentation; YAML needs spaces, so replace it");
    if (row.starts_with("```")) fail_at(line, "remove the Markdown fence around the model");
    ++separators;
    for (const char c : row) {
      if (std::string_view(",:?[]{}&!*#'\"").find(c) != std::string_view::npos) ++separators;
    }
    if (separators > 2 * kMostNodes) refuse_size(line);
  }
}

// Comments out a %YAML directive, whose number yaml-cpp would read in the host's locale.
std::string without_version(std::string_view text) {
  std::string result(text);
  const std::size_t at = result.find("%YAML");
  if (at == 0 || (at != std::string::npos && result[at - 1] == '\n')) result[at] = '#';
  return result;
}

// A key without a value is usually the tail of something that a comma or a colon has split.
void check_bare_key(const Tree& entry) {
  const std::string& key = entry.key();
  if (to_number(key)) {
    fail_at(entry.line(), "write a decimal point, not a decimal comma, before " + in_quotes(key));
  }
  if (key.find_first_of("()") != std::string::npos) {
    fail_at(entry.line(), "a comma has cut off " + in_quotes(key) +
                              "; inside {...}, put a formula with commas in quotes");
  }
  if (key.find_first_of(":=") != std::string::npos) {
    fail_at(entry.line(),
            "write `key: value`, with a space after the colon, not " + in_quotes(key));
  }
}

}  // namespace

class TreeBuilder final : public YAML::EventHandler {
 public:
  Tree finish() {
    name_children(root_);
    return std::move(root_);
  }

  void OnDocumentStart(const YAML::Mark& mark) override {
    // A closing "---" starts a second, empty document.
    if (++documents_ > 2) refuse_rest(mark.line + 1);
  }
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    add(node(Tree::Kind::kNull, mark), anchor);
  }

  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& value) override {
    Tree scalar = node(Tree::Kind::kScalar, mark);
    scalar.text_ = value;
    // Block scalars end with a line break.
    scalar.text_.erase(value.find_last_not_of(" \n") + 1);
    add(std::move(scalar), anchor);
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end())
      fail_at(mark.line + 1, "this YAML alias contains itself; write it out");
    charge(found->second, open_.size(), mark.line + 1);
    add(found->second, YAML::NullAnchor);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open_.push_back({node(Tree::Kind::kList, mark), anchor, {}, {}});
  }
  void OnSequenceEnd() override { close(); }

  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open_.push_back({node(Tree::Kind::kMap, mark), anchor, {}, {}});
  }
  void OnMapEnd() override { close(); }

 private:
  struct Open {
    Tree tree;
    YAML::anchor_t anchor;
    std::optional<Tree> key;  // waiting for its value
    std::unordered_map<std::string, int> key_lines;
  };

  Tree node(Tree::Kind kind, const YAML::Mark& mark) {
    if (documents_ > 1 && kind != Tree::Kind::kNull) refuse_rest(mark.line + 1);
    Tree tree;
    tree.kind_ = kind;
    tree.line_ = mark.line + 1;
    charge(tree, open_.size(), tree.line_);
    return tree;
  }

  // NOLINTNEXTLINE(misc-no-recursion): the depth is bounded
  void charge(const Tree& tree, std::size_t depth, int line) {
    if (depth > kDeepest) refuse_depth(line);
    bytes_ += tree.text_.size() + tree.key_.size() + tree.path_.size();
    if (++nodes_ > kMostNodes || bytes_ > kMostBytes) refuse_size(line);
    for (const Tree& child : tree.children_) charge(child, depth + 1, line);
  }

  void close() {
    Open finished = std::move(open_.back());
    open_.pop_back();
    add(std::move(finished.tree), finished.anchor);
  }

  void add(Tree tree, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) {
      charge(tree, 0, tree.line_);
      anchors_[anchor] = tree;
    }
    if (open_.empty()) {
      if (documents_ == 1) root_ = std::move(tree);
    } else if (open_.back().tree.is_list()) {
      open_.back().tree.children_.push_back(std::move(tree));
    } else {
      add_to_map(open_.back(), std::move(tree));
    }
  }

  static void add_to_map(Open& map, Tree tree) {
    if (map.key) {
      tree.key_ = std::move(map.key->text_);
      tree.line_ = map.key->line_;
      map.key.reset();
      if (tree.is_null()) check_bare_key(tree);
      map.tree.children_.push_back(std::move(tree));
      return;
    }
    if (!tree.is_scalar() || tree.text_.size() > kLongestKey) {
      fail_at(tree.line_, "a key must be a name of at most 200 bytes; write `name: value`");
    }
    const auto [first, is_new] = map.key_lines.emplace(tree.text_, tree.line_);
    if (!is_new) {
      fail_at(tree.line_, "the key " + in_quotes(tree.text_) + " is given twice (first on line " +
                              std::to_string(first->second) + "); keep one");
    }
    map.key = std::move(tree);
  }

  void name_children(Tree& parent) {  // NOLINT(misc-no-recursion): the depth is bounded
    const std::string prefix = parent.path_.empty() ? "" : parent.path_ + ".";
    std::size_t position = 0;
    for (Tree& child : parent.children_) {
      child.path_ = parent.is_map() ? prefix + child.key_
                                    : parent.path_ + "[" + std::to_string(++position) + "]";
      bytes_ += child.path_.size();
      if (bytes_ > kMostBytes) refuse_size(child.line_);
      name_children(child);
    }
  }

  Tree root_;
  std::vector<Open> open_;
  std::map<YAML::anchor_t, Tree> anchors_;
  std::size_t nodes_ = 0;
  std::size_t bytes_ = 0;
  int documents_ = 0;
};

Tree Tree::parse(std::string_view text) {
  screen(text);
  std::istringstream stream(without_version(text));
  TreeBuilder builder;
  try {
    YAML::Parser parser(stream);
    while (parser.HandleNextDocument(builder)) {
    }
  } catch (const YAML::Exception& error) {
    fail_at(std::max(error.mark.line + 1, 1),
            "this is not valid YAML (" + decode_text(error.msg) +
                "); check the indentation, colons, brackets and quotes");
  }
  return builder.finish();
}

}  // namespace mmc
