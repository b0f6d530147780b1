#include "numerics/laplace/frequency_bound.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <numbers>
#include <utility>

#include "support/checks.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

using std::numbers::pi;
using CycleTransform = std::function<Complex(Complex)>;

/// Amplitudes under this are below any tolerance that an inversion reaches.
constexpr double faded = 1e-11;
/// The ratio of the frequencies between which two tapered sums differ: see `tapered_sums`.
constexpr double band_ratio = 1.4;
/// An oscillation that is less than `hiding_contrast` times as strong as the band below it is covered by that band's
/// error.
constexpr double hiding_contrast = 4;
/// Where |φ| stays under this for a whole band, the damping by a smooth distribution in the cycle dominates, and the
/// search ends.
constexpr double faint_modulus = 0.02;
/// The peaks of |φ| of irregularly spaced point masses grow like the square root of the log of the range searched. A
/// peak `unsearched_gain` times the highest of the last band stands for those beyond a search that was cut short. The
/// factor is empirical.
constexpr double unsearched_gain = 1.5;
/// The oscillation of a lower peak fades within a few dozen cycles, too soon for its phase to matter.
constexpr double lasting_modulus = 0.5;

struct Peak {
    double frequency;
    double modulus;
    double delay = 0;  ///< the slope of the phase
    /// The share of its oscillation that outlasts a cycle, in the long run. Cycles add up in step only where the phase
    /// of φ is 0, which may be on the flank of the peak.
    double lasting = modulus;
};

/// The maximum of |φ| within a `step` of a sample, by parabolas through ever closer points.
Peak refined_peak(const CycleTransform& transform, double frequency, double step, double typical) {
    const auto power = [&](double at) { return std::norm(transform({0, at})); };
    for (int round = 0; round < 3; ++round, step /= 8) {
        const double below = power(frequency - step);
        const double above = power(frequency + step);
        const double curvature = 2 * power(frequency) - below - above;
        if (curvature > 0) frequency += step * std::clamp((above - below) / (2 * curvature), -1.0, 1.0);
    }
    const double nudge = std::min(step, 0.1 / typical);  // so that the phase does not wrap
    const Complex value = transform({0, frequency});
    Peak peak{frequency, std::abs(value), std::abs(std::arg(value / transform({0, frequency + nudge}))) / nudge};
    if (peak.modulus > lasting_modulus && peak.delay > 0) {
        peak.lasting = std::min(peak.modulus, std::abs(transform({0, frequency + std::arg(value) / peak.delay})));
    }
    return peak;
}

/// The distance of a revival's pole from the imaginary axis: the rate at which |φ(iω - rate)| has grown to 1. Its
/// logarithm is convex, with the slope `delay` at 0, so the tangent gives only an upper bound. The result errs low,
/// except for a faint peak. That is gone within a few cycles, and the tangent held for those against direct sums.
double decay_of(const Peak& peak, const FineStructure& fine) {
    constexpr int halvings = 12;
    const double loss = std::max(0.0, -std::log(peak.modulus));
    double rate = 0;
    double step = loss / peak.delay;
    if (peak.modulus < faint_modulus) return step;
    for (int k = 0; k < halvings; ++k) {
        step /= 2;
        if ((rate + step) * peak.delay + fine.centred_cumulant(rate + step) <= loss) rate += step;
    }
    return rate;
}

/// Peaks whose frequencies are within `band_ratio` of each other.
struct Band {
    double from;
    double to;
    Peak highest;
};

void add_to_bands(const Peak& peak, std::vector<Band>& bands) {
    if (bands.empty() || peak.frequency > band_ratio * bands.back().from) bands.push_back({peak.frequency, 0, peak});
    bands.back().to = peak.frequency;
    if (peak.modulus > bands.back().highest.modulus) bands.back().highest = peak;
}

