#include "core/io/text/text_table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/base/errors.hpp"
#include "core/io/text/text.hpp"

namespace vibflow {

namespace {

using Cells = std::vector<std::string_view>;

constexpr std::size_t most_columns = 1000;
constexpr std::size_t most_cells = 10'000'000;
constexpr std::size_t most_lines = 2'000'000;
/// Stands for any run of spaces and tabs.
constexpr char blanks = ' ';

struct Line {
  int number = 0;
  std::string_view text;     ///< Without a comment.
  std::string_view comment;  ///< If the line holds nothing else.
};

bool is_spreadsheet_error(std::string_view text) {
  constexpr std::string_view errors[] = {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"};
  return std::any_of(std::begin(errors), std::end(errors),
                     [&](auto error) { return text.starts_with(error); });
}

std::vector<Line> content_lines(std::string_view text) {
  std::vector<Line> lines;
  int number = 0;
  for (const std::string_view line : split_lines(text)) {
    ++number;
    const std::string_view bare = trimmed(line);
    if (bare.find_first_not_of(",;|\t \"") == std::string_view::npos) continue;
    if (is_spreadsheet_error(bare)) {
      lines.push_back({number, line});
    } else if (bare.starts_with('#') || bare.starts_with('%') || bare.starts_with("//") ||
               bare.starts_with("\"#")) {
      lines.push_back({number, {}, bare.substr(std::min(bare.find_first_not_of("#%/\""), bare.size()))});
    } else {
      lines.push_back({number, line.substr(0, line.find('#'))});
    }
  }
  return lines;
}

std::string_view unquoted(std::string_view cell) {
  cell = trimmed(cell);
  const bool quoted = cell.size() > 1 && (cell[0] == '"' || cell[0] == '\'') && cell.back() == cell[0];
  return quoted ? trimmed(cell.substr(1, cell.size() - 2)) : cell;
}

/// Without empty cells at the end, and at most one more than a table may have.
Cells split_cells(std::string_view line, char delimiter) {
  Cells cells;
  bool in_quotes = false;
  std::size_t start = 0;
  for (std::size_t i = 0; i <= line.size() && cells.size() <= most_columns; ++i) {
    if (i < line.size()) {
      if (line[i] == '"') in_quotes = !in_quotes;
      if (in_quotes || (line[i] != delimiter && (delimiter != blanks || line[i] != '\t'))) continue;
    }
    const std::string_view cell = unquoted(line.substr(start, i - start));
    if (!cell.empty() || delimiter != blanks) cells.push_back(cell);
    start = i + 1;
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

/// Without separators of thousands where they cannot be anything else, as in "1,300.5" or "1 300,5".
std::string ungrouped(std::string_view cell) {
  const std::size_t mark = cell.find_last_of(".,");
  for (const std::string_view separator : {",", ".", " ", "'", "\u00A0", "\u202F"}) {
    if (mark != std::string_view::npos && cell[mark] == separator[0]) continue;
    std::string digits(cell.substr(0, mark));
    // From the right, every three digits must follow a separator, and one to three come first.
    std::size_t end = digits.size(), width = separator.size();
    while (end > 3 + width && digits.compare(end - 3 - width, width, separator) == 0) {
      end -= 3 + width;
      digits.erase(end, width);
    }
    const bool well_formed = end < digits.size() && end <= (digits[0] == '-' ? 4U : 3U) && digits[0] != '0';
    if (well_formed) return digits.append(cell.substr(std::min(mark, cell.size())));
  }
  return std::string(cell);
}

bool is_number(std::string_view cell) {
  return cell.size() < 400 && (parse_number(cell) || parse_number(ungrouped(cell)));
}

std::size_t count_numbers(const Cells& cells) {
  return std::count_if(cells.begin(), cells.end(), is_number);
}

/// Commas come last: where another delimiter does as well, they are decimal commas.
char find_delimiter(const std::vector<Line>& lines) {
  char best = ',';
  std::size_t best_rows = 0;
  for (const char delimiter : {';', '|', '\t', blanks, ','}) {
    std::size_t rows = 0;
    for (std::size_t i = 0; i < lines.size(); i += lines.size() / 200 + 1) {
      rows += count_numbers(split_cells(lines[i].text, delimiter)) >= 2 ? 1 : 0;
    }
    if (rows <= best_rows) continue;
    best = delimiter;
    best_rows = rows;
  }
  return best;
}

bool starts_with_number(const Cells& cells) {
  const auto first = std::find_if(cells.begin(), cells.end(), [](auto cell) { return !cell.empty(); });
  return first != cells.end() && is_number(*first);
}

/// A heading's unit in brackets belongs to the word before it, also where spaces split the columns.
std::vector<std::string> heading_cells(std::string_view line, char delimiter) {
  std::vector<std::string> headings;
  for (const std::string_view cell : split_cells(line, delimiter)) {
    if (delimiter == blanks && !headings.empty() && (cell[0] == '(' || cell[0] == '[') &&
        line[0] != cell[0]) {
      headings.back() += " " + std::string(cell);
    } else {
      headings.emplace_back(cell);
    }
  }
  return headings;
}

/// From the last two title lines, where they have a cell for each column.
std::vector<std::string> find_headings(const NumberTable& table, char delimiter) {
  std::vector<std::string> headings;
  for (std::size_t back = 1; back <= std::min<std::size_t>(table.titles.size(), 2); ++back) {
    std::vector<std::string> cells;
    for (const char tried : {delimiter, '\t', ';', ','}) {
      if (cells.size() != table.columns())
        cells = heading_cells(table.titles[table.titles.size() - back], tried);
    }
    if (cells.size() != table.columns()) break;
    // Two lines belong together only if the lower one holds units, which are short.
    if (std::any_of(headings.begin(), headings.end(), [](const auto& unit) { return unit.size() > 10; }))
      break;
    for (std::size_t i = 0; i < headings.size(); ++i) cells[i] += " " + headings[i];
    headings = std::move(cells);
  }
  return headings;
}

/// "1,234" beside "0.5" may be a thousand or may be one and a bit.
class DecimalMarks {
 public:
  void note(std::string_view number, int line, const std::filesystem::path& file) {
    if (number.find(',') != std::string_view::npos) comma_ = line;
    if (number.find('.') != std::string_view::npos) point_ = line;
    if (comma_ == 0 || point_ == 0) return;
    fail_at_line(file, line,
                 fmt::format("numbers have both commas (line {}) and points (line {}), so one of them may "
                             "separate thousands. Use one decimal mark and no separator.",
                             comma_, point_));
  }

 private:
  int comma_ = 0, point_ = 0;
};

}  // namespace

void fail_at_line(const std::filesystem::path& file, int line, std::string_view problem) {
  throw InputError(fmt::format("In \"{}\", line {}: {}", file.string(), line, problem));
}

NumberTable read_number_table(const std::filesystem::path& file, std::size_t byte_limit) {
  const std::string text = read_text(file, byte_limit);
  const auto too_large = [&] {
    return InputError(
        fmt::format("\"{}\" is past the limit of {} lines, {} columns or {} cells. Thin it out.",
                    file.string(), most_lines, most_columns, most_cells));
  };
  if (static_cast<std::size_t>(std::count(text.begin(), text.end(), '\n')) > most_lines) throw too_large();
  const std::vector<Line> lines = content_lines(text);
  const char delimiter = find_delimiter(lines);

  NumberTable table;
  DecimalMarks marks;
  const Line *footer = nullptr, *last_title = nullptr;
  std::size_t columns = 0;
  for (const Line& line : lines) {
    const Cells cells = split_cells(line.text, delimiter);
    const std::size_t numbers = count_numbers(cells);
    // A title may begin with a number too, but then it goes on in words.
    const bool has_words = cells.size() > numbers + 1 && table.rows.empty();
    const bool is_row = starts_with_number(cells) ? numbers >= 2 || !has_words : numbers >= 2 && !has_words;
    if (!is_row) {
      if (table.rows.empty()) table.titles.emplace_back(trimmed(cells.empty() ? line.comment : line.text));
      if (table.rows.empty() && !cells.empty()) last_title = &line;
      if (!table.rows.empty() && !cells.empty() && footer == nullptr) footer = &line;
      continue;
    }
    if (footer != nullptr) {
      fail_at_line(
          file, footer->number,
          fmt::format("\"{}\" is not a row of numbers. Correct or remove it.", excerpt(footer->text)));
    }
    columns = std::max(columns, cells.size());
    if (columns > most_columns || columns * table.rows.size() > most_cells) throw too_large();
    NumberTable::Row& row = table.rows.emplace_back(NumberTable::Row{line.number, {}, excerpt(line.text)});
    for (const std::string_view cell : cells) {
      const std::string plain = is_number(cell) ? ungrouped(cell) : "";
      if (row.cells.emplace_back(parse_number(plain))) marks.note(plain, line.number, file);
    }
  }
  if (table.rows.empty()) {
    throw InputError(
        fmt::format("\"{}\" holds no rows of plain numbers. Check that it is the right file, with any units "
                    "in the header.",
                    file.string()));
  }
  if (footer != nullptr) {
    table.warnings.push_back(fmt::format("In \"{}\", the text from line {} on, \"{}\", is left out.",
                                         file.filename().string(), footer->number, excerpt(footer->text)));
  }
  const Cells above = last_title != nullptr ? split_cells(last_title->text, delimiter) : Cells{};
  if (above.size() == columns && count_numbers(above) > 0) {
    table.warnings.push_back(
        fmt::format("In \"{}\", line {}, \"{}\", is taken as a title. Correct it if it is a row.",
                    file.filename().string(), last_title->number, excerpt(last_title->text)));
  }
  for (NumberTable::Row& row : table.rows) row.cells.resize(columns);
  table.headings = find_headings(table, delimiter);
  return table;
}

}  // namespace vibflow
