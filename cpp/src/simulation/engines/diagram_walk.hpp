// One history of a diagram after another, event by event. An event costs the logarithm of the number of blocks, and
// touches only the gates that it changes.
#pragma once

#include <array>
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

/// When each block is next due, as a tournament. Of those due at one instant, the ends of repairs come first.
class Agenda {
  public:
    explicit Agenda(std::size_t blocks);

    [[nodiscard]] std::size_t first() const { return blocks_[1]; }
    [[nodiscard]] double time() const { return std::bit_cast<double>(keys_[1] >> 1); }

    /// For a new history: `enter` every block, and then `order` them.
    void enter(std::size_t block, double time, bool mends) { keys_[leaves_ + block] = key_of(time, mends); }
    void order();

    void move(std::size_t block, double time, bool mends) {
        std::size_t place = leaves_ + block;
        std::uint64_t key = keys_[place] = key_of(time, mends);
        for (; place > 1; place /= 2) {
            const std::uint64_t rival = keys_[place ^ 1];
            // A mask, since a branch would be mispredicted half the time. The earlier block wins a tie.
            const std::uint64_t loses = -static_cast<std::uint64_t>(rival < key + (place & 1));
            key ^= (key ^ rival) & loses;
            block ^= (block ^ blocks_[place ^ 1]) & loses;
            keys_[place / 2] = key;
            blocks_[place / 2] = block;
        }
    }

  private:
    /// The bits of a time that is not negative are in its order, and leave one to spare.
    static std::uint64_t key_of(double time, bool mends) {
        return std::bit_cast<std::uint64_t>(time) << 1 | (mends ? 0 : 1);
    }

    std::size_t leaves_;
    std::vector<std::uint64_t> keys_;
    std::vector<std::size_t> blocks_;
};

/// What all walks of a diagram share, on any thread.
struct DiagramRecipe {
    explicit DiagramRecipe(Diagram system);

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
    /// The recipe must outlive it.
    DiagramWalk(const DiagramRecipe& recipe, Seed seed);

    void start();
    /// Takes the event that is `due`, which must be finite.
    void step();

    [[nodiscard]] double due() const { return agenda_.time(); }
    [[nodiscard]] bool is_down() const { return logic_.is_down(); }
    /// Whether the fixed chances of this history keep the system up, whatever else fails.
    [[nodiscard]] bool lasts_for_ever() const;
    [[nodiscard]] Activity activity(std::size_t block) const;

  private:
    enum class Stage : std::uint8_t { working, hidden, queued, in_repair, lost, group, fixed };
    struct Team {
        int idle = 0;
        std::deque<std::size_t> queue;
    };
    struct Slot {
        Stage stage = Stage::fixed;
        double due = infinity;
        Variates* lives = nullptr;
        Variates* repairs = nullptr;
        const ProofTests* tests = nullptr;
        Team* team = nullptr;
        std::unique_ptr<GroupWalk> group;
    };

    void request_repair(std::size_t block, double now);
    void begin_repair(std::size_t block, double now);
    void wait(std::size_t block, Stage stage, double due);

    const DiagramRecipe& recipe_;
    std::deque<Variates> streams_;
    Variates uniform_;
    std::vector<Team> teams_;
    std::vector<Slot> slots_;
    Agenda agenda_;
    LogicState logic_;
};

}  // namespace standfast::detail
