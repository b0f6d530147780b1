// How a listed process comes to fail: which of its clocks are failures and which repairs, how many failures it takes,
// and how fast they come. The choice of phases and the rare-event method use this as a heuristic; no result is computed
// from it.
#pragma once

#include <cstddef>
#include <vector>

#include "support/checks.hpp"
#include "system/process/mode_lister.hpp"

namespace standfast::detail {

struct FailurePaths {
    explicit FailurePaths(const ListedProcess& process);

    struct Kind {
        /// Any other kind counts as a repair. A net's transition is a failure if it has no point masses and runs from
        /// the start, or brings a down mode nearer, or is as slow as one that does.
        bool is_failure = false;
        bool leads_to_failure = false;  ///< whether its expiry can bring a down mode nearer
        bool runs_at_start = false;
        std::size_t most_clocks = 0;
        double typical = 1;  ///< of its distribution
        double slowest = 1;  ///< this and the next are of its positive speeds
        double fastest = 1;
        /// A time by which, in every mode where this clock runs, another has very probably expired and cancelled it.
        double cut_off = infinity;

        [[nodiscard]] double shortest_time() const { return typical / fastest; }
        [[nodiscard]] double longest_time() const { return typical / slowest; }
    };

    /// A new clock of a failure kind that starts beside a repair, as a spare's life does. The system may also go on
    /// towards failure by other clocks at `other_rate`, or at once with `other_chance`.
    struct Spare {
        std::size_t life;
        std::size_t repair;
        double other_rate;
        double other_chance;
    };

    std::vector<Kind> kinds;
    std::vector<Spare> spares;
    std::vector<std::size_t> distances;  ///< see `moves_to_failure`

    /// The up modes of a path to failure, from the likeliest start. It is the one with the fewest moves, unless a
    /// single kind of clock can take more to get there, as where a shock would cut that path short.
    std::vector<std::size_t> path;
    int failures = 1;           ///< on that path
    int running = 1;            ///< the clocks at its start, of the kinds that fail on it
    std::vector<double> rates;  ///< of all failures, after 0, 1, ... of those on the path; by the typical times
    int repairs_on_path = 0;    ///< the most at once, until the system is down
    int most_repairs = 0;       ///< in any mode

    [[nodiscard]] double rate(std::size_t after) const { return rates[std::min(after, rates.size() - 1)]; }
};

}  // namespace standfast::detail