/// The greatest height in the band below a frequency. The frequencies must come in ascending order.
class BandMaximum {
  public:
    double below(double frequency) {
        while (!entries_.empty() && entries_.front().frequency * band_ratio < frequency) entries_.pop_front();
        return entries_.empty() ? 0 : entries_.front().height;
    }
    void add(double frequency, double height) {
        while (!entries_.empty() && entries_.back().height <= height) entries_.pop_back();
        entries_.push_back({frequency, height});
    }

  private:
    struct Entry {
        double frequency;
        double height;
    };
    std::deque<Entry> entries_;  ///< descending in height
};

}  // namespace

FrequencyBound::FrequencyBound(const CycleTransform& cycle_transform, double typical, const FineStructure& fine) {
    add_harmonics(cycle_transform, typical);
    if (fine.deviation > 0) add_revivals(cycle_transform, typical, fine);
}

/// Tracks the phase through three turns and a quarter, by about a radian a step. Unlike a rule from the mean and the
/// variance, this also finds the harmonics of a distribution with a narrow peak and a heavy tail.
void FrequencyBound::add_harmonics(const CycleTransform& cycle_transform, double typical) {
    double frequency = 0.5 / typical;
    Complex value = cycle_transform({0, frequency});
    double phase = -std::arg(value);
    double step = frequency;
    for (int k = 0; k < 200 && phase < 6.5 * pi && std::abs(value) > std::sqrt(faded) / 3; ++k) {
        const Complex next = cycle_transform({0, frequency + step});
        // Passing close to a zero of φ turns the phase by half a circle, either way.
        const double turn = std::abs(std::arg(value / next));
        const double decay = -std::log(std::max(std::abs(value), std::abs(next))) * step / turn;
        frequency += step;
        phase += turn;
        value = next;
        if (phase > 1.5 * pi) poles_.push_back({frequency, std::max(0.0, decay)});
        step = std::min({frequency, 2 * step, step / std::max(turn, 0.1)});
    }
}

/// The second derivative of |φ|² is at most twice the variance, so steps of half the inverse deviation miss no peak.
void FrequencyBound::add_revivals(const CycleTransform& cycle_transform, double typical, const FineStructure& fine) {
    // The time from which an oscillation is so much stronger than the band below it that it could hide.
    const auto hides_from = [](double modulus, double band, double delay) {
        if (!(modulus > band)) return infinity;
        const double cycles = band > 0 ? std::log(hiding_contrast) / std::log(modulus / band) : 0;
        return cycles > 1 ? cycles * delay : 0;
    };
    // A peak can stand out from those below it by its modulus, or in the long run by its `lasting` share. The highest
    // rival need not be the same peak in both, so each has a maximum of its own.
    BandMaximum modulus_band;
    BandMaximum lasting_band;
    const auto consider = [&](const Peak& peak, double band) {
        if (!(peak.modulus > faded && peak.delay > 0)) return;
        if (peak.lasting > lasting_modulus) revivals_.push_back({peak.frequency, -std::log(peak.lasting)});
        double from = hides_from(peak.modulus, band, peak.delay);
        if (peak.lasting > lasting_modulus && band > lasting_modulus)
            from = std::min(from, hides_from(peak.lasting, lasting_band.below(peak.frequency), peak.delay));
        if (from < infinity) poles_.push_back({peak.frequency, decay_of(peak, fine), 1, from});
    };
    const double step = 0.5 / fine.deviation;
    constexpr std::size_t fewest_steps = 32;
    const std::size_t most_steps = std::max<std::size_t>(1024, (1U << 20U) / (64 + fine.atoms));  // some tens of ms
    Peak best{0, 0};
    double frequency = 0;
    double before = 1;
    double modulus = std::abs(cycle_transform({0, step}));
    double most_lasting = 0;
    std::vector<Band> bands;
    bool faint = false;
    // Where the modulus only repeats itself the phase need not, so a later peak may still outlast all those so far.
    const auto goes_on = [&] {
        if (faint) return false;
        if (fine.smoothed || frequency < fine.search_to) return true;
        return modulus_band.below(frequency) > lasting_modulus && most_lasting < 1 - lasting_loss;
    };
    for (std::size_t k = 1; k < most_steps && goes_on(); ++k) {
        poll_interrupt();
        frequency = static_cast<double>(k) * step;
        const double after = std::abs(cycle_transform({0, frequency + step}));
        const double rival = modulus_band.below(frequency);
        if (modulus > before && modulus >= after) {
            // A sample is at most 3% below its peak.
            const Peak peak = modulus > std::min(0.9 * rival, lasting_modulus) && modulus > faded
                                  ? refined_peak(cycle_transform, frequency, step, typical)
                                  : Peak{frequency, modulus};
            consider(peak, rival);
            modulus_band.add(peak.frequency, peak.modulus);
            lasting_band.add(peak.frequency, peak.lasting);
            if (peak.modulus > best.modulus) best = peak;
            most_lasting = std::max(most_lasting, peak.lasting);
            if (fine.smoothed && peak.modulus > faint_modulus) add_to_bands(peak, bands);
        }
        faint = k >= fewest_steps && frequency > fine.search_from && std::max(rival, modulus) < faint_modulus;
        before = std::exchange(modulus, after);
    }
    const double last_band = modulus_band.below(frequency);
    for (const Band& band : bands) {
        const Peak peak = refined_peak(cycle_transform, band.highest.frequency, step, typical);
        if (peak.delay > 0) poles_.push_back({band.to, decay_of(peak, fine), 1, infinity});
    }
    if (!faint && frequency < fine.search_to)
        consider({frequency, std::min(1.0, unsearched_gain * last_band), best.delay}, last_band);
    for (const double period : fine.periods) {
        for (const double harmonic : {1.0, 2.0, 3.0}) {
            const double at = harmonic * 2 * pi / period;
            if (at > frequency) consider(refined_peak(cycle_transform, at, step / 8, typical), last_band);
        }
    }
}

