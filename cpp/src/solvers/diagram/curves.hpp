// A diagram at any instants, from its parts at the same instants.
//
// Its chance of being down rises with every part's, so their errors move it most when all go one way. It fails when a
// part does at a moment when that part is critical.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "solvers/diagram/part_curves.hpp"
#include "system/decision_diagram.hpp"

namespace standfast::detail {

class DiagramCurves {
  public:
    /// For times up to `horizon`. If that is infinite, and outages count, the times are those of a period in the long
    /// run. The arguments must outlive it.
    DiagramCurves(const DiagramParts& parts, double horizon, PartQuestions& questions);

    // Instants ascend.

    /// That it is `down`, or else up; or until its first failure, that it has failed or not.
    [[nodiscard]] Solution chances(std::span<const Instant> instants, bool down);
    /// The chance of no failure so far, if every part whose own is lost in its error is taken as failed.
    [[nodiscard]] Solution reliability_without_lost(std::span<const Instant> instants);
    /// The same if no part of several units ever fails.
    [[nodiscard]] Solution reliability_without_costly(std::span<const Instant> instants);
    /// The failure density, or if outages count, the rate of failures. For that rate before the long run, and with
    /// dates, the instants must be those of whole panels, and only the integral over each is right. It may
    /// count the stops for planned work too.
    [[nodiscard]] Solution rates(std::span<const Instant> instants, bool with_stops = false);

    /// Any function of the parts' chances of being down. It is given the number of the instant, the latest first, and
    /// a reading of each part. It is not asked where one of those is unknown.
    using OfReadings = std::function<Approximate(std::size_t, std::span<const PartCurves::Reading>)>;
    [[nodiscard]] Solution combined(std::span<const Instant> instants, const OfReadings& function);

    /// Says that the reliability will be integrated for this moment of the lifetime. Small values then matter long
    /// after the `likely_life`, and those far before it matter little.
    void take_moment(int power, double likely_life) {
        power_ = power;
        likely_life_ = likely_life;
    }

    [[nodiscard]] PartCurves& of_parts() { return of_parts_; }
    [[nodiscard]] const DiagramParts& parts() const { return parts_; }

  private:
    using Reading = PartCurves::Reading;
    using Readings = PartCurves::Readings;
    using Wanted = PartCurves::Wanted;

    template <class Combine>
    Solution in_batches(std::span<const Instant> instants, Wanted wanted, const Combine& combine);
    Solution chances(std::span<const Instant> instants, Wanted wanted);
    /// Up to the last instant at which the `others` that have been read leave the system any chance to be up.
    Readings read_while_up(std::size_t part, std::span<const Instant> instants, Wanted wanted,
                           const std::vector<Readings>& others);
    /// Sets the probabilities of every part and block, with a given multiple of its error added to each of the two.
    void set_probabilities(const std::vector<Readings>& readings, std::size_t point, Probabilities errors);
    double chance(bool down);
    /// The chance that each part is critical, summed over its uses.
    std::vector<double> critical_parts(bool as_bound);

    const DiagramParts& parts_;
    const DecisionDiagram& decisions_;
    PartQuestions& questions_;
    PartCurves of_parts_;
    int power_ = 0;
    double likely_life_ = 0;
    std::vector<Probabilities> part_probabilities_;
    std::vector<Probabilities> block_probabilities_;
    std::vector<double> scratch_;
};

}  // namespace standfast::detail
