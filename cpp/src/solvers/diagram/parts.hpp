// The parts of a diagram, which are its independent blocks and its modules of dependent blocks. Each is a system with
// solvers of its own, which PartQuestions queries.
#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "renewal/replaced_unit.hpp"
#include "solvers/registry.hpp"
#include "system/modules.hpp"

namespace standfast::detail {

/// Puts the questions of one call to the parts of a diagram, and keeps the statuses of their rows.
class PartQuestions {
  public:
    /// The budget and the simulator are those of the question about the whole.
    PartQuestions(const Query& whole, double solver_rtol)
        : rtol(solver_rtol), budget_(whole.budget()), simulator_(whole.part_simulator) {}

    double rtol;                    ///< of each part's solvers
    double quadrature_rtol = rtol;  ///< of an integral over the parts' curves, apart from their own errors
    double simulation_rtol = default_simulation_rtol;

    /// Whether costly answers are kept, so that asking for a closer simulation repeats no other work. They are known by
    /// the addresses of the parts, which must then outlive this.
    bool keeps_answers = false;

    /// The best answer, with the errors of tabulated distributions. `name` identifies the part in the `limit` message.
    Solution ask(const Solvers& part, const std::string& name, Query query);
    /// The diagram can have no answer, so no further part is asked.
    void give_up(std::string why);
    void note_limit(const std::string& limit);
    /// Forgets the statuses, before the same questions are asked more closely.
    void start_again() { statuses_ = {}; }

    [[nodiscard]] bool may_simulate() const { return simulator_ != nullptr; }
    [[nodiscard]] Budget& budget() const { return budget_; }
    /// Whether any row had this status. It is `unreached` only if all the rows of some answer were.
    [[nodiscard]] bool has(Status status) const { return statuses_.has(status); }
    [[nodiscard]] bool all_met() const { return (statuses_ - EnumSet{Status::met}).empty(); }
    /// The greatest relative error of any row.
    [[nodiscard]] double worst_error() const { return worst_error_; }
    [[nodiscard]] const std::string& limit() const { return limit_; }
    /// Gives the diagram's answer the limit and the shortfall of the parts.
    void conclude(Solution& solution) const;

  private:
    Budget& budget_;
    PartSimulator* simulator_;
    EnumSet<Status> statuses_;
    double worst_error_ = 0;
    std::string limit_;
    std::map<std::tuple<const Solvers*, Measure, double, std::vector<double>>, Attempts> kept_;
};

/// Runs `from_parts`, and once more with tighter tolerances for the parts if the structure function magnifies their
/// errors more than was allowed for. `in_series` is the number of modules in series, whose errors add up.
Solution to_tolerance(const Query& query, double rtol, std::size_t in_series,
                      const std::function<Solution(PartQuestions&)>& from_parts);

// Two reasons why a diagram cannot be solved by its parts.
inline const std::string coupled_planned_work =
    "planned work is deferred, or its units share crews, stocks, standbys or buffers";
inline const std::string coupled_tests =
    "tested units that depend on other blocks or on a stock are down in step with all other dates";

struct Part {
    std::string name;
    const Component* component;      ///< none for a module
    std::optional<Solvers> solvers;  ///< none for a fixed chance
    bool is_costly = false;          ///< whether it has several units, and so may need a share of the budget
    bool is_replaced = false;        ///< whether it is a unit that `replaced_unit` solves, and not its `solvers`
};

struct DiagramParts {
    /// See Modules.
    DiagramParts(const Diagram& whole, bool only_until_failure);
    DiagramParts(Diagram whole, Modules given, bool only_until_failure = false);

    Diagram diagram;
    bool until_failure;
    Modules modules;
    std::vector<Part> parts;                           ///< each different one once, the modules first
    std::vector<std::optional<std::size_t>> of_block;  ///< none for a block of a module, unless it stands for that
};

/// The solver of a unit with preventive maintenance or an initial age. With `until_failure`, its repair is left out.
std::unique_ptr<ReplacedUnit> replaced_unit(const SingleUnit& unit, bool until_failure, ReplacementGoal goal);
/// The reasons, if any, why `replaced_unit` cannot give this measure.
Reasons replacement_obstacles(const SingleUnit& unit, Measure measure, bool is_only_block);
/// Adds the errors of that unit's tabulated distributions.
void add_law_errors(const SingleUnit& unit, const Query& query, Solution& solution);

}  // namespace standfast::detail
