#include "core/io/text/text.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "core/base/errors.hpp"
#include "core/base/files.hpp"

namespace vibflow {

namespace {

using namespace std::string_view_literals;

constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";

/// Empty if the bytes are not in that encoding.
std::optional<std::string> converted(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (converter == reinterpret_cast<iconv_t>(-1)) return std::nullopt;
  std::string text(3 * bytes.size(), '\0');
  char* in = const_cast<char*>(bytes.data());
  char* out = text.data();
  std::size_t in_left = bytes.size(), out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left > 0) return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

/// By the mark, or else by where the zero bytes of ASCII characters lie. Null for one-byte encodings.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  const std::size_t groups = std::min<std::size_t>(bytes.size() / 4, 256);
  std::array<std::size_t, 4> zeros{};
  for (std::size_t i = 0; i < 4 * groups; ++i) zeros[i % 4] += bytes[i] == '\0' ? 1 : 0;
  const auto is_zero = [&](int place) { return 2 * zeros[place] > groups; };
  if (is_zero(1) && is_zero(2)) return is_zero(0) ? "UTF-32BE" : "UTF-32LE";
  if (is_zero(1)) return "UTF-16LE";
  return is_zero(0) ? "UTF-16BE" : nullptr;
}

std::string from_latin1(std::string_view bytes) {
  std::string text;
  for (const unsigned char byte : bytes) {
    if (byte >= 0x80) text += static_cast<char>(0xC0 | byte >> 6);
    text += static_cast<char>(byte >= 0x80 ? byte & 0xBF : byte);
  }
  return text;
}

std::string as_utf8(std::string_view bytes) {
  for (const char* encoding : {wide_encoding(bytes), "UTF-8"}) {
    if (encoding == nullptr) continue;
    if (auto text = converted(bytes, encoding)) return std::move(*text);
  }
  if (bytes.starts_with(utf8_mark)) bytes.remove_prefix(utf8_mark.size());
  if (auto text = converted(bytes, "WINDOWS-1252")) return std::move(*text);
  return from_latin1(bytes);
}

}  // namespace

std::string decode_text(std::string_view bytes) {
  const std::string decoded = as_utf8(bytes);
  std::string_view rest = decoded;
  while (rest.starts_with(utf8_mark)) rest.remove_prefix(utf8_mark.size());
  // DOS ended its files with Ctrl-Z.
  while (rest.ends_with('\x1A') || rest.ends_with('\0')) rest.remove_suffix(1);
  std::string text;
  text.reserve(rest.size());
  for (std::size_t i = 0; i < rest.size(); ++i) {
    if (rest.substr(i).starts_with("\r\n") || rest.substr(i).starts_with("\r\r\n")) continue;
    text += rest[i] == '\r' ? '\n' : rest[i];
  }
  return text;
}

std::string read_text(const std::filesystem::path& file, std::size_t byte_limit) {
  std::string text = decode_text(read_file(file, byte_limit));
  if (text.find('\0') != std::string::npos) {
    throw InputError(
        fmt::format("Cannot read \"{}\": it is not a text file. Check that it is the right one; save a "
                    "spreadsheet as CSV.",
                    file.string()));
  }
  return text;
}

std::vector<std::string_view> split_lines(std::string_view text) {
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find('\n'), text.size());
    lines.push_back(text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return lines;
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view spaces[] = {" ",      "\t",     "\n",     "\r",     "\f",
                                         "\u00A0", "\u202F", "\u200B", utf8_mark};
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view space : spaces) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string excerpt(std::string_view text) {
  std::size_t end = std::min<std::size_t>(text.size(), 60);
  while (end > 0 && end < text.size() && (text[end] & 0xC0) == 0x80) --end;
  std::string start(text.substr(0, end));
  std::replace_if(
      start.begin(), start.end(), [](unsigned char c) { return c < 0x20 || c == 0x7F; }, ' ');
  return end < text.size() ? start + "..." : start;
}

std::optional<double> parse_number(std::string_view text) {
  constexpr std::string_view minus_sign = "\u2212";
  text = trimmed(text);
  if (text.size() > 400) return std::nullopt;
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  std::string plain;
  while (!text.empty()) {
    const bool is_minus = text.starts_with(minus_sign);
    plain += is_minus ? '-' : text.front();
    text.remove_prefix(is_minus ? minus_sign.size() : 1);
  }
  for (char& c : plain) {
    if (c == ',') c = '.';
    if (c == 'd' || c == 'D') c = 'e';
  }
  double value = 0;
  const auto [end, failure] = std::from_chars(plain.data(), plain.data() + plain.size(), value);
  if (failure != std::errc() || end != plain.data() + plain.size() || !std::isfinite(value))
    return std::nullopt;
  return value;
}

}  // namespace vibflow
