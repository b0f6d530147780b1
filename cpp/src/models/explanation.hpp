// The choice of methods, in words.
#pragma once

#include <span>
#include <string>
#include <utility>

#include "solvers/registry.hpp"

namespace standfast::detail {

/// Why this method, or "auto", cannot answer, and which could.
std::string refusal(const Solvers& solvers, const Query& query, const std::string& method);

/// For the named questions: the method that "auto" tries first, those that follow, and the nearest that do not apply.
std::string explanation(const Solvers& solvers, std::span<const std::pair<std::string, Query>> questions);

}  // namespace standfast::detail
