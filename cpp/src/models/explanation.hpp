// The choice of methods, in words.
#pragma once

#include <string>
#include <vector>

#include "solvers/registry.hpp"

namespace standfast::detail {

/// Why this method, or "auto", cannot answer, and which could.
std::string refusal(const Solvers& solvers, const Query& query, const std::string& method);

struct NamedQuery {
    std::string name;
    Query query;
};

/// One for each of the measures, and for `reliable_life`, which follows from any solver's reliability.
std::vector<NamedQuery> questions_about(Measures measures);

/// For the questions: the method that "auto" tries first, those that follow, and the nearest that do not apply.
std::string explanation(const Solvers& solvers, const std::vector<NamedQuery>& questions);

/// The method that is tried first for each part of a diagram, with the names of the first parts that have it.
std::string methods_of_parts(const Diagram& diagram, Measure measure);

}  // namespace standfast::detail
