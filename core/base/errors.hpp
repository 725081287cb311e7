#pragma once

#include <stdexcept>

namespace vibflow {

/// Something the user gave cannot be used. The message names the cause and the remedy. Exit status 2.
struct InputError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The flow could not be computed. Exit status 3.
struct SolverError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A file could not be written. Exit status 1.
struct OutputError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The user stopped the work. Exit status 130.
struct Cancelled : std::runtime_error {
  Cancelled() : std::runtime_error("Cancelled.") {}
};

}  // namespace vibflow
