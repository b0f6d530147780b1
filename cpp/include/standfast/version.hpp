// The version of the library. CMake and the Python package read it from here.
#pragma once

namespace standfast {

inline constexpr const char* version = "0.1.0";

}  // namespace standfast
