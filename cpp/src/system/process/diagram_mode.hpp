// The rules of a block diagram. A single unit works, fails, is found by a test, waits for a part and a crew, and is
// repaired. Any other block has a mode of its own. An event touches only its block, that block's crews, stock and
// standbys, and the gates that it changes.
//
// diagram_standbys.cpp has the rules of standbys and buffers, diagram_planned_work.cpp those of preventive maintenance,
// and diagram_output.cpp those of capacities.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "system/process/diagram_rules.hpp"

namespace standfast::detail {

class DiagramMode final : public CopiedMode<DiagramMode> {
  public:
    /// From `awaiting_part` on, a unit is known to be down.
    enum class Stage : std::uint8_t { working, hidden, awaiting_part, awaiting_crew, in_repair, lost, in_planned_work };

    DiagramMode(const DiagramRules* rules, std::vector<AnyMode> groups);

    void start(Clocks& clocks) override;
    void expire(std::size_t kind, Clocks& clocks) override;
    void decide(std::size_t outcome, Clocks& clocks) override;
    void describe(std::vector<double>& numbers) const override;
    [[nodiscard]] bool lasts_for_ever() const override;
    [[nodiscard]] bool is_recurrent() const override;

    [[nodiscard]] bool is_down(std::size_t block) const { return logic_.is_down(block); }
    /// Whether the system is down, be that a failure or not.
    [[nodiscard]] bool is_out() const { return logic_.is_down(); }
    [[nodiscard]] Stage stage(std::size_t block) const { return units_[block].stage; }
    /// Whether no standby gate keeps the block idle.
    [[nodiscard]] bool runs(std::size_t block) const;

  private:
    using Index = DiagramRules::Index;
    static constexpr Index absent = DiagramRules::absent;

    struct Unit {
        Stage stage = Stage::working;
        bool is_first_life = false;  ///< whether it still has the age that it started with
        bool is_due = false;
    };
    /// Those that wait form a list through `next_waiting_`.
    struct Queue {
        int free;  ///< crews or parts; for parts, less the units that wait
        Index first = absent;
        Index last = absent;
    };
    /// The state of a part (an input) of a standby gate. The units of a `called` part try to start one after another;
    /// each such attempt is a trial.
    enum class Duty : std::uint8_t { down, waiting, called, running };
    /// Of the system, or of the part behind a buffer.
    struct Outage {
        bool is_down = false;
        bool is_failure = false;

        void go_on(bool by_failure, bool is_down_unplanned);
    };
    /// For a mode that is only looked at.
    struct NoClocks final : Clocks {
        void run(std::size_t /*kind*/, std::size_t /*count*/, double /*speed*/) override {}
    };
    enum class Decision : std::uint8_t { of_block, of_queue, of_trial };

    // Units, crews and stocks.
    void start_from(std::size_t block, Clocks& clocks);
    void fail(Index block, Clocks& clocks);
    /// The failure is known from now on.
    void reveal(Index block, Clocks& clocks);
    void request_crew(Index block, Clocks& clocks);
    void begin_repair(Index block, Clocks& clocks);
    void renew(Index block, Clocks& clocks);
    void release_crew(Index block, Clocks& clocks);
    void deliver(Index stock, Clocks& clocks);
    void enqueue(Queue& queue, Index block);
    /// Removes the block at `position` from the queue, and returns it.
    Index dequeue(Queue& queue, std::size_t position = 0);
    /// Leaves it to chance which of those that wait is served by the crew that has worked on this block.
    void offer_queue(Index finished, Clocks& clocks);
    /// Runs the life and the age of a unit that is not plain, as its stage and its standby say.
    void run_ageing(Index block, Clocks& clocks);
    /// Takes in a group's new state. Returns false if the group has something to decide first.
    bool read_group(std::size_t block);
    /// Tells the gates, and any standby above it, of a block's new state.
    void show(Index block, bool is_down, bool is_known, bool is_planned = false);
    void finish_event(Clocks& clocks);
    void finish_upkeep(Clocks& clocks);

    // Standbys and buffers. Those that return a flag return false if a trial has to be decided first.
    void start_standbys();
    void unsettle(Index part);
    bool settle_standbys(Clocks& clocks);
    bool settle(Index standby, Clocks& clocks);
    bool try_units(Index part, Clocks& clocks);
    void take_back(Index part, Clocks& clocks);
    /// Sets a duty other than `called` for a part, and for the parts of its inner standbys, without any trial.
    void assign_duty(Index part, Duty duty, Clocks& clocks);
    void show_switches(const DiagramRules::Standby& standby);
    [[nodiscard]] bool is_active(const DiagramRules::Standby& standby) const;
    [[nodiscard]] std::size_t running_parts(const DiagramRules::Standby& standby) const;
    /// Returns whether one of them waits for the instant to be over.
    bool watch_buffers(Clocks& clocks);
    void set_ended(const DiagramRules::Buffer& buffer, bool has_ended);

    // Preventive maintenance.
    void start_planning(Index block, Clocks& clocks);
    void come_due(Index block, Clocks& clocks);
    void cancel_work(Index block);
    [[nodiscard]] bool can_be_spared(Index block, Clocks& clocks);
    void find_next_work(Clocks& clocks);
    void start_work(Index block, Clocks& clocks);

    // Capacities.
    /// Of one of the diagram's nodes.
    [[nodiscard]] double flow(std::size_t top, Clocks& clocks) const;
    /// Of the top, which is looked up if it can be.
    [[nodiscard]] double system_flow(Clocks& clocks) const;
    void show_output(Clocks& clocks);

    const DiagramRules* rules_;
    std::vector<Unit> units_;
    std::vector<Queue> teams_;
    std::vector<Queue> stocks_;
    std::vector<Index> next_waiting_;
    std::vector<AnyMode> groups_;
    std::vector<int> failed_in_groups_;
    LogicState logic_;
    std::optional<LogicState> known_;      ///< without hidden failures, and with each standby as a vote
    std::optional<LogicState> unplanned_;  ///< with the units in preventive maintenance counted as up
    std::vector<Duty> duties_;
    std::vector<Outage> buffered_;
    std::vector<Index> due_;  ///< in the order in which their work came due
    Index next_work_ = absent;
    int hidden_ = 0;  ///< failures
    Outage outage_;

    // These last only for an event.
    std::vector<Index> unsettled_;  ///< outermost standbys
    Index deciding_ = 0;            ///< the block whose `chances` these are
    Index next_trial_ = 0;          ///< among the units of the part that is called
    Decision decision_ = Decision::of_block;
    bool is_starting_ = false;
    bool by_failure_ = false;       ///< whether an outage that it begins is a failure
    bool is_instant_over_ = false;  ///< whether nothing else comes at this instant
};

inline void DiagramMode::show(Index block, bool is_down, bool is_known, bool is_planned) {
    logic_.set(block, is_down);
    if (!rules_->has_upkeep) return;
    if (unplanned_) unplanned_->set(block, is_down && !is_planned);
    if (!known_ || known_->is_down(block) == is_known) return;
    known_->set(block, is_known);
    unsettle(rules_->blocks[block].part);
}

inline bool DiagramMode::runs(std::size_t block) const {
    const Index part = rules_->blocks[block].part;
    return part == absent || duties_[part] >= Duty::called;
}

}  // namespace standfast::detail
