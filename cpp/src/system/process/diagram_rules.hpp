// What the modes of a diagram share: its clocks, and its logic with the memory of standbys and buffers spelled out.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <vector>

#include "system/output/flows.hpp"
#include "system/process/clock_process.hpp"
#include "system/process/logic_state.hpp"

namespace standfast::detail {

struct DiagramRules {
    using Index = std::uint32_t;
    static constexpr Index absent = std::numeric_limits<Index>::max();

    /// A single unit has a life, any other system is a group, and a fixed chance is neither.
    struct Block {
        Index life = absent;  ///< this and the next seven are kinds of clock
        Index first_life = absent;
        Index repair = absent;
        Index test = absent;
        Index age_limit = absent;
        Index first_age_limit = absent;  ///< absent if the work is due from the start
        Index date = absent;
        Index work = absent;
        Index team = absent;
        Index stock = absent;
        Index group = absent;
        Index part = absent;     ///< of the innermost standby that holds it
        Index own_top = absent;  ///< the diagram's node that its preventive maintenance must spare, if that is deferred
        bool is_plain = true;    ///< whether it has no present age, no preventive maintenance and no standby
        bool is_aged = false;
        bool is_due_at_start = false;
        double failure = 0;  ///< the fixed chance, or that of failing to start
        double dormancy = 0;
        double repair_cost = 0;
        double planned_cost = 0;
    };

    /// In the `logic`, a part of a standby is in series with a `switch_node` that is down while the part waits.
    struct Part {
        Index standby;
        Index node;
        Index switch_node;
        std::vector<Index> units = {};  ///< without those of its inner standbys
        std::vector<Index> inner = {};
    };
    struct Standby {
        std::size_t needed;
        bool reverts;
        Index first_part;
        Index end_part;
        Index within = absent;  ///< a part
        Index outermost = absent;
    };
    /// In the `logic`, a buffer's input is in parallel with a `charge_node` that is down once the buffer has ended.
    struct Buffer {
        Index part_node;
        Index charge_node;
        Index clock;
        bool joins_outages;
        Index within = absent;  ///< a part of a standby
    };

    enum class Event : std::uint8_t {
        failure,
        end_of_work,
        test,
        of_group,
        delivery,
        end_of_buffer,
        due,
        start_of_work
    };
    struct Owner {
        Index index;  ///< of a block, a stock or a buffer
        Event event;
    };

    /// What a mode shows as `down`. The three differ only if units are stopped for preventive maintenance.
    enum class Shown : std::uint8_t { downtime, outages, failures };

    /// A mode's `reward`: the available capacity, or the fraction of the demand that is met, or that is lost.
    enum class Reward : std::uint8_t { none, flow, share_met, share_lost };

    Diagram diagram;
    Queueing queueing;
    Shown shown = Shown::downtime;
    Reward reward = Reward::none;
    std::shared_ptr<const Logic> logic = {};
    std::vector<Index> nodes = {};     ///< of that logic, for each of the diagram's
    std::vector<Index> memories = {};  ///< for each of the diagram's nodes, its index among the standbys or the buffers
    std::optional<Flows> flows = {};   ///< if the question or any rule goes by them
    /// The flow of the top, or -1 until some thread has needed it, for each set of blocks that are down, parts that run
    /// and buffers that have ended. Empty if those sets are too many, or do not determine the flow.
    mutable std::vector<double> known_flows = {};
    std::vector<Block> blocks = {};
    std::vector<Owner> owners = {};  ///< of each kind of clock
    std::vector<Index> deliveries = {};
    std::vector<Part> parts = {};
    std::vector<Standby> standbys = {};
    std::vector<Buffer> buffers = {};
    Index start_of_work = absent;
    bool has_upkeep = false;     ///< whether it has standbys, buffers or preventive maintenance
    bool follows_known = false;  ///< whether any rule goes by what is known to be down
};

}  // namespace standfast::detail
