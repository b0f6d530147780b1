#include "numerics/clocks/deviation_chain.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/clocks/complex_vectors.hpp"
#include "numerics/linear/basis.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

std::vector<std::size_t> orders_of(const std::vector<SignedPhases>& phases) {
    std::vector<std::size_t> orders;
    orders.reserve(phases.size());
    for (const SignedPhases& law : phases) orders.push_back(std::max<std::size_t>(law.size(), 1));
    return orders;
}

}  // namespace

double DeviationModel::entries() const {
    return chain_states(graph, orders_of(phases)) * deviation_terms(deviating, degree) * static_cast<double>(points);
}

/// The factors were measured on one core at 2 GHz, and include the iteration's work on each vector.
double DeviationModel::sweep_cost() const {
    constexpr double per_entry = 26;
    const double per_entry_and_move = points > 1 ? 1.5 : 4.5;  // vectors run across the points
    constexpr double per_state = 60;
    constexpr double per_move = 100;
    const std::vector<std::size_t> orders = orders_of(phases);
    const double run = deviation_terms(deviating, degree) * static_cast<double>(points);
    double cost = 0;
    for (const ListedMode& mode : graph.modes) {
        const auto moves = static_cast<double>(mode.moves.size());
        cost += mode_states(mode, orders) * (per_state + run * (per_entry + per_entry_and_move * moves)) +
                per_move * (2 + moves);
    }
    return cost;
}

DeviationChain::DeviationChain(const DeviationModel& model)
    : rule_(radau_rule(model.points)),
      deviations_(model.deviating, model.degree, model.points),
      layout_(model.graph, model.phases, deviations_.run()),
      deviating_(model.phases.size(), no_kind),
      flows_(layout_.flows),
      slow_(layout_.run) {
    for (std::size_t index = 0; index < model.deviating.size(); ++index)
        deviating_[model.deviating[index].kind] = index;
    std::size_t largest = layout_.run;
    for (std::size_t mode = 0; mode < layout_.modes.size(); ++mode) {
        add_mode(mode, model.counts_earnings);
        largest = std::max(largest, layout_.size_of(mode));
    }
    for (std::vector<Complex>* room : {&coordinates_, &flow_, &recounted_}) room->resize(largest);
}

void DeviationChain::add_mode(std::size_t mode, bool counts_earnings) {
    poll_interrupt();
    const ModeGraph& graph = layout_.graph;
    const ChainLayout::Mode& laid = layout_.modes[mode];
    Mode& own = modes_.emplace_back(Mode{layout_.weights(laid.clocks)});
    auto listed = graph.modes[mode].moves.begin();
    for (const RunningClocks& clocks : graph.modes[mode].clocks) {
        Source source{clocks, deviating_[clocks.kind], 0};
        if (source.deviating != no_kind && clocks.speed != deviations_.kinds()[source.deviating].speed)
            own.has_own_speeds = true;
        for (; listed != graph.modes[mode].moves.end() && listed->expired == clocks.kind; ++listed) {
            const bool fails = mode < graph.up_modes && listed->target >= graph.up_modes;
            source.counted_share += listed->chance * (counts_earnings ? listed->earned : fails ? 1 : 0);
            if (listed->target == graph.size()) {
                source.exit_share += listed->chance;
                continue;
            }
            for (std::size_t index = 0; deviations_.terms() > 1 && index < deviations_.kinds().size(); ++index) {
                const std::size_t kind = deviations_.kinds()[index].kind;
                const Recount recount{index, laid.clocks[kind] - (kind == clocks.kind ? 1 : 0),
                                      graph.kept(mode, *listed, kind), layout_.modes[listed->target].clocks[kind]};
                if (recount.kept < std::max(recount.clocks, recount.wanted)) recounts_.push_back(recount);
            }
            first_recounts_.push_back(recounts_.size());
        }
        source.end_move = first_recounts_.size() - 1;
        const auto axis = std::ranges::find(laid.axes, &layout_.phases[clocks.kind], &AgeingAxis::phases);
        if (axis != laid.axes.end()) source.axis = &*axis;
        if (source.axis != nullptr && (source.exit_share != 0 || source.counted_share != 0)) {
            std::vector<std::size_t> fewer = laid.clocks;
            --fewer[clocks.kind];
            source.flow_masses = layout_.weights(fewer);
        }
        own.sources.push_back(std::move(source));
    }
}

std::vector<Complex> DeviationChain::start() const {
    std::vector<Complex> like_the_reference(layout_.run);
    std::fill_n(like_the_reference.begin(), rule_.size(), 1);
    std::vector<Complex> states(layout_.offsets.back());
    layout_.start(like_the_reference.data(), states.data());
    return states;
}

void DeviationChain::set_panel(double width, std::span<const double> times) {
    width_ = width;
    deviations_.set_times(times);
    find_offsets(nullptr, offsets_);
}

