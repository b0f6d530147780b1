#include "system/process/clock_process.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>
#include <utility>

#include "renewal/oscillation.hpp"
#include "support/by_kind.hpp"

namespace standfast::detail {

double Clocks::erlang(double /*stages*/) { throw std::logic_error("only a plain simulation can draw for the rules"); }

void Clocks::start_for(std::size_t /*kind*/, double /*duration*/) {
    throw std::logic_error("only a plain simulation takes the rules' own times");
}

void Mode::decide(std::size_t /*outcome*/, Clocks& /*clocks*/) { throw std::logic_error("there is nothing to decide"); }

std::size_t ClockProcess::add(ClockKind kind) {
    kinds.push_back(std::move(kind));
    return kinds.size() - 1;
}

bool ClockProcess::is_declared() const {
    return std::ranges::all_of(kinds, [](const ClockKind& kind) { return kind.law || kind.dates; });
}

bool ClockProcess::has_dates() const {
    return std::ranges::any_of(kinds, [](const ClockKind& kind) { return kind.dates.has_value(); });
}

bool ClockProcess::has(ClockRole role) const { return std::ranges::find(kinds, role, &ClockKind::role) != kinds.end(); }

double typical_time(const ClockKind& kind) {
    return kind.law ? typical_duration(*kind.law) : kind.dates.value().interval / 2;
}

std::vector<RunningClocks> first_clocks(const ClockProcess& process) {
    struct Started final : Clocks {
        void run(std::size_t kind, std::size_t count, double speed) override { all[kind] = {kind, count, speed}; }
        double erlang(double stages) override { return stages; }
        void start_for(std::size_t kind, double /*duration*/) override { run(kind, 1, 1); }

        std::vector<RunningClocks> all;
    } clocks;
    clocks.all.resize(process.kinds.size());
    AnyMode mode = process.mode;
    // A golden-ratio (low-discrepancy) sequence stands in for random numbers.
    double position = 0.5;
    for (mode->start(clocks); !mode->chances.empty(); position = std::fmod(position + std::numbers::phi, 1)) {
        std::size_t outcome = 0;
        for (double sum = mode->chances[0]; sum < position && outcome + 1 < mode->chances.size();)
            sum += mode->chances[++outcome];
        mode->decide(outcome, clocks);
    }
    std::erase_if(clocks.all, [](const RunningClocks& running) { return running.count == 0; });
    return std::move(clocks.all);
}

ClockProcess process_of(const Mechanics& system, const Query& query, Ties ties, Queueing queueing) {
    const Until until = is_until_failure(query) ? query.until : Until::first_outage;
    ClockProcess process;
    process.mode = by_kind(
        system, [&](const Plant& plant) { return add_plant(process, plant); },
        [&](const Pool& pool) { return add_pool(process, pool); },
        [&](const Priority& priority) { return add_priority(process, priority, until); },
        [&](const Diagram& diagram) { return add_diagram(process, diagram, query, ties, queueing); },
        [&](const Net& net) { return add_net(process, net, query, ties); });
    for (const RunningClocks& clocks : first_clocks(process)) process.first_clocks += clocks.count;
    return process;
}

}  // namespace standfast::detail
