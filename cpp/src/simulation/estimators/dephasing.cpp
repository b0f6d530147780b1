// An oscillation of one unit's state fades at some rate, and its share in the overlap of two units at twice that.
#include "simulation/estimators/dephasing.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "distributions/traits.hpp"
#include "renewal/oscillation.hpp"

namespace standfast::detail {
namespace {

using std::numbers::pi;

/// An oscillation with less than this share in the overlap is under a third of the default tolerance.
constexpr double negligible_overlap = 3e-4;

double time_to_fade(double cycle, double loss) { return loss > lasting_loss ? cycle / (2 * loss) : 0; }

/// The chances that a cycle takes 1, 2, ... tests, less those before `first`. The repair is taken at its quantiles, in
/// octaves of either tail; that understates the scatter, and so errs towards a longer warm-up.
std::vector<double> tests_in_cycle(const Law& life, const Law& repair, double interval, double first, double last) {
    constexpr int octaves = 20;
    std::vector<double> chances(static_cast<std::size_t>(last - first) + 1);
    for (int octave = 2; octave <= octaves; ++octave) {
        const double level = std::ldexp(1.0, -octave);
        for (const double time : {repair->ppf(2 * level), repair->isf(2 * level)}) {
            double before = 1;
            for (std::size_t k = 0; k < chances.size(); ++k) {
                const double after = life->sf((first + static_cast<double>(k)) * interval - time);
                chances[k] += (octave < octaves ? level : 2 * level) * (before - after);
                before = after;
            }
        }
    }
    return chances;
}

}  // namespace

double dephasing_time(const Law& life, const Law& repair) {
    const double cycle = life->mean() + repair->mean();
    // A law with a density makes every oscillation fade at last, even if the loss is too small to be measured.
    const double least_loss = is_discrete(life) && is_discrete(repair) ? 0 : 2 * lasting_loss;
    const auto fading = [&](double loss) { return time_to_fade(cycle, std::max(loss, least_loss)); };
    // A random walk with steps of variance v loses 2π² v / p² of its first harmonic, of period p, in each step.
    double slowest = fading(2 * pi * pi * (life->var() + repair->var()) / (cycle * cycle));
    if (repair->mean() == 0 || !has_fine_structure(life)) return slowest;
    // Lives on a grid keep the failures on it until the repairs have moved the units apart within one spacing.
    const FrequencyBound bound = cycle_bound({life, repair});
    for (const auto [frequency, loss] : bound.revivals()) {
        const double overlap = 2 * std::norm(repair->sf_laplace({0, frequency}) / repair->mean());
        if (overlap > negligible_overlap) slowest = std::max(slowest, fading(loss));
    }
    return slowest;
}

double dephasing_time(const Law& life, const Law& repair, double test_interval) {
    constexpr double most_tests = 2000;  // a cycle that ranges over more is hardly changed by the rounding
    constexpr double most_strides = 64;
    const double untested = dephasing_time(life, repair);
    const double mean = life->mean();
    if (life->var() > mean * mean / 4 && !has_fine_structure(life)) return untested;
    const double first = std::max(1.0, std::floor(life->ppf(lasting_loss) / test_interval));
    const double last = std::ceil((life->isf(lasting_loss) + repair->isf(1e-6)) / test_interval) + 1;
    if (!(last - first < most_tests)) return untested;

    const std::vector<double> chances = tests_in_cycle(life, repair, test_interval, first, last);
    const double usual = first + static_cast<double>(std::ranges::max_element(chances) - chances.begin());
    // Cycles that are nearly always multiples of a stride keep the unit in step with every so many tests.
    const auto in_step = [&](double stride) {
        double loss = 0;
        for (std::size_t k = 0; k < chances.size(); ++k) {
            loss +=
                chances[k] * 2 * std::pow(std::sin(pi * std::fmod(first + static_cast<double>(k), stride) / stride), 2);
        }
        return time_to_fade(usual * test_interval, loss);
    };
    double slowest = in_step(usual);
    for (double stride = 2; stride < std::min(usual, most_strides); ++stride)
        slowest = std::max(slowest, in_step(stride));
    return slowest;
}

}  // namespace standfast::detail
