#include "libmmc/input/decode.h"

#include <algorithm>
#include <array>
#include <boost/locale/utf.hpp>
#include <cerrno>
#include <cstdio>
#include <iterator>
#include <memory>
#include <system_error>

#include "libmmc/support/error.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

namespace utf = boost::locale::utf;
using Utf8 = utf::utf_traits<char>;

constexpr char32_t kReplacement = 0xFFFD;

char32_t byte_at(std::string_view bytes, std::size_t i) {
  return static_cast<unsigned char>(bytes[i]);
}

void append_utf8(std::string& text, char32_t c) { Utf8::encode(c, std::back_inserter(text)); }

char32_t from_windows_1252(char32_t byte) {
  constexpr std::u32string_view kPunctuation = U"\u2018\u2019\u201C\u201D\u2022\u2013\u2014";
  if (byte >= 0x91 && byte <= 0x97) return kPunctuation[byte - 0x91];
  return byte < 0xA0 ? kReplacement : byte;
}

// Removes the first character from `bytes`.
char32_t take_utf8(std::string_view& bytes) {
  auto next = bytes.begin();
  const char32_t c = Utf8::decode(next, bytes.end());
  const bool valid = utf::is_valid_codepoint(c);
  const char32_t lead = byte_at(bytes, 0);
  bytes.remove_prefix(valid ? static_cast<std::size_t>(next - bytes.begin()) : 1);
  return valid ? c : from_windows_1252(lead);
}

struct Encoding {
  std::size_t width = 1;
  bool big_endian = false;
};

// By the byte-order mark, or else by the zero bytes of the first character, as YAML does.
Encoding detect(std::string_view bytes) {
  const auto zeros = [&](std::size_t first, std::size_t count) {
    return bytes.size() >= first + count &&
           bytes.substr(first, count).find_first_not_of('\0') == std::string_view::npos;
  };
  if (zeros(0, 2)) return {4, true};
  if (zeros(2, 2)) return {4, false};
  if (zeros(0, 1) || bytes.starts_with("\xFE\xFF")) return {2, true};
  if (zeros(1, 1) || bytes.starts_with("\xFF\xFE")) return {2, false};
  return {};
}

char32_t take_unit(std::string_view& bytes, Encoding encoding) {
  const std::string_view unit = bytes.substr(0, encoding.width);
  bytes.remove_prefix(unit.size());
  char32_t c = 0;
  for (std::size_t i = 0; i < unit.size(); ++i) {
    c = (c << 8U) | byte_at(unit, encoding.big_endian ? i : unit.size() - 1 - i);
  }
  return c;
}

char32_t take(std::string_view& bytes, Encoding encoding) {
  if (encoding.width == 1) return take_utf8(bytes);
  char32_t c = take_unit(bytes, encoding);
  if (encoding.width == 2 && c >= 0xD800 && c < 0xDC00) {
    c = 0x10000 + ((c - 0xD800) << 10U) + (take_unit(bytes, encoding) & 0x3FFU);
  }
  return utf::is_valid_codepoint(c) ? c : kReplacement;
}

bool is_in(char32_t c, std::u32string_view set) { return set.find(c) != std::u32string_view::npos; }

bool is_invisible(char32_t c) {
  // The first is the end-of-file mark of DOS.
  return c == 0x1A || c == 0xAD || (c >= 0x200B && c <= 0x200F) || c == 0x2060 || c == 0xFEFF;
}

char32_t plain_layout(char32_t c) {
  if (c == '\r' || c == '\f') return '\n';
  if (c < 0x80) return c;
  if ((c >= 0x2000 && c <= 0x200A) || is_in(c, U"\u00A0\u202F\u205F\u3000")) return ' ';
  if (is_in(c, U"\u2018\u2019")) return '\'';
  return is_in(c, U"\u201C\u201D") ? '"' : c;
}

char32_t plain_symbol(char32_t c) {
  if (c < 0x80) return c;
  if (c >= 0xFF01 && c <= 0xFF5E) return c - 0xFF01 + '!';  // the full-width forms of ASCII
  if ((c >= 0x2010 && c <= 0x2015) || c == 0x2212) return '-';
  if (is_in(c, U"\u00D7\u00B7\u22C5\u2217")) return '*';
  if (is_in(c, U"\u00F7\u2215\u2044")) return '/';
  constexpr std::u32string_view kVariants = U"\u00B5\u03D5\u03F5\u2264\u2265\u02C6";
  constexpr std::u32string_view kUsual = U"\u03BC\u03C6\u03B5<>^";
  return is_in(c, kVariants) ? kUsual[kVariants.find(c)] : c;
}

[[noreturn]] void refuse_size(const std::string& what) {
  throw Error(Reason::kBadInput, what + " is larger than the limit of " +
                                     std::to_string(kLargestFile / 1'000'000) + " MB; shorten it");
}

}  // namespace

std::string read_file(const std::string& path, const std::string& role) {
  const std::string what = role + " '" + path + "'";
  const auto fail = [&] {
    const std::string cause = std::generic_category().message(errno);
    throw Error(Reason::kBadInput, "cannot read " + what + ": " + cause + "; check the path");
  };
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"),
                                                             std::fclose);
  if (!file) fail();
  std::string bytes;
  std::array<char, 4096> buffer{};
  while (std::feof(file.get()) == 0) {
    bytes.append(buffer.data(), std::fread(buffer.data(), 1, buffer.size(), file.get()));
    if (std::ferror(file.get()) != 0) fail();
    if (bytes.size() > kLargestFile) refuse_size(what);
  }
  return bytes;
}

std::string decode_text(std::string_view bytes) {
  if (bytes.size() > kLargestFile) refuse_size("the text");
  const Encoding encoding = detect(bytes);
  std::string text;
  for (char32_t previous = 0; !bytes.empty();) {
    const char32_t c = take(bytes, encoding);
    const bool ends_crlf = c == '\n' && previous == '\r';
    previous = c;
    if (ends_crlf || is_invisible(c)) continue;
    const char32_t plain = plain_layout(c);
    if (plain < ' ' && plain != '\n' && plain != '\t') {
      throw Error(Reason::kBadInput,
                  "line " + std::to_string(std::ranges::count(text, '\n') + 1) +
                      " has a control character: this is not a text file; save it as plain text");
    }
    append_utf8(text, plain);
  }
  return text;
}

std::string plain_symbols(std::string_view text) {
  constexpr std::u32string_view kRaised =
      U"\u2070\u00B9\u00B2\u00B3\u2074\u2075\u2076\u2077\u2078\u2079\u207B";
  constexpr std::string_view kLowered = "0123456789-";
  std::string plain;
  for (bool was_raised = false; !text.empty();) {
    const char32_t c = take_utf8(text);
    const bool raised = c >= 0x80 && is_in(c, kRaised);
    if (raised && !was_raised) plain += '^';
    if (raised) {
      plain += kLowered[kRaised.find(c)];
    } else {
      append_utf8(plain, plain_symbol(c));
    }
    was_raised = raised;
  }
  return plain;
}

}  // namespace mmc
