#pragma once

#include <string>
#include <vector>

namespace vibflow::testing {

inline std::string joined(const std::vector<std::string>& lines) {
  std::string text;
  for (const std::string& line : lines) text += line + "\n";
  return text;
}

}  // namespace vibflow::testing

/// Shows the whole text if it lacks the part.
#define EXPECT_SAYS(text, part) EXPECT_PRED_FORMAT2(::testing::IsSubstring, part, std::string(text))