void DeviationChain::pass_date(std::size_t kind, std::vector<Complex>& states) {
    for (const ChainLayout::Move& move : layout_.moves) {
        if (move.listed->expired != kind) continue;
        layout_.pour(move.steps, move.factor, &states[layout_.offsets[move.source]], move.size,
                     &states[layout_.offsets[move.listed->target]], scratch_);
    }
    for (std::size_t mode = 0; mode < modes_.size(); ++mode) {
        if (layout_.modes[mode].clocks[kind] > 0) std::fill_n(&states[layout_.offsets[mode]], layout_.size_of(mode), 0);
    }
}

/// Without a mode, at the speeds of the reference clocks.
void DeviationChain::find_offsets(const Mode* mode, std::vector<Complex>& offsets) const {
    offsets.resize(layout_.run);
    for (std::size_t k = 0; k < offsets.size(); ++k) offsets[k] = rule_.eigenvalues[k % rule_.size()] / width_;
    for (std::size_t index = 0; index < deviations_.kinds().size(); ++index) {
        double speed = deviations_.kinds()[index].speed;
        if (mode != nullptr) {
            const auto source = std::ranges::find(mode->sources, index, &Source::deviating);
            if (source != mode->sources.end()) speed = source->clocks.speed;
        }
        deviations_.subtract_poles(index, speed, offsets.data());
    }
}

void DeviationChain::add_masses(std::span<const Complex> masses, const Complex* states, double factor,
                                std::span<double> sums) const {
    for (std::size_t row = 0; factor != 0 && row < masses.size(); ++row) {
        const Complex weight = factor * masses[row];
        const Complex* constant = states + row * layout_.run;
        for (std::size_t k = 0; k < sums.size(); ++k)
            sums[k] += weight.real() * constant[k].real() - weight.imag() * constant[k].imag();
    }
}

void DeviationChain::sweep(std::span<const Complex> before, std::span<const Complex> deferred, Sweep& result) {
    poll_interrupt();
    const std::size_t points = rule_.size();
    result.states.assign(deferred.begin(), deferred.end());
    result.deferred.assign(deferred.size(), 0);
    if (result.observed.rows() == 0) result.observed = Matrix<double>(modes_.size() + 1, points);
    std::ranges::fill(result.observed.entries(), 0);
    result.mass.assign(points, 0);
    result.exit_rate.assign(points, 0);
    result.inflow_sizes.assign(modes_.size(), 0);
    std::ranges::fill(flows_, 0);
    for (std::size_t mode = 0, move = 0; mode < modes_.size(); ++mode) {
        if (!before.empty()) add_start(mode, before, result);
        solve_mode(mode, result);
        leave_mode(mode, move, result);
    }
}

void DeviationChain::add_start(std::size_t mode, std::span<const Complex> before, Sweep& result) const {
    const std::size_t points = rule_.size();
    for (std::size_t first = layout_.offsets[mode]; first < layout_.offsets[mode + 1]; first += layout_.run) {
        for (std::size_t k = 0; k < points; ++k)
            result.inflow_sizes[mode] = std::max(result.inflow_sizes[mode], taxicab(result.states[first + k]));
    }
    for (std::size_t first = layout_.offsets[mode]; first < layout_.offsets[mode + 1]; first += points) {
        const Complex slope = before[first + points - 1] / width_;
        for (std::size_t k = 0; k < points; ++k) result.states[first + k] += rule_.from_start[k] * slope;
    }
}

void DeviationChain::solve_mode(std::size_t mode, Sweep& result) {
    const Mode& own = modes_[mode];
    const std::size_t size = layout_.size_of(mode);
    Complex* states = &result.states[layout_.offsets[mode]];
    double mean_rate = 0;
    for (const Source& source : own.sources) {
        if (source.deviating == no_kind) continue;
        mean_rate +=
            source.clocks.speed * static_cast<double>(source.clocks.count) * deviations_.mean_rate(source.deviating);
    }
    if (own.has_own_speeds) find_offsets(&own, own_offsets_);
    const std::span<const Complex> offsets = own.has_own_speeds ? own_offsets_ : offsets_;
    const ChainLayout::Mode& laid = layout_.modes[mode];
    const double shift = laid.decay + mean_rate;
    if (layout_.run == 1) {
        solve_ageing(laid.axes, shift + offsets[0].real(), {}, states, flows_.data());
    } else if (rule_.size() == 1) {
        solve_ageing(laid.axes, shift, offsets, states, flows_.data());
    } else {
        rule_.diagonalise(states, coordinates_.data(), size / rule_.size());
        solve_ageing(laid.axes, shift, offsets, coordinates_.data(), flows_.data());
        rule_.restore(coordinates_.data(), states, size / rule_.size());
    }
    add_multiple({parts_of(&result.deferred[layout_.offsets[mode]]), 2 * size}, mean_rate,
                 {parts_of(states), 2 * size});
    add_masses(own.masses, states, 1, result.observed.row(mode));
    for (std::size_t k = 0; k < rule_.size(); ++k) {
        result.mass[k] += result.observed(mode, k);
        // A mode that only dates fill has no inflow, but still defers its expiries.
        result.inflow_sizes[mode] = std::max(result.inflow_sizes[mode], mean_rate * std::abs(result.observed(mode, k)));
    }
}

