#include <charconv>

#include "core/io/surface/formats.hpp"
#include "core/io/surface/parsing.hpp"
#include "core/io/text/text.hpp"

namespace vibflow {

namespace {

/// A corner is "point", "point/texture" or "point/texture/normal". Negative numbers count from the end.
std::int64_t corner_point(const WordReader& reader, std::string_view corner, std::size_t point_count) {
  const std::string_view digits = corner.substr(0, corner.find('/'));
  int number = 0;
  const char* stop = std::from_chars(digits.data(), digits.data() + digits.size(), number).ptr;
  if (number == 0 || stop != digits.data() + digits.size())
    reader.fail("a face has a corner that is no point number");
  return number > 0 ? number - 1 : static_cast<std::int64_t>(point_count) + number;
}

}  // namespace

RawSurface parse_obj(std::string_view bytes) {
  WordReader reader(bytes);
  SurfaceBuilder builder;
  std::vector<std::int64_t> points;
  for (std::string_view word = reader.word(); !word.empty(); word = reader.word()) {
    if (is_keyword(word, "v")) {
      Vec3 point;
      for (int axis = 0; axis < 3; ++axis) point[axis] = reader.number(reader.word_on_line());
      builder.add_point(point);
    } else if (is_keyword(word, "f")) {
      points.clear();
      for (word = reader.word_on_line(); !word.empty() && word[0] != '#'; word = reader.word_on_line()) {
        points.push_back(corner_point(reader, word, builder.point_count()));
      }
      if (points.size() < 3) reader.fail("a face has fewer than three corners");
      builder.add_polygon(points);
    } else if (is_keyword(word, "g") || is_keyword(word, "o")) {
      const std::string name = decode_text(reader.rest_of_line().substr(0, 200));
      builder.use_patch(name, {name});
    }
    reader.rest_of_line();
  }
  return builder.finish();
}

}  // namespace vibflow