double FrequencyBound::Pole::amplitude(double time) const {
    return time > until ? 0 : height * std::exp(-decay * time);
}

std::vector<Oscillation> FrequencyBound::oscillations(double time) const {
    std::vector<Oscillation> found;
    for (const Pole& pole : poles_) {
        if (time < pole.from || pole.decay * time > -std::log(faded)) continue;
        if (const double amplitude = pole.amplitude(time); amplitude > faded)
            found.push_back({pole.frequency, amplitude});
    }
    return found;
}

double FrequencyBound::highest(double time) const {
    double frequency = 0;
    for (const Oscillation oscillation : oscillations(time)) frequency = std::max(frequency, oscillation.frequency);
    return frequency;
}

double FrequencyBound::bandwidth(double time) const {
    double frequency = 0;
    for (const Pole& pole : poles_) {
        if (pole.from == infinity && pole.amplitude(time) > faded) frequency = std::max(frequency, pole.frequency);
    }
    return frequency;
}

bool FrequencyBound::silent_from(double time) const {
    return std::ranges::none_of(poles_, [=](const Pole& pole) {
        return pole.from < infinity && pole.amplitude(std::max(time, pole.from)) > faded;
    });
}

void FrequencyBound::add(const FrequencyBound& other) {
    poles_.insert(poles_.end(), other.poles_.begin(), other.poles_.end());
    revivals_.insert(revivals_.end(), other.revivals_.begin(), other.revivals_.end());
    pulse_width = std::min(pulse_width, other.pulse_width);
}

void FrequencyBound::end_at(double time) {
    for (Pole& pole : poles_) pole.until = std::min(pole.until, time);
}

void FrequencyBound::smooth_over(double time) {
    for (Pole& pole : poles_) pole.height *= std::min(1.0, 2 * pi / (pole.frequency * time));
    pulse_width = std::max(pulse_width, time);
}

}  // namespace standfast::detail
