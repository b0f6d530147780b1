// What a sample has not seen of a heavy tail.
//
// N draws of a law seldom pass the time x at which its survival function is 1 / N, and their scatter says nothing of
// what lies beyond. For a lognormal law of sigma 12 that is all of the mean. The law itself is known, though, so the
// unseen part is integrated and goes into the interval; and a question of which it would be the larger part is refused.
#pragma once

#include "simulation/subject.hpp"
#include "support/checks.hpp"
#include "system/mechanics.hpp"
#include "system/query.hpp"

namespace standfast::detail {

/// The time Y until the first of some units of one law fails, or a shock comes.
struct FirstFailure {
    Law law;
    int units = 1;
    double shock_rate = 0;

    /// E max(Y - time, 0)^power / level^units, for a power of 1 or 2, to some tens of per cent at worst. If the law's
    /// survival function is `level` at that time, this is a moment of the mean excess.
    [[nodiscard]] double excess(double time, int power = 1, double level = 1) const;
};

/// How much one run adds to the sum behind a measure, if it holds lives longer than any that `runs` runs with this many
/// `events` have drawn. For `lifetime_std` it is a square; `horizon` is the longest time that counts.
double unseen_contribution(const Mechanics& mechanics, Measure measure, double runs, double events,
                           double horizon = infinity);

/// Bounds on the bias of a long-run value from the lives and repairs that a simulation does not reach.
struct UnseenBias {
    double relative = 0;
    double share_of_time = 0;
};
/// After the given number of the system's cycles, summed over all paths.
UnseenBias unseen_bias(const Subject& subject, double cycles);

/// Throws if even `most_runs` would leave much of the answer unseen. For the long run, it takes the subject's warm-up
/// into account once that is known.
void refuse_unseen_tails(const Subject& subject, Measure measure, double most_runs);

}  // namespace standfast::detail
