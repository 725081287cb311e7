#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/study/case.hpp"

namespace vibflow {

/// One outlet of a SimVascular rcrt.dat file, in SI units.
struct RcrtOutlet {
  std::string name;  ///< Only the 1D form has names.
  double proximal = 0, compliance = 0, distal = 0;
  double distal_pressure = 0;  ///< The mean over time.
  bool distal_pressure_varies = false;
};

/// Throws InputError, with the line, if the file cannot be read.
std::vector<RcrtOutlet> read_rcrt(const std::filesystem::path& file);

/// For each of the file's outlets, the index of the case's opening of that name, or -1 where the user must
/// say. A file's order says nothing about position.
std::vector<int> match_rcrt(const std::vector<RcrtOutlet>& outlets, const Case& study);

/// The choice as an RCR outlet with these values.
OpeningChoice with_rcr(OpeningChoice choice, const RcrtOutlet& outlet);

}  // namespace vibflow
