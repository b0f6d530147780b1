// One history of a diagram after another, event by event. An event costs the logarithm of the number of blocks, and
// touches only the gates that it changes.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "simulation/engines/group_walk.hpp"
#include "simulation/engines/timeline.hpp"
#include "support/checks.hpp"
#include "system/diagram.hpp"

namespace standfast::detail {

/// The time of each block's next event, in a tournament tree. Of events at one instant, the ends of repairs come first.
class EventList {
  public:
    explicit EventList(std::size_t blocks);

    [[nodiscard]] std::size_t first() const { return blocks_[1]; }
    [[nodiscard]] double time() const { return std::bit_cast<double>(keys_[1] >> 1); }

    /// For a new history: `enter` every block, and then `order` them.
    void enter(std::size_t block, double time, bool ends_repair) { keys_[leaves_ + block] = key_of(time, ends_repair); }
    void order();

    void move(std::size_t block, double time, bool ends_repair) {
        std::size_t node = leaves_ + block;
        std::uint64_t key = keys_[node] = key_of(time, ends_repair);
        for (; node > 1; node /= 2) {
            const std::uint64_t rival = keys_[node ^ 1];
            // A mask, since a branch would be mispredicted half the time. The earlier block wins a tie.
            const std::uint64_t loses = -static_cast<std::uint64_t>(rival < key + (node & 1));
            key ^= (key ^ rival) & loses;
            block ^= (block ^ blocks_[node ^ 1]) & loses;
            keys_[node / 2] = key;
            blocks_[node / 2] = block;
        }
    }

  private:
    /// Times that are not negative sort as their bits do. The sign bit is shifted out, to make room for a tie-breaker.
    static std::uint64_t key_of(double time, bool ends_repair) {
        return std::bit_cast<std::uint64_t>(time) << 1 | (ends_repair ? 0 : 1);
    }

    std::size_t leaves_;
    std::vector<std::uint64_t> keys_;
    std::vector<std::size_t> blocks_;
};

/// What all walks of a diagram share, on any thread.
struct PreparedDiagram {
    explicit PreparedDiagram(Diagram system);

    /// A single unit has a life, a group has walks, and a fixed chance has neither.
    struct Kind {
        std::optional<Sampler> life = {};
        std::optional<Sampler> repair = {};
        GroupWalks group = {};
    };
    Diagram diagram;
    Kinds kinds;
    std::vector<Kind> of_kind;
    LogicState all_up;
};

class DiagramWalk {
  public:
    /// The diagram must outlive it.
    DiagramWalk(const PreparedDiagram& prepared, Seed seed);

    void start();
    /// Takes the event at `next_time`, which must be finite.
    void step();

    [[nodiscard]] double next_time() const { return events_.time(); }
    [[nodiscard]] bool is_down() const { return logic_.is_down(); }
    [[nodiscard]] std::size_t take_searched() { return logic_.take_searched(); }
    /// Whether the fixed chances of this history keep the system up, whatever else fails.
    [[nodiscard]] bool lasts_for_ever() const;
    [[nodiscard]] Activity activity(std::size_t block) const;

  private:
    enum class Stage : std::uint8_t { working, hidden, queued, in_repair, lost, group, fixed };
    struct Team {
        int idle = 0;
        std::deque<std::size_t> queue;
    };
    struct BlockState {
        Stage stage = Stage::fixed;
        double expiry = infinity;
        Variates* lives = nullptr;
        Variates* repairs = nullptr;
        const ProofTests* tests = nullptr;
        Team* team = nullptr;
        std::unique_ptr<GroupWalk> group;
    };

    void request_repair(std::size_t block, double now);
    void begin_repair(std::size_t block, double now);
    void wait(std::size_t block, Stage stage, double expiry);

    const PreparedDiagram& prepared_;
    std::deque<Variates> streams_;
    Variates uniform_;
    std::vector<Team> teams_;
    std::vector<BlockState> blocks_;
    EventList events_;
    LogicState logic_;
};

}  // namespace standfast::detail
