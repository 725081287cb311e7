#include "core/base/version.hpp"

namespace vibflow {

std::string_view version() {
  return VIBFLOW_VERSION;
}

}  // namespace vibflow
