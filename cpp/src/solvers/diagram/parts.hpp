// The blocks and modules of a diagram as systems with solvers of their own, and asking them.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "solvers/registry.hpp"

namespace standfast::detail {

/// How closely the parts are asked, and what came of it.
struct Effort {
    double rtol;
    double simulation_rtol;
    bool insists = false;
    PartSimulator* simulator = nullptr;
    double quadrature_rtol = rtol;  ///< of an integral over the parts' curves, apart from their own errors

    bool simulated = false;
    bool lenient = false;     ///< some part is held only to the tolerance of a simulation
    bool fell_short = false;  ///< some solver missed its tolerance
    bool hopeless = false;    ///< some part has no answer, so no other need be asked
    std::string limit = {};

    /// The best answer, with the errors of tabulated laws. The `name` is for the `limit`.
    Solution ask(const Solvers& part, const std::string& name, Query query);
    void give_up(std::string why);
};

/// Raises the floors of the rows that meet a simulation's tolerance, if that is all that is asked.
void excuse(const Effort& effort, Solution& solution);

struct Part {
    std::string name;
    const Component* component;      ///< none for a module
    std::optional<Solvers> solvers;  ///< none for a fixed chance
};

struct DiagramParts {
    /// See Modules.
    DiagramParts(Diagram whole, bool only_until_failure);

    Diagram diagram;
    bool until_failure;
    std::vector<Part> parts;                           ///< each different one once, the modules first
    std::vector<std::size_t> in_series;                ///< the part that each module is
    std::vector<std::optional<std::size_t>> of_block;  ///< none for a block of a module
};

}  // namespace standfast::detail
