#include "solvers/phases/oscillations.hpp"

#include <algorithm>
#include <cmath>

#include "distributions/traits.hpp"
#include "renewal/oscillation.hpp"
#include "solvers/phases/emphasis.hpp"

namespace standfast::detail {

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

double Oscillations::of_crew(const Source& repair, double time) const {
    constexpr double faint = 1e-7;  // a random first failure smooths what is left by ten times and more
    if (time == infinity) return 0;
    const FrequencyBound& bound = repair.crew.get([&] {
        const double rate = failure_rate_ / repair.use.slowest;
        // Under a heavy load a queue builds up, and the crew rests only when every unit of it is back.
        const bool queues = 2 * rate * repair.use.typical > crews_;
        return crew_bound(repair.law, queues ? rate * units_ : rate, rate);
    });
    double highest = 0;
    for (const Oscillation oscillation : bound.oscillations(time * repair.use.slowest)) {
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

double Oscillations::of_curves(double time) const {
    double highest = 0;
    for (const Source& source : sources_) {
        if (source.use.is_failure) {
            highest = std::max(highest, source.of_renewals(time));
        } else if (time > kinks_outlasted * source.use.longest_time()) {
            highest = std::max(highest, of_crew(source, time));
        }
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
            constexpr double sidebands = 2;  // the poles at plus and minus its frequency
            if (std::abs(phases[source.kind].laplace(s) - truth) > std::abs(truth) / 4)
                missed += sidebands * oscillation.amplitude;
        }
    }
    return missed;
}

}  // namespace standfast::detail
