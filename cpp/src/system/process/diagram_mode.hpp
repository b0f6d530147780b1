// The rules of a block diagram. A single unit works, fails, is found by a test, waits for a crew and is repaired. Any
// other block has a mode of its own. An event touches only its block, that block's crews, and the gates that it
// changes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "system/process/clock_process.hpp"
#include "system/process/logic_state.hpp"

namespace standfast::detail {

struct DiagramRules;

class DiagramMode final : public CopiedMode<DiagramMode> {
  public:
    DiagramMode(const DiagramRules* rules, std::vector<AnyMode> groups);

    void start(Clocks& clocks) override;
    void expire(std::size_t kind, Clocks& clocks) override;
    void decide(std::size_t outcome, Clocks& clocks) override;
    void describe(std::vector<double>& numbers) const override;
    [[nodiscard]] bool lasts_for_ever() const override;
    [[nodiscard]] bool is_recurrent() const override;

    [[nodiscard]] bool is_down(std::size_t block) const { return logic_.is_down(block); }
    [[nodiscard]] bool is_in_repair(std::size_t block) const { return stages_[block] == Stage::in_repair; }

  private:
    enum class Stage : std::uint8_t { working, hidden, queued, in_repair, lost };
    /// Those that wait form a list through `next_waiting_`.
    struct Team {
        int idle;
        std::uint32_t first;
        std::uint32_t last;
    };

    void start_from(std::size_t block, Clocks& clocks);
    void request_repair(std::size_t block, Clocks& clocks);
    void begin_repair(std::size_t block, Clocks& clocks);
    /// Leaves it to chance which of those that wait is served by the crew that has repaired this block.
    void offer_queue(std::size_t repaired, Clocks& clocks);
    void serve(Team& team, std::size_t position, Clocks& clocks);
    /// Takes in a group's new state. Returns false if the group has something to decide first.
    bool read_group(std::size_t block);
    void read_logic(Clocks& clocks);

    const DiagramRules* rules_;
    std::vector<Stage> stages_;
    std::vector<Team> teams_;
    std::vector<std::uint32_t> next_waiting_;
    std::vector<AnyMode> groups_;
    std::vector<int> failed_in_groups_;
    LogicState logic_;
    std::size_t deciding_ = 0;  ///< the block whose `chances` these are
    bool is_starting_ = false;
};

}  // namespace standfast::detail
