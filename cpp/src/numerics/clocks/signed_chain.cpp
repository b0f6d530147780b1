#include "numerics/clocks/signed_chain.hpp"

#include <algorithm>
#include <utility>

#include "numerics/linear/basis.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

Complex* complex_at(std::span<double> vector, std::size_t offset) {
    return reinterpret_cast<Complex*>(&vector[offset]);
}
const Complex* complex_in(std::span<const double> vector, std::size_t offset) {
    return reinterpret_cast<const Complex*>(&vector[offset]);
}

/// The entries in the flow of expiries along an axis, for a mode of so many states.
std::size_t flow_size(const AgeingAxis& axis, std::size_t states) {
    return states / axis.arrangements->size() * axis.arrangements->fewer_size();
}

/// Appends the weights that give the real part of a complex sum.
void append_real_part(std::vector<double>& weights, const std::vector<Complex>& factors) {
    for (const Complex factor : factors) {
        weights.push_back(factor.real());
        weights.push_back(-factor.imag());
    }
}

}  // namespace

/// The factors were measured on one core at 2 GHz.
double sweep_cost(const ModeGraph& graph, const std::vector<std::size_t>& phases) {
    constexpr double per_state = 22;
    constexpr double per_link = 5;
    constexpr double per_move = 200;
    double cost = 0;
    std::vector<double> links(graph.size());
    for (std::size_t mode = 0; mode < graph.size(); ++mode) {
        const double states = mode_states(graph.modes[mode], phases);
        for (const RunningClocks& running : graph.modes[mode].clocks) {
            const auto clocks = static_cast<double>(running.count);
            const auto order = static_cast<double>(phases[running.kind]);
            if (order > 1) links[mode] += states * clocks * order / (clocks + order - 1);
        }
        cost += per_state * states + per_link * links[mode];
    }
    for (const ListedMode& mode : graph.modes) {
        for (const ClockMove& move : mode.moves) {
            if (move.target < graph.size()) cost += per_move + per_link * links[move.target] / 2;
        }
    }
    return cost;
}

SignedChain::SignedChain(const ModeGraph& graph, std::vector<SignedPhases> phases)
    : graph_(graph), phases_(std::move(phases)), ladders_(phases_.size()) {
    const std::vector<std::size_t> most = most_clocks(graph);
    for (std::size_t kind = 0; kind < phases_.size(); ++kind) {
        if (phases_[kind].size() > 1) ladders_[kind] = Arrangements::ladder(phases_[kind], most[kind]);
    }
    for (const ListedMode& mode : graph.modes) add_mode(mode);
    for (std::size_t mode = 0; mode < modes(); ++mode) add_moves(mode);
}

void SignedChain::add_mode(const ListedMode& listed) {
    Mode mode{std::vector<std::size_t>(phases_.size())};
    std::size_t size = 1;
    for (std::size_t k = listed.clocks.size(); k-- > 0;) {
        const auto [kind, clocks, speed] = listed.clocks[k];
        mode.clocks[kind] = clocks;
        if (ladders_[kind].empty()) {
            mode.decay += speed * static_cast<double>(clocks) * phases_[kind].exits[0];
        } else {
            mode.axes.insert(mode.axes.begin(), {&phases_[kind], &ladders_[kind][clocks], size, 0, speed});
            size *= ladders_[kind][clocks].size();
        }
    }
    for (AgeingAxis& axis : mode.axes) {
        axis.flow = flows_;
        flows_ += flow_size(axis, size);
    }
    groups_.push_back(groups_.back() + 2 * size);
    modes_.push_back(std::move(mode));
}

void SignedChain::add_moves(std::size_t mode) {
    poll_interrupt();
    const Mode& from = modes_[mode];
    const std::size_t size = (groups_[mode + 1] - groups_[mode]) / 2;
    for (const ClockMove& move : graph_.modes[mode].moves) {
        if (move.target >= modes()) continue;
        Outflow outflow{mode, no_kind, {}, size};
        double factor = move.chance;
        if (ladders_[move.expired].empty()) {
            factor *= graph_.modes[mode].speed(move.expired) * static_cast<double>(from.clocks[move.expired]) *
                      phases_[move.expired].exits[0];
        } else {
            const AgeingAxis& axis = *std::ranges::find(from.axes, &phases_[move.expired], &AgeingAxis::phases);
            outflow = {mode, move.expired, axis.flow, flow_size(axis, size)};
        }
        if (move.target <= mode) {
            outflow.returned = return_groups_.back();
            return_groups_.push_back(return_groups_.back() + 2 * outflow.size);
        }
        outflows_.push_back(outflow);
        std::vector<std::size_t> clocks = from.clocks;
        --clocks[move.expired];
        modes_[move.target].inflows.push_back({outflows_.size() - 1, factor, steps(std::move(clocks), move)});
    }
}

