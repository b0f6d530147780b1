// Whole plants: single units, groups and other diagrams, joined by a structure.
#pragma once

#include <cstddef>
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

/// One unit. With a `test_interval`, a failure stays hidden until the next proof test, and its repair starts then.
/// Tests take no time, do not renew a working unit, and are skipped during repair. A value at the instant of a test is
/// the one just before it.
class Unit : public RepairableModel {
  public:
    struct Parameters {
        Law life;
        std::optional<Law> repair = {};
        std::optional<double> test_interval = {};  ///< it needs a repair, which may take no time
        std::optional<double> first_test = {};     ///< one interval unless given
    };
    explicit Unit(const Parameters& parameters);
};

/// Failed from the start with this probability, for good. It is drawn once, and is not a failure on each demand.
class FixedProbability : public RepairableModel {
  public:
    explicit FixedProbability(double failure);
};

/// A block's part in the system's unavailability. With proof tests, the long-run values come from means over the
/// tests' common period.
struct BlockImportance {
    std::string block;
    double unavailability = 0;     ///< the block's own
    double birnbaum = 0;           ///< the chance that the system is down if the block is, and else up
    double criticality = 0;        ///< the share of the system's unavailability that would go if the block never failed
    double achievement_worth = 0;  ///< the factor by which it grows if the block is down
    double reduction_worth = 0;    ///< the factor by which it shrinks if the block never fails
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

/// Blocks are independent, start new, and keep ageing while the system is down. A name used twice is the same block,
/// and a model under two names is two blocks that are solved once.
class BlockDiagram : public RepairableModel {
  public:
    /// The blocks of inner diagrams count too.
    static constexpr std::size_t max_blocks = 10'000;
    static constexpr std::size_t max_cut_sets = 100'000;

    struct Parameters {
        Structure structure;
        std::vector<std::pair<std::string, std::variant<Model, Structure>>> blocks;
        /// Shared by the blocks that are a Unit, first come, first served. Without it each has its own, as groups do.
        std::optional<int> crews = {};
    };
    explicit BlockDiagram(const Parameters& parameters);

    // The two rankings are at time `t`, or else in the long run. They take each unit to have a crew of its own, and
    // warn if it has not.

    /// A row for each block that is a model, in the order given.
    [[nodiscard]] Ranking<BlockImportance> importance(std::optional<double> t = {}) const;
    /// The most probable of the minimal sets of blocks whose failure brings the system down.
    [[nodiscard]] Ranking<CutSet> cut_sets(std::size_t limit = 20, std::optional<double> t = {}) const;

    /// Which method "auto" tries first for each measure and each part, and why the others do not apply.
    [[nodiscard]] std::string explain() const;

  private:
    BlockDiagram(std::shared_ptr<const detail::Composition> given, std::optional<int> crews);

    std::shared_ptr<const detail::Composition> given_;
};

}  // namespace standfast
