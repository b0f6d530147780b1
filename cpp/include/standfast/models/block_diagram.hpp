// Whole plants: single units, groups and other diagrams, joined by a structure.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "standfast/distributions/law.hpp"
#include "standfast/models/model.hpp"
#include "standfast/models/structures.hpp"

namespace standfast {

namespace detail {
struct Composition;
}

/// Planned work that makes a unit new. It has either an age or an interval.
struct Preventive {
    std::optional<double> at_age = {};    ///< it comes due at this age, or at once if the unit is older
    std::optional<double> interval = {};  ///< or on dates, unless the unit is known to be down
    std::optional<double> first = {};     ///< of the dates; one interval unless given
    std::optional<Law> duration = {};     ///< without one it takes no time and no crew
    bool defer = false;                   ///< it starts only once stopping the unit costs its diagram no output
    double cost = 0;
};

/// Spare parts. Each failure orders one, which comes after the lead time.
struct Stock {
    int held;  ///< at time 0
    Law lead_time;
};

/// A model whose failures, planned work and downtime have costs.
class MaintainedModel : public RepairableModel {
  public:
    /// The mean cost per unit of time in the long run. A unit of time without any production costs `downtime_cost`.
    [[nodiscard]] Estimate cost_rate(double downtime_cost = 0, const Options& options = {}) const;
    /// The same over (0, t].
    [[nodiscard]] Estimates cost_rate(const Times& t, double downtime_cost, const Options& options = {}) const;

  protected:
    using RepairableModel::RepairableModel;
};

/// One unit. With a `test_interval`, a failure stays hidden until the next proof test, and its repair starts then.
/// Tests take no time, do not renew a working unit, and are skipped during repair. A value at the instant of a test is
/// the one just before it.
class Unit : public MaintainedModel {
  public:
    struct Parameters {
        Law life;
        std::optional<Law> repair = {};
        std::optional<double> test_interval = {};  ///< it needs a repair, which may take no time
        std::optional<double> first_test = {};     ///< one interval unless given
        double age = 0;                            ///< it has run this long at time 0, and still works
        std::optional<Preventive> preventive = {};
        double start_success = 1;                ///< the chance that it starts, each time that a Standby calls it
        double dormancy = 0;                     ///< how fast it ages while a Standby does not run it, from 0 to 1
        std::optional<std::string> spares = {};  ///< one of its diagram's `stocks`
        std::optional<std::string> crew = {};    ///< one of its diagram's `trades`
        double repair_cost = 0;                  ///< of each failure
    };
    explicit Unit(const Parameters& parameters);
};

/// Failed from the start with this probability, for good. It is drawn once, and is not a failure on each demand.
class FixedProbability : public RepairableModel {
  public:
    explicit FixedProbability(double failure);
};

/// A block's part in the system's unavailability, or in its production loss. With proof tests, the long-run values come
/// from means over the tests' common period.
struct BlockImportance {
    std::string block;
    double unavailability = 0;     ///< the block's own
    double birnbaum = 0;           ///< the chance that the system is down if the block is, and else up
    double criticality = 0;        ///< the share of the system's unavailability that would go if the block never failed
    double achievement_worth = 0;  ///< the factor by which it grows if the block is down
    double reduction_worth = 0;    ///< the factor by which it shrinks if the block never fails
    /// The share of it in which a minimal cut set with this block is down; for production, in which the block is.
    double fussell_vesely = 0;
};

enum class RankedBy : std::uint8_t { unavailability, production };

struct ImportanceOptions {
    std::optional<double> over = {};  ///< ranks the mean over (0, over], in place of a time t
    bool structures = false;          ///< whether the named structures get rows too, after the blocks
    RankedBy by = RankedBy::unavailability;
    Options options = {};
};

struct CapacityDistribution {
    std::vector<double> capacity;  ///< ascending; infinite where nothing limits it
    Estimates probability;         ///< one row, with a column for each
};

struct CutSet {
    std::vector<std::string> blocks;
    double probability = 0;  ///< that all of them are down
};

template <class Row>
struct Ranking {
    std::vector<Row> rows;
    std::string method;
    std::string warning;  ///< Empty unless the rows are less accurate than usual.
};

/// Blocks are independent but for crews, stocks and standbys, and keep ageing while the system is down. A name used
/// twice is the same block, and a model under two names is two blocks that are solved once.
class BlockDiagram : public MaintainedModel {
  public:
    /// The blocks of inner diagrams count too.
    static constexpr std::size_t max_blocks = 10'000;
    static constexpr std::size_t max_cut_sets = 100'000;

    struct Parameters {
        Structure structure;
        std::vector<std::pair<std::string, std::variant<Model, Structure>>> blocks;
        /// Shared by the blocks that are a Unit, first come, first served. Without it each has its own, as groups do.
        std::optional<int> crews = {};
        /// In place of `crews`: the number of crews of each trade. A unit that names none has its own.
        std::vector<std::pair<std::string, int>> trades = {};
        std::vector<std::pair<std::string, Stock>> stocks = {};
        /// What blocks and named structures can pass; for a RedundantSystem, each running unit. Others pass any amount.
        std::vector<std::pair<std::string, double>> capacities = {};
        double demand = 1;
    };
    explicit BlockDiagram(const Parameters& parameters);

    /// The mean share of the demand that is met, in the long run or over (0, t].
    [[nodiscard]] Estimate production_availability(const Options& options = {}) const;
    [[nodiscard]] Estimates production_availability(const Times& t, const Options& options = {}) const;
    /// The share that is not, computed directly.
    [[nodiscard]] Estimate production_loss(const Options& options = {}) const;
    [[nodiscard]] Estimates production_loss(const Times& t, const Options& options = {}) const;
    /// What it can pass at `t`, or else in the long run, whatever the demand. Of more than 100,000 levels, each is
    /// shared between its neighbours on a grid.
    [[nodiscard]] CapacityDistribution capacity_distribution(std::optional<double> t = {},
                                                             const Options& options = {}) const;

    // The two rankings are at time `t`, or else in the long run.

    /// A row for each block that is a model, in the order given. Blocks that depend on each other are ranked as they
    /// are.
    [[nodiscard]] Ranking<BlockImportance> importance(std::optional<double> t = {}) const;
    [[nodiscard]] Ranking<BlockImportance> importance(std::optional<double> t, const ImportanceOptions& asked) const;
    /// The most probable of the minimal sets of blocks whose failure brings the system down. It takes the blocks as
    /// independent, and warns if they are not.
    [[nodiscard]] Ranking<CutSet> cut_sets(std::size_t limit = 20, std::optional<double> t = {}) const;

    /// Which method "auto" tries first for each measure and each part, and why the others do not apply.
    [[nodiscard]] std::string explain() const;

  private:
    friend detail::Composition;
    explicit BlockDiagram(std::shared_ptr<const detail::Composition> given);

    std::shared_ptr<const detail::Composition> given_;
};

}  // namespace standfast