/// Clocks are dropped before any are started, and the first axis is raised last, where the runs are widest.
std::vector<SignedChain::Step> SignedChain::steps(std::vector<std::size_t> clocks, const ClockMove& move) const {
    std::vector<Step> all;
    const auto add = [&](std::size_t kind, bool raises) {
        Step step{kind, raises ? ++clocks[kind] : clocks[kind]--, raises, 1, 1};
        for (std::size_t other = 0; other < clocks.size(); ++other) {
            if (other == kind || ladders_[other].empty()) continue;
            (other < kind ? step.blocks : step.width) *= ladders_[other][clocks[other]].size();
        }
        all.push_back(step);
    };
    const std::vector<std::size_t>& wanted = modes_[move.target].clocks;
    std::vector<std::size_t> kept = wanted;
    for (const RunningClocks& fewer : move.kept) kept[fewer.kind] = fewer.count;
    for (std::size_t kind = 0; kind < clocks.size(); ++kind) {
        while (!ladders_[kind].empty() && clocks[kind] > kept[kind]) add(kind, false);
    }
    for (std::size_t kind = clocks.size(); kind-- > 0;) {
        while (!ladders_[kind].empty() && clocks[kind] < wanted[kind]) add(kind, true);
    }
    return all;
}

/// Adds to `into` what the inflow makes of the `size` entries of its outflow.
void SignedChain::pour(const Inflow& inflow, const Complex* from, std::size_t size, Complex* into,
                       std::vector<Complex>& scratch) const {
    if (inflow.steps.empty()) {
        for (std::size_t i = 0; i < size; ++i) into[i] += inflow.factor * from[i];
    }
    std::vector<Complex> held;
    for (const Step& step : inflow.steps) {
        const Arrangements& all = ladders_[step.kind][step.clocks];
        const bool last = &step == &inflow.steps.back();
        const std::size_t made = step.blocks * (step.raises ? all.size() : all.fewer_size()) * step.width;
        if (!last) scratch.assign(made, 0);
        Complex* to = last ? into : scratch.data();
        const double factor = last ? inflow.factor : 1;
        const auto count = static_cast<std::uint32_t>(all.size());
        if (step.raises) {
            const unsigned parts = made < states_for_threads ? 1 : std::min(default_threads(), count);
            const auto raise = [&](std::size_t k) {
                const Range32 range{static_cast<std::uint32_t>(count * k / parts),
                                    static_cast<std::uint32_t>(count * (k + 1) / parts)};
                all.raise(range, phases_[step.kind].start.data(), factor, from, to, step.width, step.blocks);
            };
            if (parts == 1) {
                raise(0);
            } else {
                parallel_for(parts, parts, raise);
            }
        } else {
            all.lower({0, count}, phases_[step.kind].closing.data(), factor / static_cast<double>(step.clocks), from,
                      to, step.width, step.blocks);
        }
        if (!last) std::swap(held, scratch);
        from = held.data();
    }
    if (held.capacity() > scratch.capacity()) scratch = std::move(held);
}

void SignedChain::sweep(double shift, std::span<const double> source, std::span<const double> returns,
                        Sweep& result) const {
    result.times.assign(source.begin(), source.end());
    if (source.empty()) result.times.resize(groups_.back());
    result.flows.assign(flows_, 0);
    result.returns.resize(return_groups_.back());
    const auto made = [&](const Outflow& outflow) -> const Complex* {
        return outflow.flow ? &result.flows[*outflow.flow] : complex_at(result.times, groups_[outflow.mode]);
    };
    for (std::size_t mode = 0; mode < modes(); ++mode) {
        Complex* states = complex_at(result.times, groups_[mode]);
        for (const Inflow& inflow : modes_[mode].inflows) {
            const Outflow& outflow = outflows_[inflow.outflow];
            if (outflow.returned && returns.empty()) continue;
            const Complex* from = outflow.returned ? complex_in(returns, *outflow.returned) : made(outflow);
            pour(inflow, from, outflow.size, states, result.scratch);
        }
        solve_ageing(modes_[mode].axes, shift + modes_[mode].decay, states, result.flows.data());
    }
    for (const Outflow& outflow : outflows_) {
        if (outflow.returned) std::copy_n(made(outflow), outflow.size, complex_at(result.returns, *outflow.returned));
    }
}

