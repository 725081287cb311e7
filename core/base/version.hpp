#pragma once

#include <string_view>

namespace vibflow {

std::string_view version();

inline constexpr std::string_view research_notice =
    "vibflow is for research. It is not a certified medical device.";

}  // namespace vibflow
