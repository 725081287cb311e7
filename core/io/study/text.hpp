#pragma once

#include "core/io/text/text.hpp"
