#include "numerics/clocks/phase_counts.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "numerics/clocks/mode_graph.hpp"
#include "support/checks.hpp"
#include "support/double_double.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {

double CountChange::total(std::size_t from) const {
    double sum = 0;
    for (const Outcome& outcome : (*this)[from]) sum += outcome.weight;
    return sum;
}

/// Merges the outcomes added since the last row that are the same.
void CountChange::end_row() {
    const std::size_t first = ends_.empty() ? 0 : ends_.back();
    std::ranges::sort(std::span(outcomes_).subspan(first), {}, &Outcome::arrangement);
    std::size_t kept = first;
    for (std::size_t k = first; k < outcomes_.size(); ++k) {
        if (kept > first && outcomes_[kept - 1].arrangement == outcomes_[k].arrangement) {
            outcomes_[kept - 1].weight += outcomes_[k].weight;
        } else {
            outcomes_[kept++] = outcomes_[k];
        }
    }
    outcomes_.resize(kept);
    ends_.push_back(kept);
}

PhaseCounts::PhaseCounts(std::vector<double> initial, std::vector<std::vector<double>> generator, std::size_t most)
    : initial_(std::move(initial)), generator_(std::move(generator)) {
    const std::size_t phases = initial_.size();
    for (std::size_t phase = 0; phase < phases; ++phase) {
        const double exit =
            -std::accumulate(generator_[phase].begin(), generator_[phase].end(), DoubleDouble()).value();
        exits_.push_back(exit > -4 * epsilon * generator_[phase][phase] ? exit : 0);
        if (phase + 1 == phases) break;
        auto& offsets = offsets_.emplace_back(1, 0);
        for (std::size_t fewer = 0; fewer < most; ++fewer) {
            offsets.push_back(static_cast<std::size_t>(arrangements(fewer, phases - phase)));
        }
    }
}

std::size_t PhaseCounts::size(std::size_t copies) const {
    return static_cast<std::size_t>(arrangements(copies, initial_.size()));
}

/// The combinatorial number system, on the numbers of copies that are past each phase.
std::size_t PhaseCounts::number(const Counts& counts) const {
    std::size_t sum = 0;
    for (std::size_t phase = offsets_.size(), past = 0; phase-- > 0;) {
        past += counts[phase + 1];
        sum += offsets_[phase][past];
    }
    return sum;
}

void PhaseCounts::arrange(std::size_t number, std::size_t copies, Counts& counts) const {
    for (std::size_t phase = 0; phase < offsets_.size(); ++phase) {
        const auto& offsets = offsets_[phase];
        const auto past = static_cast<std::size_t>(std::ranges::upper_bound(offsets, number) - offsets.begin()) - 1;
        number -= offsets[past];
        counts[phase] = std::exchange(copies, past) - past;
    }
    counts.back() = copies;
}

/// Follows each outcome of `change` by step(counts, phase, add), for every phase. `add(weight)` records the counts as
/// the step has altered them, and the step then puts them back.
template <class Step>
CountChange PhaseCounts::after(const CountChange& change, std::size_t copies, Step step) const {
    CountChange result;
    result.copies_ = copies;
    Counts counts(initial_.size());
    for (std::size_t from = 0; from < change.ends_.size(); ++from) {
        if (from % 256 == 255) poll_interrupt();
        for (const auto& outcome : change[from]) {
            arrange(outcome.arrangement, change.copies_, counts);
            const auto add = [&](double weight) {
                if (weight > 0) result.outcomes_.push_back({number(counts), outcome.weight * weight});
            };
            for (std::size_t phase = 0; phase < counts.size(); ++phase) step(counts, phase, add);
        }
        result.end_row();
    }
    return result;
}

CountChange PhaseCounts::same(std::size_t copies) const {
    CountChange change = clearing(copies);
    change.copies_ = copies;
    for (std::size_t from = 0; from < change.outcomes_.size(); ++from) change.outcomes_[from].arrangement = from;
    return change;
}

CountChange PhaseCounts::clearing(std::size_t copies) const {
    CountChange change;
    change.outcomes_.assign(size(copies), {0, 1});
    change.ends_.resize(change.outcomes_.size());
    std::iota(change.ends_.begin(), change.ends_.end(), 1);
    return change;
}

CountChange PhaseCounts::ageing(std::size_t copies) const {
    return after(same(copies), copies, [this](Counts& counts, std::size_t phase, const auto& add) {
        if (counts[phase] == 0) return;
        const auto present = static_cast<double>(counts[phase]--);
        for (std::size_t next = 0; next < counts.size(); ++next) {
            ++counts[next];
            add(present * generator_[phase][next]);  // the diagonal is not positive
            --counts[next];
        }
        ++counts[phase];
    });
}

CountChange PhaseCounts::ending(std::size_t copies) const {
    return after(same(copies), copies - 1, [this](Counts& counts, std::size_t phase, const auto& add) {
        if (counts[phase] == 0) return;
        add(static_cast<double>(counts[phase]--) * exits_[phase]);
        ++counts[phase];
    });
}

void PhaseCounts::resize(CountChange& change, std::size_t copies) const {
    while (change.copies_ < copies) {
        poll_interrupt();
        change = after(change, change.copies_ + 1, [this](Counts& counts, std::size_t phase, const auto& add) {
            ++counts[phase];
            add(initial_[phase]);
            --counts[phase];
        });
    }
    while (change.copies_ > copies) {
        const auto all = static_cast<double>(change.copies_);
        change = after(change, change.copies_ - 1, [all](Counts& counts, std::size_t phase, const auto& add) {
            if (counts[phase] == 0) return;
            add(static_cast<double>(counts[phase]--) / all);
            ++counts[phase];
        });
    }
}

}  // namespace standfast::detail
