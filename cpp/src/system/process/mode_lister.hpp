// Finds the modes of a process as they are reached, and the moves between them.
//
// It assumes that any running clock may be the next to expire, and that no two expire together. So it may list modes
// that the distributions rule out, and misses none.
#pragma once

#include <cstddef>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "numerics/clocks/mode_graph.hpp"
#include "system/process/clock_process.hpp"

namespace standfast::detail {

/// Numbers for modes, which are known by their descriptions.
class ModeIndex {
  public:
    /// Scratch space for a look-up, so that threads can share an index.
    struct Key {
        std::vector<double> numbers;
        std::string bytes;

        const std::string& of(const Mode& mode);
    };

    [[nodiscard]] std::optional<std::size_t> find(const Mode& mode, Key& key) const;

  private:
    friend class ModeLister;
    std::unordered_map<std::string, std::size_t> numbers_;
};

class ModeLister {
  public:
    /// The target of a move to a down mode, if those are left out.
    static constexpr std::size_t failure = no_kind;

    /// The process must outlive it. A unit of work is about a nanosecond, and takes under two bytes of memory. A move
    /// to a mode with more than `most_failed` failed units is undone.
    ModeLister(const ClockProcess& process, bool until_failure, double most_work, std::size_t most_modes = no_kind,
               int most_failed = std::numeric_limits<int>::max());

    /// Also lists the modes that follow from another start.
    void reach(AnyMode other_start);
    /// Finds the moves of one mode, and so perhaps further modes.
    void expand(std::size_t mode);
    /// Whether a limit was passed, so that the last moves found may be incomplete.
    [[nodiscard]] bool is_exhausted() const { return work_left_ < 0 || modes_.size() > most_modes_; }

    [[nodiscard]] double work() const { return most_work_ - work_left_; }
    /// See Queueing.
    [[nodiscard]] bool has_drawn_from_queue() const { return has_drawn_from_queue_; }

    [[nodiscard]] const std::vector<ClockMove>& starts() const { return starts_; }
    [[nodiscard]] const std::vector<ListedMode>& modes() const { return modes_; }

    /// Ends the search with the modes found so far, or with all. The up modes come first, and those with fewer failed
    /// units. The second is null if it passes a limit.
    [[nodiscard]] ModeGraph found();
    [[nodiscard]] std::shared_ptr<const ModeGraph> list();
    /// The numbers are those in the graph.
    [[nodiscard]] ModeIndex index() && { return std::move(index_); }

  private:
    struct Branch;
    /// The moves of an event that has begun in the `source`.
    std::vector<ClockMove> outcomes(Branch branch, std::size_t source, std::size_t expired);
    std::size_t number_of(const Branch& branch);

    const ClockProcess& process_;
    bool until_failure_;
    double most_work_;
    double work_left_ = most_work_;
    std::size_t most_modes_;
    int most_failed_;
    bool has_drawn_from_queue_ = false;
    ModeIndex index_;
    ModeIndex::Key key_;
    std::vector<ListedMode> modes_;
    std::vector<bool> is_down_;
    std::vector<AnyMode> unexpanded_;
    std::vector<ClockMove> starts_;
};

/// A process whose clocks all have distributions, with its modes. The distribution of a kind with dates only gives its
/// typical time.
struct ListedProcess {
    std::vector<ClockKind> kinds;
    std::shared_ptr<const ModeGraph> graph;  ///< null if there are too many
    /// If it has failed units, its modes can be listed to any depth (shallow_modes.hpp), and the graph may be such a
    /// part.
    std::optional<Mechanics> system = {};

    [[nodiscard]] const Law& law(std::size_t kind) const { return *kinds[kind].law; }
    [[nodiscard]] bool has_dates() const;
    /// Whether the distributions allow every move that is listed. A clock with a bounded distribution may always expire
    /// before another.
    [[nodiscard]] bool allows_every_move() const;
};

/// Mode k has k failed units, whether or not it can be reached from the start.
ListedProcess listed_plant(const Plant& plant, bool until_failure);

}  // namespace standfast::detail
