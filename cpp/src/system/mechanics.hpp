// How the systems behave, for solvers and the simulator alike. The models have checked every field.
//
// Code that would be wrong if it overlooked a field names them all in a structured binding, also those that it does not
// use. A new field then stops the build there.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "standfast/distributions/joint.hpp"
#include "standfast/distributions/law.hpp"
#include "support/checks.hpp"

namespace standfast::detail {

/// Identical units with spares and repair crews: RedundantSystem, and the published systems that are cases of it.
///
/// Of events at the same instant, the ends of repairs come first, so a unit that is back just in time saves the system.
struct Plant {
    int units = 2;
    int required = 1;
    int active = 2;
    int crews = 1;
    Law life;
    std::optional<Law> repair = {};
    std::optional<Law> standby_life = {};
    double switch_success = 1;
    double common_cause_rate = 0;
    int initially_failed = 0;  ///< their repairs start at time 0, which counts as no event
};

/// Units used in order, `active` at a time, without repair; up while any runs.
struct Pool {
    std::variant<std::vector<Law>, Downton, MarshallOlkin> lives;
    int active = 2;
};

/// Kumar's priority unit and its standby. Each Downton distribution joins a failure time to the repair time that
/// follows it.
struct Priority {
    Downton degradation;
    Downton failure;
    Downton standby;
    double switch_success = 1;
    double switch_repair_rate = 1;
    bool realized = true;  ///< each repair is drawn given its failure time; else from its marginal distribution
};

/// Kumar's S0 to S5.
enum class PriorityState : std::uint8_t { normal, degraded, on_standby, switch_stuck, both_failed, repair_restarted };

struct NetStructure;

/// A Petri net; see net.hpp.
struct Net {
    std::shared_ptr<const NetStructure> structure;
    std::vector<Law> delays;  ///< of the timed transitions, by falling priority and then as listed
};

/// The times first + k * interval, for k = 0, 1, ...
struct Dates {
    double interval;
    double first;
};

/// Preventive maintenance, which makes a unit new. It has either an age or dates.
struct PlannedWork {
    std::optional<double> at_age = {};
    std::optional<Dates> dates = {};
    std::optional<Law> duration = {};  ///< without one it takes no crew, and is never deferred
    bool defer = false;
    double cost = 0;
};

/// With proof tests, it has a repair distribution, and a failure stays hidden until the first test at or after it.
struct SingleUnit {
    Law life;
    std::optional<Law> repair = {};
    std::optional<Dates> tests = {};
    double age = 0;  ///< at time 0
    std::optional<PlannedWork> planned = {};
    double start_success = 1;  ///< this and the next matter only within a standby
    double dormancy = 0;
    double repair_cost = 0;
    /// The names of its stock and its trade, which the diagram that holds it turns into the numbers in its block.
    std::optional<std::string> spares = {};
    std::optional<std::string> crew = {};
};

/// Each failure orders a part, which comes after the lead time.
struct SpareParts {
    int held;
    Law lead_time;
};

/// Permanently failed from time 0 with the probability `failure`.
struct FixedChance {
    double failure;
};

using Component = std::variant<SingleUnit, FixedChance, Plant, Pool, Priority, Net>;

class Logic;

/// The state of a block or a structure. Those that are down come first, and each of the two kinds by ascending flow.
struct Output {
    bool is_up;
    double flow;
};

/// Blocks that are independent but for crews, stocks, standbys and deferred work, and the logic that says when the
/// system is down.
struct Diagram {
    struct Block {
        std::string name;
        std::shared_ptr<const Component> component;  ///< equal blocks have the same one, and are solved once
        std::optional<std::size_t> team = {};        ///< for a SingleUnit that may have to wait for a crew
        std::optional<std::size_t> stock = {};
        /// The top node of the diagram in which it was named, which deferred work must not bring down; by default that
        /// of the whole.
        std::optional<std::size_t> own_top = {};
        double capacity = infinity;
        bool is_per_unit = false;  ///< whether that is the capacity of each running unit of its Plant
    };
    std::vector<Block> blocks;
    std::vector<int> crews;  ///< of each team
    std::shared_ptr<const Logic> logic;
    std::vector<SpareParts> stocks = {};
    /// If given, the diagram counts as down whenever its output is below this. Only solvers ask about such a diagram.
    std::optional<Output> least_output = {};
};

using Mechanics = std::variant<Plant, Pool, Priority, Diagram, Net>;

/// The plant, if the system is one.
const Plant* plant_of(const Mechanics& system);

/// The lives of a pool's units, or none if they have a joint distribution. Callers assume that it is then bivariate,
/// and that each life has no point masses, can be arbitrarily short, and has an exponential tail.
std::span<const Law> independent_lives(const Pool& pool);

}  // namespace standfast::detail
