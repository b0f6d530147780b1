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

/// Preventive maintenance that leaves a unit as good as new. Give either `at_age` or `interval`.
struct Preventive {
    std::optional<double> at_age = {};    ///< it comes due at this age, or at once if the unit is older
    std::optional<double> interval = {};  ///< or periodically, unless the unit is known to be down
    std::optional<double> first = {};     ///< the first periodic date; `interval` by default
    std::optional<Law> duration = {};     ///< without one it takes no time and no crew
    bool defer = false;                   ///< it starts only once stopping the unit costs its diagram no output
    double cost = 0;
};

/// Spare parts. Each failure orders one, which comes after the lead time.
struct Stock {
    int held;  ///< at time 0
    Law lead_time;
};

/// A model whose failures, preventive maintenance and downtime have costs.
class MaintainedModel : public RepairableModel {
  public:
    /// The mean cost per unit of time in the long run. A unit of time without any production costs `downtime_cost`.
    [[nodiscard]] Estimate cost_rate(double downtime_cost = 0, const Options& options = {}) const;
    /// The mean cost per unit of time over (0, t].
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
        std::optional<double> test_interval = {};  ///< requires `repair`, which may take no time
        std::optional<double> first_test = {};     ///< `test_interval` by default
        double age = 0;                            ///< its age at time 0, when it is still working
        std::optional<Preventive> preventive = {};
        double start_success = 1;                ///< the probability that it starts, each time that a Standby calls it
        double dormancy = 0;                     ///< its relative ageing rate while idle in a Standby, from 0 to 1
        std::optional<std::string> spares = {};  ///< one of its diagram's `stocks`
        std::optional<std::string> crew = {};    ///< one of its diagram's `trades`
        double repair_cost = 0;                  ///< of each failure
    };
    explicit Unit(const Parameters& parameters);
};

/// A block that is permanently failed from time 0 with probability `failure`. Its state is drawn once, not on each
/// demand.
class FixedProbability : public RepairableModel {
  public:
    explicit FixedProbability(double failure);
};

/// A block's importance measures, for the system's unavailability or for its production loss. With proof tests, the
/// long-run values come from means over the tests' common period.
struct BlockImportance {
    std::string block;
    double unavailability = 0;     ///< the block's own
    double birnbaum = 0;           ///< P(the system is down with the block down, and up with it up)
    double criticality = 0;        ///< the share of the system's unavailability that would go if the block never failed
    double achievement_worth = 0;  ///< the factor by which system unavailability grows if the block is down
    double reduction_worth = 0;    ///< the factor by which it shrinks if the block never fails
    /// The share of the system's unavailability in which a minimal cut set containing this block is down. For
    /// production, the share of the loss in which the block itself is down.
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
    Estimates probability;         ///< one row, with a column for each capacity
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

/// A reliability block diagram. Blocks are independent except through shared crews, stocks and standbys, and keep
/// ageing while the system is down. A name used twice is the same block, and a model under two names is two blocks that
/// are solved once.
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
        /// The maximum throughput of blocks and named structures; for a RedundantSystem, that of each running unit.
        /// Those not listed are unlimited.
        std::vector<std::pair<std::string, double>> capacities = {};
        double demand = 1;
    };
    explicit BlockDiagram(const Parameters& parameters);

    /// The mean share of the demand that is met, in the long run or over (0, t].
    [[nodiscard]] Estimate production_availability(const Options& options = {}) const;
    [[nodiscard]] Estimates production_availability(const Times& t, const Options& options = {}) const;
    /// The mean share of the demand that is not met, computed directly.
    [[nodiscard]] Estimate production_loss(const Options& options = {}) const;
    [[nodiscard]] Estimates production_loss(const Times& t, const Options& options = {}) const;
    /// The distribution of the system's capacity at `t`, or else in the long run, whatever the demand. If there are
    /// more than 100,000 distinct capacities, the probability of each is split between its neighbours on a grid.
    [[nodiscard]] CapacityDistribution capacity_distribution(std::optional<double> t = {},
                                                             const Options& options = {}) const;

    // The two rankings are at time `t`, or else in the long run.

    /// A row for each block that is a model, in the order given. Dependence between blocks is taken into account.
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
