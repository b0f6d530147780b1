#include "numerics/clocks/signed_chain.hpp"

#include <algorithm>
#include <utility>

#include "numerics/linear/basis.hpp"

namespace standfast::detail {
namespace {

Complex* complex_at(std::span<double> vector, std::size_t offset) {
    return reinterpret_cast<Complex*>(&vector[offset]);
}
const Complex* complex_in(std::span<const double> vector, std::size_t offset) {
    return reinterpret_cast<const Complex*>(&vector[offset]);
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
    : graph_(graph), layout_(graph, std::move(phases), 1), inflows_(graph.size()) {
    for (const std::size_t offset : layout_.offsets) groups_.push_back(2 * offset);
    for (const ChainLayout::Move& move : layout_.moves) {
        const bool returns = move.listed->target <= move.source;
        inflows_[move.listed->target].push_back({&move, returns ? std::optional(return_groups_.back()) : std::nullopt});
        if (!returns) continue;
        returning_.push_back(&move);
        return_groups_.push_back(return_groups_.back() + 2 * move.size);
    }
}

void SignedChain::sweep(double shift, std::span<const double> source, std::span<const double> returns,
                        Sweep& result) const {
    result.times.assign(source.begin(), source.end());
    if (source.empty()) result.times.resize(groups_.back());
    result.flows.assign(layout_.flows, 0);
    result.returns.resize(return_groups_.back());
    const auto made = [&](const ChainLayout::Move& move) -> const Complex* {
        return move.flow ? &result.flows[*move.flow] : complex_at(result.times, groups_[move.source]);
    };
    for (std::size_t mode = 0; mode < modes(); ++mode) {
        Complex* states = complex_at(result.times, groups_[mode]);
        for (const auto& [move, returned] : inflows_[mode]) {
            if (returned && returns.empty()) continue;
            const Complex* from = returned ? complex_in(returns, *returned) : made(*move);
            layout_.pour(move->steps, move->factor, from, move->size, states, result.scratch);
        }
        solve_ageing(layout_.modes[mode].axes, shift + layout_.modes[mode].decay, {}, states, result.flows.data());
    }
    for (std::size_t k = 0; k < returning_.size(); ++k)
        std::copy_n(made(*returning_[k]), returning_[k]->size, complex_at(result.returns, return_groups_[k]));
}

std::vector<double> SignedChain::start() const {
    std::vector<double> states(groups_.back());
    const Complex certain = 1;
    layout_.start(&certain, reinterpret_cast<Complex*>(states.data()));
    return states;
}

Observable SignedChain::share(std::size_t first, std::size_t end) const {
    Observable observable{groups_[first], {}};
    observable.weights.reserve(groups_[end] - groups_[first]);
    for (std::size_t mode = first; mode < end; ++mode)
        append_real_part(observable.weights, layout_.weights(layout_.modes[mode].clocks));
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
            append_real_part(own, layout_.weights(layout_.modes[mode].clocks, kind));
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
    for (std::size_t k = 0; k < returning_.size(); ++k) {
        const ChainLayout::Move& move = *returning_[k];
        std::vector<std::size_t> clocks = layout_.modes[move.source].clocks;
        if (move.flow) --clocks[move.listed->expired];
        std::vector<double> own;
        append_real_part(own, layout_.weights(clocks));
        add_multiple(std::span(masses).subspan(return_groups_[k]), move.factor, own);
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