std::vector<double> SignedChain::start() const {
    std::vector<double> states(groups_.back());
    std::vector<Complex> scratch;
    const Complex certain = 1;
    for (const ClockMove& first : graph_.starts) {
        if (first.target == modes()) continue;
        pour({0, first.chance, steps(std::vector<std::size_t>(phases_.size()), first)}, &certain, 1,
             complex_at(states, groups_[first.target]), scratch);
    }
    return states;
}

double SignedChain::slowest_time() const {
    double slowest = 0;
    for (const Mode& mode : modes_) {
        for (const AgeingAxis& axis : mode.axes) {
            if (axis.speed == 0) continue;
            for (const Complex pole : axis.phases->poles) slowest = std::max(slowest, -1 / (axis.speed * pole.real()));
        }
    }
    return slowest;
}

std::vector<Complex> SignedChain::weights(const std::vector<std::size_t>& clocks, std::size_t expired) const {
    std::vector<Complex> product{1};
    for (std::size_t kind = 0; kind < clocks.size(); ++kind) {
        if (ladders_[kind].empty()) {
            if (kind != expired) continue;
            for (Complex& weight : product) weight *= static_cast<double>(clocks[kind]) * phases_[kind].exits[0];
            continue;
        }
        const Arrangements& all = ladders_[kind][clocks[kind]];
        std::vector<Complex> own = all.masses();
        for (std::size_t index = 0; kind == expired && index < own.size(); ++index) {
            own[index] = 0;
            for (const auto link : all.links(index)) {
                own[index] += link.count * phases_[kind].exits[link.phase] *
                              ladders_[kind][clocks[kind] - 1].masses()[link.fewer];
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

Observable SignedChain::share(std::size_t first, std::size_t end) const {
    Observable observable{groups_[first], {}};
    observable.weights.reserve(groups_[end] - groups_[first]);
    for (std::size_t mode = first; mode < end; ++mode)
        append_real_part(observable.weights, weights(modes_[mode].clocks));
    return observable;
}

Observable SignedChain::rate_of(std::size_t end, const std::function<double(const ClockMove&)>& weight) const {
    Observable observable{0, std::vector<double>(groups_[end])};
    for (std::size_t mode = 0; mode < end; ++mode) {
        for (const auto& [kind, count, speed] : graph_.modes[mode].clocks) {
            double factor = 0;
            for (const ClockMove& move : graph_.modes[mode].moves) {
                if (move.expired == kind) factor += speed * move.chance * weight(move);
            }
            if (factor == 0) continue;
            std::vector<double> own;
            append_real_part(own, weights(modes_[mode].clocks, kind));
            add_multiple(std::span(observable.weights).subspan(groups_[mode]), factor, own);
        }
    }
    return observable;
}

Observable SignedChain::leaving_rate(std::size_t end) const {
    return rate_of(end, [end](const ClockMove& move) { return move.target >= end ? 1 : 0; });
}

Observable SignedChain::earning_rate() const {
    return rate_of(modes(), [](const ClockMove& move) { return move.earned; });
}

std::vector<double> SignedChain::return_masses() const {
    std::vector<double> masses(return_groups_.back());
    for (const Mode& mode : modes_) {
        for (const Inflow& inflow : mode.inflows) {
            const Outflow& outflow = outflows_[inflow.outflow];
            if (!outflow.returned) continue;
            std::vector<std::size_t> clocks = modes_[outflow.mode].clocks;
            if (outflow.kind != no_kind) --clocks[outflow.kind];
            std::vector<double> own;
            append_real_part(own, weights(clocks));
            add_multiple(std::span(masses).subspan(*outflow.returned), inflow.factor, own);
        }
    }
    return masses;
}

Complex complex_sum(std::span<const double> weights, std::span<const double> vector) {
    Complex sum = 0;
    for (std::size_t i = 0; i < weights.size(); i += 2) {
        sum += times(Complex(weights[i], -weights[i + 1]), Complex(vector[i], vector[i + 1]));
    }
    return sum;
}

}  // namespace standfast::detail
