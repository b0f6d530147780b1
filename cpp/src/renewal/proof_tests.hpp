// One unit whose failures stay hidden until a proof test, for any life X and repair Y.
//
// A repair starts at a test, and the next failure comes Z = Y + X later. With tests T apart, the probabilities u that
// each test finds a failure therefore obey a discrete renewal equation with the steps P((k - 1) T < Z <= k T). At a
// time τ after a test, a failure that was found k tests earlier adds
//
//     u · (P(Y > k T + τ) + P(k T < Z <= k T + τ))
//
// to the unavailability: the unit is still in repair, or has failed again unseen. In the long run all u are equal.
#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "numerics/panels/lobatto.hpp"
#include "numerics/panels/running_mean.hpp"
#include "numerics/solution.hpp"
#include "renewal/repair_then_life.hpp"

namespace standfast::detail {

/// A time, or the limit from one side of it. With no side it is just before a test, and just after anything else.
struct Instant {
    double time = 0;
    int side = 0;
    /// If `side` is set: a time in the same interval, which contains no test. Rounding then cannot put the interval's
    /// ends into different test periods.
    double within = time;
};

class TestedUnit {
  public:
    /// For the times up to `horizon`, or for the long run if that is infinite. `first_life` is the residual life at
    /// time 0.
    TestedUnit(const Law& first_life, const Law& life, const Law& repair, double interval, double first,
               double horizon);

    struct State {
        Approximate down;
        double hidden;  ///< the part of it that has failed since the last test, whose slope is the rate of failures
    };
    /// The sums for each test period are cached. Errors are infinite if there is a `limit`.
    [[nodiscard]] std::vector<State> at(std::span<const Instant> instants);

    /// The times after a test at which the curve may have kinks, or changes its scale.
    [[nodiscard]] const std::vector<double>& landmarks() const { return landmarks_; }
    /// The landmarks, and further times between which the long-run unavailability is a polynomial to `rtol`.
    [[nodiscard]] std::vector<double> resolving_edges(double rtol) const;
    /// The long-run failure frequency.
    [[nodiscard]] Approximate frequency() const;
    /// Whether failures are found only at every k-th test after a repair, so that the process is periodic and always
    /// depends on its start.
    [[nodiscard]] bool keeps_step() const { return keeps_step_; }
    [[nodiscard]] const std::string& limit() const { return limit_; }

  private:
    /// Sums of terms as polynomials in τ, and the absolute error of the two together.
    struct Smooth {
        LobattoSeries hidden{};
        LobattoSeries repairing{};
        double error = 0;

        void add(const Smooth& term, double weight);
    };
    /// The data needed to evaluate the curve between two tests.
    struct Period {
        Smooth smooth;
        std::vector<std::size_t> rough_lags;
    };

    void tabulate(std::size_t lags);
    void find_failures(std::size_t tests);
    void find_long_run();
    /// Over one period of the long run: of the unavailability, or of its `hidden` part.
    [[nodiscard]] RunningMean period_mean(bool hidden, double rtol, double floor) const;
    [[nodiscard]] Smooth far_lags() const;
    [[nodiscard]] Period period_after(std::size_t test, bool all_rough) const;
    [[nodiscard]] State state(const Period& period, std::size_t test, double since, Instant instant) const;
    /// P(from < Z <= from + width). Within an integral, the periods share what they have found for a time after a test.
    [[nodiscard]] Approximate cycle_within(std::size_t lag, double from, double width, Instant instant) const;
    [[nodiscard]] bool long_run() const { return found_.empty(); }

    Law first_life_;
    Law life_;
    Law repair_;
    double interval_;
    double first_;
    bool life_has_atoms_ = !life_->atoms().empty();
    bool repair_has_atoms_ = !repair_->atoms().empty();
    bool cycle_has_atoms_ = life_has_atoms_ && repair_has_atoms_;
    /// With fewer point masses, computing a probability of Z is cheaper than looking it up in the cache.
    bool has_many_atoms_ = life_->atoms().size() + repair_->atoms().size() >= 8;
    std::optional<RepairThenLife> cycle_;
    std::vector<std::optional<Smooth>> terms_;  ///< by lag; none where it is not smooth
    std::vector<double> steps_;
    std::vector<double> step_errors_;
    std::vector<Approximate> found_;  ///< u at each test
    Approximate steady_found_{1, 0};
    Smooth far_;                             ///< the lags past `terms_`, in the long run
    std::optional<double> constant_;         ///< the unavailability, where a mean is infinite
    std::map<std::size_t, Period> periods_;  ///< by the test that starts them
    mutable std::vector<std::unordered_map<double, Approximate>> found_within_;  ///< by lag and rounded time
    std::vector<double> landmarks_;
    bool keeps_step_ = false;
    std::string limit_;
};

}  // namespace standfast::detail
