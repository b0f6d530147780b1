// What a sample has not seen of a heavy tail.
//
// N draws of a law seldom pass the time x at which its survival function is 1 / N, and their scatter says nothing of
// what lies beyond. For a lognormal law of sigma 12 that is all of the mean. The law itself is known, though, so the
// unseen part is integrated and goes into the interval; and a question of which it would be the larger part is refused.
#pragma once

#include "simulation/estimators/states.hpp"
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

/// How much one run adds to the sum behind a measure, if it holds lives longer than any that `runs` runs with so many
/// `events` have drawn. For `lifetime_std` it is a square; `horizon` is the longest time that counts.
double unseen_contribution(const Mechanics& mechanics, Measure measure, double runs, double events,
                           double horizon = infinity);

/// The shares of the long run that belong to lives and repairs that a simulation does not reach.
struct UnseenShares {
    double lives = 0;
    double repairs = 0;

    /// After so many of a unit's mean cycles, summed over all paths.
    UnseenShares(const Plant& plant, const States& states, double cycles);

    /// A bound on the relative bias of a long-run value, to first order. Units seem to fail too often by the sum of the
    /// shares, and if it takes k of them to fail the system, its rate of failures goes at most as their rate to the k.
    [[nodiscard]] double relative_bias(const Plant& plant) const;
};

/// A plant that the system is, or has so many copies of among its blocks, and the mean cycle of one of its units.
struct RepairedPlant {
    Plant plant;
    double cycle;
    double copies;
};
std::vector<RepairedPlant> repaired_plants(const Mechanics& mechanics, const States& states);

/// Throws if even `most_runs` would leave much of the answer unseen.
void refuse_unseen_tails(const Mechanics& mechanics, const States& states, Measure measure, double most_runs);

}  // namespace standfast::detail
