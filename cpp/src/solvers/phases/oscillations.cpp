#include "solvers/phases/oscillations.hpp"

#include <algorithm>
#include <cmath>

#include "distributions/traits.hpp"
#include "renewal/oscillation.hpp"
#include "solvers/phases/fit_weighting.hpp"

namespace standfast::detail {
namespace {

/// A crew's oscillation below this amplitude does not count: a random first failure smooths it by ten times and more.
constexpr double faint = 1e-7;
constexpr double sidebands = 2;  ///< the poles at plus and minus a frequency

}  // namespace

Oscillations::Oscillations(const ListedProcess& process, const FailurePaths& paths)
    : failure_rate_(paths.rate(0)), units_(paths.running + paths.failures - 1), crews_(paths.most_repairs) {
    for (std::size_t kind = 0; kind < process.kinds.size(); ++kind) {
        if (paths.kinds[kind].most_clocks > 0 && !exponential_rate(process.law(kind)))
            sources_.push_back({kind, process.law(kind), paths.kinds[kind]});
    }
}

const FrequencyBound& Oscillations::Source::renewal_bound() const {
    return renewals.get([this] { return cycle_bound({law}); });
}

double Oscillations::Source::of_renewals(double time) const {
    return use.fastest * renewal_bound().highest(time * use.slowest);
}

const FrequencyBound& Oscillations::bound_of_crew(const Source& repair) const {
    return repair.crew.get([&] {
        const double rate = failure_rate_ / repair.use.slowest;
        // Under a heavy load a queue builds up, and the crew rests only when every unit of it is back.
        const bool queues = 2 * rate * repair.use.typical > crews_;
        return crew_bound(repair.law, queues ? rate * units_ : rate, rate);
    });
}

double Oscillations::of_crew(const Source& repair, double time) const {
    if (time == infinity) return 0;
    double highest = 0;
    for (const Oscillation oscillation : bound_of_crew(repair).oscillations(time * repair.use.slowest)) {
        if (oscillation.amplitude > faint) highest = std::max(highest, repair.use.fastest * oscillation.frequency);
    }
    return highest;
}

double Oscillations::of_each_law(double time) const {
    double highest = 0;
    for (const Source& source : sources_) highest = std::max(highest, source.of_renewals(time));
    return highest;
}

double Oscillations::of_crews(double time) const {
    double highest = 0;
    for (const Source& source : sources_) {
        if (!source.use.is_failure) highest = std::max(highest, of_crew(source, time));
    }
    return highest;
}

double Oscillations::of_lives(double time) const {
    double highest = 0;
    for (const Source& source : sources_) {
        if (source.use.is_failure) highest = std::max(highest, source.of_renewals(time));
    }
    return highest;
}

double Oscillations::of_curves(double time) const {
    double highest = of_lives(time);
    for (const Source& source : sources_) {
        if (!source.use.is_failure && time > kinks_outlasted * source.use.longest_time())
            highest = std::max(highest, of_crew(source, time));
    }
    return highest;
}

double Oscillations::missed_by(const std::vector<SignedPhases>& phases, double time) const {
    double missed = 0;
    for (const Source& source : sources_) {
        const auto is_fine = [&] { return has_fine_structure(source.law); };
        if (!source.use.is_failure || !source.has_fine_structure.get(is_fine)) continue;
        const double life = source.use.typical;
        for (const Oscillation oscillation :
             source.renewal_bound().oscillations(time > 0 ? std::min(time * source.use.slowest, life) : life)) {
            const Complex s(0, oscillation.frequency);
            const Complex truth = source.law->laplace(s);
            if (std::abs(phases[source.kind].laplace(s) - truth) > std::abs(truth) / 4)
                missed += sidebands * oscillation.amplitude;
        }
    }
    return missed;
}

double Oscillations::left_by_crews(double time, bool is_integrated) const {
    double left = 0;
    for (const Source& source : sources_) {
        if (source.use.is_failure || time <= kinks_outlasted * source.use.longest_time()) continue;
        const double own_time = time * source.use.slowest;
        for (const Oscillation oscillation : bound_of_crew(source).oscillations(own_time)) {
            const double radians = is_integrated ? std::max(oscillation.frequency * own_time, 1.0) : 1;
            if (oscillation.amplitude > faint) left += sidebands * oscillation.amplitude / radians;
        }
    }
    return left;
}

}  // namespace standfast::detail
