#include "numerics/clocks/chain_layout.hpp"

#include <algorithm>
#include <utility>

#include "numerics/clocks/complex_vectors.hpp"
#include "numerics/linear/basis.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

/// The entries in the flow of expiries along an axis, for a mode with the given number of states.
std::size_t flow_size(const AgeingAxis& axis, std::size_t states) {
    return states / axis.arrangements->size() * axis.arrangements->fewer_size();
}

}  // namespace

ChainLayout::ChainLayout(const ModeGraph& listed, std::vector<SignedPhases> laws, std::size_t run_length)
    : graph(listed), phases(std::move(laws)), run(run_length), arrangements_(phases.size()) {
    const std::vector<std::size_t> most = most_clocks(graph);
    for (std::size_t kind = 0; kind < phases.size(); ++kind) {
        if (phases[kind].size() > 1) arrangements_[kind] = Arrangements::tables_up_to(phases[kind], most[kind]);
    }
    for (const ListedMode& mode : graph.modes) add_mode(mode);
    for (std::size_t mode = 0; mode < modes.size(); ++mode) add_moves(mode);
}

void ChainLayout::add_mode(const ListedMode& listed) {
    Mode mode{std::vector<std::size_t>(phases.size())};
    std::size_t size = run;
    for (std::size_t k = listed.clocks.size(); k-- > 0;) {
        const auto [kind, clocks, speed] = listed.clocks[k];
        mode.clocks[kind] = clocks;
        if (phases[kind].size() == 1) mode.decay += speed * static_cast<double>(clocks) * phases[kind].exits[0];
        if (arrangements_[kind].empty()) continue;
        mode.axes.insert(mode.axes.begin(), {&phases[kind], &arrangements_[kind][clocks], size, 0, speed});
        size *= arrangements_[kind][clocks].size();
    }
    for (AgeingAxis& axis : mode.axes) {
        axis.flow = flows;
        flows += flow_size(axis, size);
    }
    offsets.push_back(offsets.back() + size);
    modes.push_back(std::move(mode));
}

void ChainLayout::add_moves(std::size_t mode) {
    poll_interrupt();
    const Mode& from = modes[mode];
    for (const ClockMove& listed : graph.modes[mode].moves) {
        if (listed.target >= modes.size()) continue;
        const std::size_t kind = listed.expired;
        std::vector<std::size_t> clocks = from.clocks;
        --clocks[kind];
        Move& move = moves.emplace_back(
            Move{mode, &listed, listed.chance, {}, size_of(mode), steps_of(std::move(clocks), listed)});
        if (phases[kind].size() == 1) {
            move.factor *=
                graph.modes[mode].speed(kind) * static_cast<double>(from.clocks[kind]) * phases[kind].exits[0];
        } else if (phases[kind].size() > 1) {
            const AgeingAxis& axis = *std::ranges::find(from.axes, &phases[kind], &AgeingAxis::phases);
            move.flow = axis.flow;
            move.size = flow_size(axis, move.size);
        }
    }
}

/// Clocks are dropped before any are started, and the first axis is raised last, where the runs are widest.
std::vector<ChainLayout::Step> ChainLayout::steps_of(std::vector<std::size_t> clocks, const ClockMove& move) const {
    std::vector<Step> all;
    const auto add = [&](std::size_t kind, bool raises) {
        Step step{kind, raises ? ++clocks[kind] : clocks[kind]--, raises, 1, run};
        for (std::size_t other = 0; other < clocks.size(); ++other) {
            if (other == kind || arrangements_[other].empty()) continue;
            (other < kind ? step.blocks : step.width) *= arrangements_[other][clocks[other]].size();
        }
        all.push_back(step);
    };
    const std::vector<std::size_t>& wanted = modes[move.target].clocks;
    std::vector<std::size_t> kept = wanted;
    for (const RunningClocks& fewer : move.kept) kept[fewer.kind] = fewer.count;
    for (std::size_t kind = 0; kind < clocks.size(); ++kind) {
        while (!arrangements_[kind].empty() && clocks[kind] > kept[kind]) add(kind, false);
    }
    for (std::size_t kind = clocks.size(); kind-- > 0;) {
        while (!arrangements_[kind].empty() && clocks[kind] < wanted[kind]) add(kind, true);
    }
    return all;
}

