#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace vibflow {

/// UTF-8 with "\n" line ends, from UTF-8, UTF-16 or UTF-32 with or without a mark, or from Windows-1252.
std::string decode_text(std::string_view bytes);

/// A text file, decoded. Throws InputError if it cannot be read, exceeds the limit or is no text.
std::string read_text(const std::filesystem::path& file, std::size_t byte_limit);

std::vector<std::string_view> split_lines(std::string_view text);

/// Without the spaces round it, no-break ones included.
std::string_view trimmed(std::string_view text);

/// With ASCII letters in lower case.
std::string lower_case(std::string_view text);

/// The start of a text, short enough for a message.
std::string excerpt(std::string_view text);

/// A finite number with a decimal point or comma and any exponent, such as "1,5D-4". Empty for other text.
std::optional<double> parse_number(std::string_view text);

}  // namespace vibflow
