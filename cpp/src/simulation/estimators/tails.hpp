// Allowance for the part of a heavy tail that a sample does not reach.
//
// N draws from a distribution seldom exceed the x at which its survival function is 1 / N, and their sample variance
// says nothing of the tail beyond x. For a lognormal with sigma = 12 that tail holds all of the mean. The distribution
// is known, so the unsampled tail is integrated and added to the interval. A query is refused if that tail would be the
// larger part of the answer.
#pragma once

#include "simulation/subject.hpp"
#include "support/checks.hpp"
#include "system/mechanics.hpp"
#include "system/query.hpp"

namespace standfast::detail {

/// The time Y until the first of `units` identical units fails, or a shock comes.
struct FirstFailure {
    Law law;
    int units = 1;
    double shock_rate = 0;

    /// E max(Y - time, 0)^power / level^units, for a power of 1 or 2, to some tens of per cent at worst. If the
    /// distribution's survival function is `level` at that time, this is a moment of the mean excess.
    [[nodiscard]] double excess(double time, int power = 1, double level = 1) const;
};

/// How much one run adds to a measure's sum if it contains lifetimes longer than any sampled in `runs` runs with
/// `events` events. For `lifetime_std` it is a square; `horizon` is the longest time that counts.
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
