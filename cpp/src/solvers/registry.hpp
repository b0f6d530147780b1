// The one list of solvers, and those of it that apply to a system. Every model class draws on it, so the same system
// gets the same method under any name.
#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "numerics/attempts.hpp"
#include "solvers/solver.hpp"
#include "standfast/detail/once.hpp"

namespace standfast::detail {

inline const std::string no_formula = "it has no formula for this measure";

/// A solver, and every reason why it cannot give a measure of a system.
struct Verdict {
    std::string name;
    std::string scope;
    bool partial;
    Reasons reasons;

    /// Whether it applies, and at all times.
    [[nodiscard]] bool suffices() const { return reasons.empty() && !partial; }
};

/// Solvers never include the simulator. Through this interface, a solver has a part of a system simulated.
class PartSimulator {
  public:
    virtual ~PartSimulator() = default;
    /// Simulates the rows that it can be expected to improve, to `rtol`. Returns `met` if there were none, and else
    /// `simulated` or `out_of_budget`.
    virtual Status improve(const Mechanics& part, const Query& query, double rtol, Attempts& attempts) = 0;

    bool serves_integrals = false;  ///< whether it may also be asked at all the nodes of a quadrature
};

/// The solvers of one system. Making it costs nothing; each is made on its first use and then kept.
class Solvers {
  public:
    explicit Solvers(Mechanics system) : system_(std::move(system)) {}

    [[nodiscard]] const Mechanics& system() const { return system_; }

    /// The verdict of every solver in the registry, best first. Diagrams and nets get only the solvers of their own
    /// kind, which are listed for no other system.
    [[nodiscard]] std::vector<Verdict> verdicts(const Query& query) const;

    /// Hands the open rows to each solver that applies and has this name, or any name for "auto". Returns the name of
    /// the first of them, which is empty if there is none.
    std::string_view attempt(const Query& query, std::string_view method, Attempts& attempts) const;

    /// The best that all of them give, for a solver that rests on those of a simpler system.
    [[nodiscard]] Solution solve(const Query& query, double rtol) const;

  private:
    struct Form {
        Mechanics system;
        Description description;
        std::vector<Once<SharedSolver>> solvers;  ///< by their place in the registry
    };
    [[nodiscard]] const std::vector<Form>& forms(const Query& query) const;

    Mechanics system_;
    std::array<Once<std::vector<Form>>, 3> forms_;  ///< by horizon
};

/// The query restricted to `rows`.
Query rows_of(const Query& query, std::span<const std::size_t> rows);

/// The number of values in each row.
std::size_t columns_of(const Query& query, const Mechanics& system);

}  // namespace standfast::detail