void DeviationChain::leave_mode(std::size_t mode, std::size_t& move, Sweep& result) {
    const Mode& own = modes_[mode];
    const Complex* states = &result.states[layout_.offsets[mode]];
    Complex* deferred = &result.deferred[layout_.offsets[mode]];
    const std::size_t rows = own.masses.size();
    for (const Source& source : own.sources) {
        const auto [kind, count, speed] = source.clocks;
        const Complex* flow = flow_.data();
        double rate = 1;
        if (source.deviating != no_kind) {
            deviations_.expire(source.deviating, count, speed, states, flow_.data(), rows);
            deviations_.subtract_restarted(source.deviating, flow, deferred, rows);
            deviations_.add_drift(source.deviating, count, speed, states, deferred, rows);
        } else if (const AgeingAxis* axis = source.axis) {
            const std::size_t fewer = rows / axis->arrangements->size() * axis->arrangements->fewer_size();
            rule_.restore(&flows_[axis->flow], flow_.data(), fewer * deviations_.terms());
        } else if (layout_.phases[kind].size() == 0) {
            move = source.end_move;
            continue;
        } else {
            flow = states;
            rate = speed * static_cast<double>(count) * layout_.phases[kind].exits[0];
        }
        const std::span<const Complex> masses = source.axis != nullptr ? source.flow_masses : own.masses;
        add_masses(masses, flow, rate * source.exit_share, result.exit_rate);
        add_masses(masses, flow, rate * source.counted_share, result.observed.row(modes_.size()));
        for (; move < source.end_move; ++move) carry(move, flow, result);
    }
}

void DeviationChain::carry(std::size_t move, const Complex* flow, Sweep& result) {
    const ChainLayout::Move& laid = layout_.moves[move];
    if (first_recounts_[move] < first_recounts_[move + 1]) {
        std::copy_n(flow, laid.size, recounted_.begin());
        flow = recounted_.data();
    }
    for (std::size_t k = first_recounts_[move]; k < first_recounts_[move + 1]; ++k) {
        const auto [kind, clocks, kept, wanted] = recounts_[k];
        if (kept < clocks) deviations_.drop_clocks(kind, clocks, kept, recounted_.data(), laid.size / layout_.run);
        for (std::size_t count = kept; count < wanted; ++count)
            deviations_.start_clock(kind, recounted_.data(), laid.size / layout_.run);
    }
    const std::size_t target = laid.listed->target;
    Complex* into = &(target > laid.source ? result.states : result.deferred)[layout_.offsets[target]];
    layout_.pour(laid.steps, laid.factor, flow, laid.size, into, scratch_);
}

/// The clocks that a mode lacks are counted as started anew, which they soon will be.
const std::vector<Complex>& DeviationChain::slow_change(std::span<const Complex> residual,
                                                        std::span<const double> lacking_mass, double exit_rate) {
    const std::size_t run = layout_.run;
    std::ranges::fill(slow_, 0);
    for (std::size_t mode = 0; deviations_.terms() > 1 && mode < modes_.size(); ++mode) {
        std::fill_n(flow_.begin(), run, 0);
        vectorised([&](auto lanes) {
            const Complex* row = &residual[layout_.offsets[mode]];
            for (const Complex mass : modes_[mode].masses)
                add_run<lanes>(mass, parts_of(std::exchange(row, row + run)), parts_of(flow_.data()), 0, 2 * run);
        });
        for (std::size_t index = 0; index < deviations_.kinds().size(); ++index) {
            const DeviatingKind& kind = deviations_.kinds()[index];
            for (std::size_t count = layout_.modes[mode].clocks[kind.kind]; count < kind.most_clocks; ++count)
                deviations_.start_clock(index, flow_.data(), 1);
        }
        add_multiple({parts_of(slow_.data()), 2 * run}, 1, {parts_of(flow_.data()), 2 * run});
    }
    std::ranges::copy(lacking_mass, slow_.begin());
    rule_.diagonalise(slow_.data(), coordinates_.data(), deviations_.terms());
    vectorised([&](auto lanes) {
        divide_run<lanes>(parts_of(coordinates_.data()), exit_rate, parts_of(offsets_.data()), 0, 2 * run);
    });
    rule_.restore(coordinates_.data(), slow_.data(), deviations_.terms());
    return slow_;
}

}  // namespace standfast::detail
