// Time-dependent measures of a system, from weighted sums over the states of its chain, whether exact or reduced.
#pragma once

#include <cstddef>
#include <functional>
#include <span>

#include "numerics/clocks/mode_graph.hpp"
#include "numerics/markov/transient.hpp"
#include "system/query.hpp"

namespace standfast::detail {

struct ChainView {
    const ModeGraph& graph;
    /// The probability of the modes from `first` to before `end`.
    std::function<Observable(std::size_t first, std::size_t end)> share;
    /// Of the events that the question counts: failures, unless it `is_event_count`.
    std::function<Observable()> rate;
    std::function<Solution(Curves, std::span<const double> times)> transient;
};

/// The standard deviation of a lifetime, from its mean and the `ratio` E[T²] / E[T]², whose solves have this relative
/// `precision`.
Solution deviation_from_moments(double mean, double ratio, double precision);

/// Any measure of one time.
Solution chain_curve(const ChainView& chain, const Query& query, double rtol);

}  // namespace standfast::detail
