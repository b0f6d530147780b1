// State-space truncation for a process that has too many modes to list. The depth is the greatest number of failed
// units that is kept, and any failure beyond it is undone at once. The levels 0, 1, ... are successively deeper
// truncations. Where units wait for a crew, serving them at random also saves the modes that differ only in their
// order.
#pragma once

#include <map>
#include <memory>
#include <utility>

#include "system/process/mode_lister.hpp"

namespace standfast::detail {

/// The modes of one system for one question, which are listed as they are asked for.
class ShallowModes {
  public:
    ShallowModes(const Mechanics& system, const Query& query);

    /// Level 0 is the least depth at which the failures that it undoes are no likelier than a failure of the system,
    /// or a little deeper if a unit then has to wait for a crew.
    /// Each level follows the one before. Null if the listing would take more work than is `allowed`, which it adds to
    /// `spent`.
    std::shared_ptr<const ModeGraph> graph(std::size_t level, Queueing queueing, double allowed, double& spent);
    /// The ratio of the unit failures that a level undoes while the system is up to the system failures, if all clocks
    /// were exponential. The level has been listed.
    [[nodiscard]] double undone_share(std::size_t level) const { return levels_[level].undone_share; }
    [[nodiscard]] bool is_whole(std::size_t level) const { return levels_[level].is_whole; }
    /// Whether a failed unit has no repair under way at this level, which has been listed.
    [[nodiscard]] bool has_waiting(std::size_t level) const { return levels_[level].has_waiting; }
    /// Whether two units wait for one crew at this level, which has been listed.
    [[nodiscard]] bool has_queue(std::size_t level) const { return levels_[level].has_queue; }
    [[nodiscard]] const std::vector<ClockKind>& kinds() const { return at_random_.kinds; }

  private:
    struct Level {
        int depth;
        std::shared_ptr<const ModeGraph> at_random;
        std::shared_ptr<const ModeGraph> in_order = {};
        double undone_share = 0;
        bool is_whole = true;
        bool has_waiting = false;
        bool has_queue = false;
    };
    [[nodiscard]] Level list(int depth, double allowed, double& spent) const;
    [[nodiscard]] Level first_level(double allowed, double& spent) const;
    [[nodiscard]] int next_depth(const Level& last) const;

    ClockProcess at_random_;
    ClockProcess in_order_;
    bool until_failure_;
    int first_depth_ = 1;
    std::vector<double> typical_rates_;  ///< of each kind
    std::vector<double> first_rates_;    ///< the same up to the first time asked
    std::vector<Level> levels_;
};

}  // namespace standfast::detail
