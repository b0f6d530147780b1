#include "simulation/estimators/clock_survey.hpp"

#include <algorithm>

namespace standfast::detail {

ClockSurvey::ClockSurvey(const PreparedProcess& prepared) : kinds(prepared.process.kinds.size()) {
    constexpr std::size_t usual_events = 2000;
    constexpr std::size_t most_readings = 1'000'000;
    constexpr std::size_t most_extra_work = 1'000'000;
    constexpr double common = 10;  // drops
    const auto walk = std::make_unique<Walk>(prepared, Seed(0));
    walk->start();
    for (std::size_t kind = 0; kind < kinds.size(); ++kind)
        kinds[kind].runs_at_start = walk->count(kind) > 0 && walk->speed(kind) > 0;

    std::vector<double> times(kinds.size());
    std::vector<double> own_times(kinds.size());
    const std::size_t most_events =
        std::min(usual_events + 4 * prepared.process.first_clocks, most_readings / (kinds.size() + 1));
    double now = 0;
    double all_time = 0;
    double ended = 0;
    std::size_t events = 0;
    for (; events < most_events && walk->next_time() < infinity && walk->extra_work < most_extra_work; ++events) {
        const double span = std::max(walk->next_time() - now, 0.0);
        now += span;
        for (std::size_t kind = 0; kind < kinds.size(); ++kind) {
            const double time = span * static_cast<double>(walk->count(kind));
            times[kind] += time;
            own_times[kind] += time * walk->speed(kind);
            all_time += walk->speed(kind) > 0 ? time : 0;
        }
        walk->step();
        ended += span > 0 ? 1 : 0;
    }
    for (std::size_t kind = 0; kind < kinds.size(); ++kind) {
        if (own_times[kind] > 0) kinds[kind].speed = own_times[kind] / times[kind];
        if (walk->dropped(kind) >= common) kinds[kind].until_dropped = times[kind] / walk->dropped(kind);
        ended += walk->dropped(kind);
    }
    if (all_time > 0 && all_time < infinity) clock_time = all_time / ended;
    if (now > 0 && walk->next_time() < infinity) event_rate = static_cast<double>(events) / now;
}

}  // namespace standfast::detail
