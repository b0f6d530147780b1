// The frequencies at which a renewal process may still oscillate at a time, from the transform φ of one cycle.
//
// An inversion estimates its error from the band of frequencies that its last terms cover. An oscillation above that
// band goes undetected if the terms in the band itself are small.
//
// The process's transforms have poles where φ = 1. Near a frequency ω such a pole's term decays as |φ(iω)|^(t / τ),
// where τ is the slope of the phase of φ there (the group delay). Two kinds of pole can go undetected, or "hide":
//
// - The first three harmonics of the cycle, as they are further apart than the band is wide. Later ones are not.
// - Revivals, where |φ| rises above all its values in the band below. They come from discrete distributions or narrow
//   peaks: lives in whole days bring |φ| back to 1 at each multiple of 2π a day. If another distribution in the cycle
//   makes the revival low, it lasts far longer than τ suggests: the histories with a few long cycles are damped by |φ|
//   least often.
//
// That a lower peak is covered by the error of the band below it is a rule of thumb: that band's poles may lie off its
// peaks, and fade far sooner. So where a smooth distribution in the cycle damps the peaks above some frequency, the
// series extends to the last peak if that takes at most `Inversion::max_terms` terms.
#pragma once

#include <cstddef>
#include <functional>
#include <limits>
#include <vector>

#include "numerics/complex.hpp"

namespace standfast::detail {

/// An oscillation whose amplitude falls by less than this fraction per cycle is treated as undamped, by solvers and the
/// simulator alike.
inline constexpr double lasting_loss = 1e-12;

/// An oscillation at one time. A train of pulses has the amplitude 1 at each of its harmonics.
struct Oscillation {
    double frequency;  ///< angular
    double amplitude;
};

/// An oscillation caused by point masses or narrow peaks.
struct Revival {
    double frequency;
    double loss;  ///< the fraction of the amplitude lost per cycle, in the long run
};

/// What a search for revivals must know of the distributions that can cause them.
struct FineStructure {
    double deviation = 0;    ///< standard deviation of their sum, which sets the width of |φ|'s peaks; 0 if none
    double search_from = 0;  ///< a frequency up to which to search even where |φ| is faint
    double search_to = std::numeric_limits<double>::infinity();  ///< and one beyond which |φ| only repeats itself
    std::vector<double> periods = {};                            ///< of the lattices that point masses or kinks lie on
    std::size_t atoms = 0;
    bool smoothed = false;  ///< whether some distribution in the cycle is continuous, so that the peaks decay with ω
    /// log E exp(rate (X - E X)) for their sum X.
    std::function<double(double rate)> centred_cumulant = {};
};

class FrequencyBound {
  public:
    /// For a function that does not oscillate.
    FrequencyBound() = default;
    /// `typical` is a cycle's median length, roughly. Without fine structure it takes some tens of values of φ.
    FrequencyBound(const std::function<Complex(Complex)>& cycle_transform, double typical, const FineStructure& fine);

    /// The oscillations that could hide at this time.
    [[nodiscard]] std::vector<Oscillation> oscillations(double time) const;
    /// The highest of their frequencies, or 0.
    [[nodiscard]] double highest(double time) const;
    /// Whether no oscillation can hide from this time on.
    [[nodiscard]] bool silent_from(double time) const;
    /// The highest frequency of any peak of smoothed fine structure that has not faded by this time, or 0.
    [[nodiscard]] double bandwidth(double time) const;

    /// Adds the oscillations of another cycle of the same system.
    void add(const FrequencyBound& other);
    /// For a system whose cycles are known to have drifted out of phase by this time.
    void end_at(double time);
    /// For a function that sees the cycles only through an average over about this time.
    void smooth_over(double time);

    /// The least width of a pulse of the function. Relative to the function's mean, the size of an oscillation is about
    /// its period over this width: larger for narrow pulses, and smaller for wide ones, which overlap.
    double pulse_width = std::numeric_limits<double>::infinity();

  private:
    struct Pole {
        double frequency;
        double decay;  ///< a rate
        double height = 1;
        double from = 0;  ///< the time from which it can hide; infinite if it counts only for the bandwidth
        double until = std::numeric_limits<double>::infinity();

        [[nodiscard]] double amplitude(double time) const;
    };
    void add_harmonics(const std::function<Complex(Complex)>& cycle_transform, double typical);
    void add_revivals(const std::function<Complex(Complex)>& cycle_transform, double typical,
                      const FineStructure& fine);

    std::vector<Pole> poles_;
    std::vector<Revival> revivals_;
};

}  // namespace standfast::detail
