#include "renewal/repair_then_life.hpp"

#include <algorithm>
#include <cmath>

#include "distributions/traits.hpp"
#include "support/checks.hpp"

namespace standfast::detail {
namespace {

constexpr std::size_t most_shifts = 2000;

}  // namespace

RepairThenLife::RepairThenLife(const Law& repair, const Law& life, double horizon) : shifted_(life) {
    const auto has_few_atoms = [](const Law& law) { return is_discrete(law) && law->atoms().size() <= most_shifts; };
    if (has_few_atoms(repair)) {
        shifts_ = repair->atoms();
    } else if (has_few_atoms(life)) {
        shifts_ = life->atoms();
        shifted_ = repair;
    } else {
        // Each of its probabilities is weighted by that of an earlier failure, so absolute accuracy is enough.
        const TableGoal goal{horizon, 1e-13, 1e-16};
        table_ = PartialSum(life, goal) + PartialSum(repair, goal);
    }
}

Approximate RepairThenLife::within(double from, double width) const {
    if (table_) {
        const Approximate before = from > 0 ? table_->cdf(from) : Approximate();
        const Approximate after = from + width > 0 ? table_->cdf(from + width) : Approximate();
        return {after.value - before.value, before.error + after.error};
    }
    Approximate sum;
    for (const Atom& shift : shifts_) {
        // The density may be infinite where the other distribution starts, so an end that is there up to rounding is
        // put there.
        const auto is_start = [&](double time) { return same_up_to_rounding(time, shift.time); };
        const double start = is_start(from) ? 0 : from - shift.time;
        const Approximate term = chance_within(shifted_, start, start < 0 && is_start(from + width) ? -start : width);
        sum = {sum.value + shift.mass * term.value, sum.error + shift.mass * term.error};
    }
    return sum;
}

std::vector<double> RepairThenLife::breakpoints() const {
    if (table_) return table_->breakpoints();
    std::vector<double> own = shifted_->breakpoints();
    own.push_back(0);
    if (own.size() * shifts_.size() > most_shifts) own = {0};
    return pairwise_sums(times_of_atoms(shifts_), own);
}

}  // namespace standfast::detail