void ChainLayout::pour(std::span<const Step> steps, double factor, const Complex* from, std::size_t size, Complex* into,
                       std::vector<Complex>& scratch) const {
    if (steps.empty()) return add_multiple({parts_of(into), 2 * size}, factor, {parts_of(from), 2 * size});
    std::vector<Complex> held;
    for (const Step& step : steps) {
        const Arrangements& all = arrangements_[step.kind][step.clocks];
        const bool last = &step == &steps.back();
        const std::size_t made = step.blocks * (step.raises ? all.size() : all.fewer_size()) * step.width;
        if (!last) scratch.assign(made, 0);
        Complex* to = last ? into : scratch.data();
        const double scale = last ? factor : 1;
        const auto count = static_cast<std::uint32_t>(all.size());
        if (step.raises) {
            const unsigned parts = made < states_for_threads ? 1 : std::min(default_threads(), count);
            const auto raise = [&](std::size_t k) {
                const Range32 range{static_cast<std::uint32_t>(count * k / parts),
                                    static_cast<std::uint32_t>(count * (k + 1) / parts)};
                all.raise(range, phases[step.kind].start.data(), scale, from, to, step.width, step.blocks);
            };
            if (parts == 1) {
                raise(0);
            } else {
                parallel_for(parts, parts, raise);
            }
        } else {
            all.lower({0, count}, phases[step.kind].closing.data(), scale / static_cast<double>(step.clocks), from, to,
                      step.width, step.blocks);
        }
        if (!last) std::swap(held, scratch);
        from = held.data();
    }
    if (held.capacity() > scratch.capacity()) scratch = std::move(held);
}

void ChainLayout::start(const Complex* first_run, Complex* states) const {
    std::vector<Complex> scratch;
    for (const ClockMove& first : graph.starts) {
        if (first.target == modes.size()) continue;
        pour(steps_of(std::vector<std::size_t>(phases.size()), first), first.chance, first_run, run,
             states + offsets[first.target], scratch);
    }
}

double ChainLayout::slowest_time() const {
    double slowest = 0;
    for (const Mode& mode : modes) {
        for (const AgeingAxis& axis : mode.axes) {
            if (axis.speed == 0) continue;
            for (const Complex pole : axis.phases->poles) slowest = std::max(slowest, -1 / (axis.speed * pole.real()));
        }
    }
    return slowest;
}

std::vector<Complex> ChainLayout::weights(const std::vector<std::size_t>& clocks, std::size_t expired) const {
    std::vector<Complex> product{1};
    for (std::size_t kind = 0; kind < clocks.size(); ++kind) {
        if (arrangements_[kind].empty()) {
            if (kind != expired) continue;
            for (Complex& weight : product) weight *= static_cast<double>(clocks[kind]) * phases[kind].exits[0];
            continue;
        }
        const Arrangements& all = arrangements_[kind][clocks[kind]];
        std::vector<Complex> own = all.masses();
        for (std::size_t index = 0; kind == expired && index < own.size(); ++index) {
            own[index] = 0;
            for (const auto link : all.links(index)) {
                own[index] += link.count * phases[kind].exits[link.phase] *
                              arrangements_[kind][clocks[kind] - 1].masses()[link.fewer];
            }
        }
        std::vector<Complex> wider(product.size() * own.size());
        for (std::size_t i = 0; i < product.size(); ++i) {
            for (std::size_t j = 0; j < own.size(); ++j) wider[i * own.size() + j] = times(product[i], own[j]);
        }
        product = std::move(wider);
    }
    return product;
}

}  // namespace standfast::detail
