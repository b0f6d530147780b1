// A diagram at any instants, from its parts at the same instants.
//
// The system's unavailability increases with every part's, so its error is largest when all the parts' errors have the
// same sign. Its failure rate is the sum over the parts of their failure rate times the probability that they are
// critical (the Birnbaum importance).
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

    /// The probability that the system is down (if `down`) or up. For a lifetime measure, that it has failed or has
    /// survived.
    [[nodiscard]] Solution chances(std::span<const Instant> instants, bool down);
    /// The reliability, with every part whose own reliability cannot be told from 0 (see `is_lost`) taken as failed.
    [[nodiscard]] Solution reliability_without_lost(std::span<const Instant> instants);
    /// The reliability if no costly part (one of several units) ever fails.
    [[nodiscard]] Solution reliability_without_costly(std::span<const Instant> instants);
    /// The failure density, or if outages count, the rate of failures. For that rate before the long run, and with
    /// dates, the instants must be those of whole panels, and only the integral over each is right. It may count the
    /// stops for preventive maintenance too (`with_stops`).
    [[nodiscard]] Solution rates(std::span<const Instant> instants, bool with_stops = false);

    /// Any function of the parts' probabilities of being down. It receives the index of the instant, latest first, and
    /// a reading of each part. It is not called where a reading is unknown.
    using OfReadings = std::function<Approximate(std::size_t, std::span<const PartCurves::Reading>)>;
    [[nodiscard]] Solution combined(std::span<const Instant> instants, const OfReadings& function);

    /// Says that the reliability will be integrated for the lifetime's moment of order `power`. Small values then
    /// matter long after the `likely_life`, and those far before it matter little.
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
    /// Solves `part` only up to the last instant at which the `others`, already read, leave the system a non-negligible
    /// probability of being up.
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
