#include "solvers/phases/reduced_orders.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "solvers/phases/watched_times.hpp"

namespace standfast::detail {
namespace {

using Orders = std::vector<std::size_t>;

constexpr std::size_t lowest_order = 3;
/// With its tables, flows and weights a state takes up to 200 bytes, and the two iterations 300 MB each at most.
constexpr double most_states = 1.8e6;
/// If errors fall by the ratio r from one level to the next, the last is r / (1 - r) times their difference. The ratio
/// is that of the misfits, and this covers how much more slowly an answer may converge. Empirical, from the accuracy
/// sweep.
constexpr double ratio_margin = 4;
/// However fast the errors seem to fall, the estimate is at least this multiple of the last change.
constexpr double least_margin = 1.5;
/// A distribution whose misfit has stalled counts with this ratio, which makes the error 36 times the last change.
constexpr double slowest_ratio = 0.9;
/// Whatever the misfits say, errors are not taken to fall faster than these powers of the order.
constexpr double rough_power = 1.5;
constexpr double smooth_power = 16;
/// The ratio of the last two changes counts as well, up to this. Beyond it the earlier one was small by chance.
constexpr double slowest_seen_ratio = 0.7;
/// A fit with this misfit or more says nothing about its distribution.
constexpr double useless_misfit = 0.2;
/// From this order on the chain is solved for every fit, so that slow convergence leaves room for several levels.
constexpr std::size_t highest_unsolved = 16;
constexpr int most_levels = 12;
/// A tolerance of this many times the least misfit is met by three levels that all lie before it.
constexpr double levels_before_rounding = 100;
/// A fit has gained if its misfit has fallen to this share.
constexpr double least_fall = 0.7;

/// The number of sweeps assumed for a solve, until a level has measured it.
double expected_sweeps(Measure measure) {
    const int times = traits(measure).times;
    return times == 0 ? 30 : times == 1 ? 600 : 5000;
}

/// The misfit at which the first of the levels is worth solving.
double first_aim(double rtol) { return std::min((rtol <= default_solver_rtol ? 3 : 30) * rtol, 1e-2); }

/// A Krylov model for times that lie far apart needs about twice as many vectors.
double expected_sweeps(const Query& query) {
    constexpr double far_apart = 30;
    const bool wide = traits(query.measure).times == 1 && query.t.back() > far_apart * query.t.front();
    return (wide ? 2 : 1) * expected_sweeps(query.measure);
}

double level_cost(const ModeGraph& graph, const Orders& orders, double sweeps) {
    constexpr double building = 10;  // sweeps' worth
    double states = chain_states(graph, orders);
    // The tables hold the arrangements of every smaller number of clocks too.
    const std::vector<std::size_t> most = most_clocks(graph);
    for (std::size_t kind = 0; kind < orders.size(); ++kind) {
        if (orders[kind] > 1) states = std::max(states, arrangements(most[kind], orders[kind] + 1) / 2);
    }
    return states > most_states ? infinity : (sweeps + building) * sweep_cost(graph, orders);
}

/// Of this level and `more`, each with the least step up for every distribution that is not exact.
double cost_with_successors(const ModeGraph& graph, Orders orders, const std::vector<bool>& rising, int more,
                            double sweeps) {
    double cost = level_cost(graph, orders, sweeps);
    for (; more > 0 && cost < infinity; --more) {
        for (std::size_t kind = 0; kind < orders.size(); ++kind) {
            if (rising[kind]) orders[kind] = ReducedLaw::successor(orders[kind]);
        }
        if (std::ranges::max(orders) > ReducedLaw::most_phases) return infinity;
        cost += level_cost(graph, orders, sweeps);
    }
    return cost;
}

class RisingOrders {
  public:
    RisingOrders(const ReducedQuestion& question, std::vector<ReducedLaw> laws, std::size_t entries, double rtol,
                 WorkLimits limits)
        : watched_(question.query, entries, question.quiet_until),
          question_{question.graph, watched_.query(), question.time_scale, question.frequency},
          laws_(std::move(laws)),
          rtol_(rtol),
          limits_(limits),
          sufficient_(question.query.budget().relaxed(rtol, infinity)),
          cheap_limit_(sufficient_ > rtol ? std::min(limits.cheap, limits.usual) : limits.usual),
          sweeps_(expected_sweeps(question.query)),
          left_by_rise_(entries),
          best_(Solution::unreached(entries)) {}

    [[nodiscard]] double spent() const { return spent_; }
    /// The misfit that its distributions can reach, if they were taken past it into their rounding; and else 0.
    [[nodiscard]] double overshot_misfit() const {
        constexpr double clearly_worse = 10;
        double least = 0;
        for (const ReducedLaw& law : laws_) least = std::max(least, law.least_misfit());
        return misfit() > clearly_worse * least ? least : 0;
    }

    ReducedSolution run() {
        Budget& budget = question_.query.budget();
        for (ReducedLaw& law : laws_) law.refit(law.order_for(0));
        approach(first_aim(rtol_), 2, cheap_limit_);
        approach(first_aim(sufficient_), 2, limits_.usual);
        best_.limit = "a closer phase-type approximation would take too long";
        for (int level = 0; level < most_levels && solve_level(); ++level) {
            if (best_.worst_relative_error() <= budget.relaxed(rtol_, spent_) || stalls_ >= 2 || !raise_orders()) break;
        }
        if (!(misfit() < useless_misfit))
            best_.limit = "no phase-type approximation of its distributions is accurate enough for this measure";
        if (stalls_ >= 2 || (at_most_phases() && misfit() < useless_misfit))
            best_.limit = "closer phase-type approximations do not converge any further";
        budget.spent += spent_;
        return {std::move(best_), phases()};
    }

  private:
    struct Level {
        Solution solution;
        std::vector<double> changes;  ///< from the level before
        std::vector<double> misfits;
        Orders orders;
    };

    template <class Get>
    [[nodiscard]] auto of_laws(Get get) const {
        std::vector<std::decay_t<std::invoke_result_t<Get, ReducedLaw>>> all;
        all.reserve(laws_.size());
        for (const ReducedLaw& law : laws_) all.push_back(std::invoke(get, law));
        return all;
    }
    [[nodiscard]] std::vector<SignedPhases> phases() const { return of_laws(&ReducedLaw::phases); }
    [[nodiscard]] double misfit() const { return std::ranges::max(of_laws(&ReducedLaw::misfit)); }
    [[nodiscard]] bool at_most_phases() const {
        return std::ranges::max(of_laws(&ReducedLaw::order)) == ReducedLaw::most_phases;
    }

    [[nodiscard]] bool fits(const Orders& orders, int more, double limit) const {
        const auto rising = of_laws([](const ReducedLaw& law) { return !law.is_exact(); });
        return spent_ + cost_with_successors(question_.graph, orders, rising, more, sweeps_) <= limit;
    }

    /// The orders for the `aim`, or else for the least misfit that leaves room for `more` levels. None if no step does.
    [[nodiscard]] std::optional<Orders> orders_within(double aim, int more, double limit, bool all_rise) const {
        constexpr double least_gain = 4;
        for (double relaxed = 1;; relaxed *= 2) {
            Orders orders = of_laws([&](const ReducedLaw& law) {
                const bool far = law.order() < highest_unsolved || law.misfit() > useless_misfit;
                const bool rises = all_rise || (far && law.misfit() > relaxed * aim);
                return rises ? law.order_for(relaxed * std::min(aim, law.misfit() / least_gain)) : law.order();
            });
            if (fits(orders, more, limit)) return orders;
            if (relaxed >= least_gain && !(relaxed * aim < std::min(misfit(), 1.0))) return {};
        }
    }

    /// Raises the orders without solving the chain, up to a level that is worth solving and leaves work for `more`
    /// levels.
    void approach(double aim, int more, double limit) {
        for (bool rose = true; rose;) {
            const auto orders = orders_within(aim, more, limit, false);
            rose = orders && *orders != of_laws(&ReducedLaw::order);
            for (std::size_t kind = 0; rose && kind < laws_.size(); ++kind) {
                if ((*orders)[kind] > laws_[kind].order()) laws_[kind].refit((*orders)[kind]);
            }
        }
    }

    /// The error of a level shows only at the next. So one level aims at the tolerance, and a short step confirms it.
    bool raise_orders() {
        if (at_most_phases()) return false;
        const int more = std::max(0, 2 - static_cast<int>(levels_.size()));
        const double misfit_per_error = 1 / (20 * std::max(sensitivity_, 0.3));
        const double wanted = sufficient_ * misfit_per_error;
        std::optional<Orders> orders;
        if (limits_.most > limits_.usual && wanted > misfit() / 1e3)
            orders = orders_within(wanted, more, limits_.most, true);
        if (!orders) orders = orders_within(wanted, more, limits_.usual, true);
        if (const auto closer = orders_within(rtol_ * misfit_per_error, more, cheap_limit_, true);
            closer && sufficient_ > rtol_) {
            if (!orders || chain_states(question_.graph, *closer) > chain_states(question_.graph, *orders))
                orders = closer;
        }
        // The first levels were predicted to be affordable, and an error estimate needs three of them.
        if (!orders && levels_.size() < 3) orders = orders_within(misfit(), 0, last_resort_, true);
        if (!orders) return false;
        for (std::size_t kind = 0; kind < laws_.size(); ++kind) laws_[kind].refit((*orders)[kind]);
        // A fit that falls short of its forecast would cost a whole further level.
        if (more > 0) {
            approach(2 * rtol_ * misfit_per_error, more, cheap_limit_);
            approach(2 * wanted, more, limits_.usual);
        }
        for (std::size_t kind = 0; kind < laws_.size(); ++kind) pass_plateau(kind, more);
        return true;
    }

    /// A fit that has not improved is the same approximation again, so its level would agree with the last whatever
    /// their error.
    void pass_plateau(std::size_t kind, int more) {
        ReducedLaw& law = laws_[kind];
        while (!law.is_exact() && law.misfit() > least_fall * levels_.back().misfits[kind] &&
               law.order() < ReducedLaw::most_phases) {
            Orders orders = of_laws(&ReducedLaw::order);
            orders[kind] = std::min(ReducedLaw::successor(orders[kind]), ReducedLaw::most_phases);
            if (!fits(orders, more, limits_.usual)) return;
            law.refit(orders[kind]);
        }
    }

    bool solve_level() {
        if (!(misfit() < useless_misfit)) return false;
        const double cost = sweep_cost(question_.graph, of_laws(&ReducedLaw::order));
        SweepAccount account{cost, std::max(limits_.most, last_resort_) - spent_};
        // Iterating to far below the error that the fitted phases cause would gain nothing.
        const auto closest = of_laws([](const ReducedLaw& law) { return law.is_exact() ? 1 : law.misfit(); });
        const double fit_error = std::min(misfit() * sensitivity_, std::ranges::min(closest));
        const double tolerance = std::min(std::max(rtol_ / 4, fit_error / 10), 1e-5);
        Solution found = reduced_measure(question_, phases(), tolerance, account);
        sweeps_ = 1.1 * account.spent / cost;
        spent_ += level_cost(question_.graph, of_laws(&ReducedLaw::order), account.spent / cost);
        if (std::ranges::none_of(found.error, [](double error) { return error < infinity; })) return false;
        if (levels_.size() == 3) levels_.erase(levels_.begin());
        std::vector<double> changes = levels_.empty() ? std::vector<double>() : watched_.changes(latest_, found);
        levels_.push_back(
            {watched_.asked(found), std::move(changes), of_laws(&ReducedLaw::misfit), of_laws(&ReducedLaw::order)});
        latest_ = std::move(found);
        if (levels_.size() >= 2) measure_sensitivity();
        if (levels_.size() == 3) estimate_errors();
        return true;
    }

    [[nodiscard]] double change(std::size_t level, std::size_t index) const { return levels_[level].changes[index]; }

    [[nodiscard]] double worst_change(std::size_t level) const {
        const Solution& last = levels_.back().solution;
        double worst = 0;
        for (std::size_t i = 0; i < last.size(); ++i) {
            const double relative = change(level, i) / std::max(std::abs(last.value[i]), last.floor[i]);
            if (last.error[i] < infinity && relative > worst) worst = relative;
        }
        return worst;
    }

    void measure_sensitivity() {
        const Level& earlier = levels_[levels_.size() - 2];
        const double before = std::ranges::max(earlier.misfits);
        for (std::size_t i = 0; earlier.orders != levels_.back().orders && i < left_by_rise_.size(); ++i) {
            left_by_rise_[i] = ratio_margin * change(levels_.size() - 1, i) * std::min(1.0, misfit() / before);
        }
        sensitivity_ = std::clamp(worst_change(levels_.size() - 1) / std::max(before, epsilon), 1e-4, 1e4);
    }

    /// The share of the error that a level is taken to have left, by the slowest of the distributions that still
    /// matter. It is 0 if all are exact.
    [[nodiscard]] double ratio(std::size_t level) const {
        constexpr double negligible_share = 1e-4;
        const Level& before = levels_[level - 1];
        const Level& now = levels_[level];
        double slowest = 0;
        for (std::size_t kind = 0; kind < laws_.size(); ++kind) {
            const double misfit = now.misfits[kind];
            if (now.orders[kind] == before.orders[kind] || misfit < negligible_share * std::ranges::max(now.misfits))
                continue;
            const double growth = static_cast<double>(now.orders[kind]) / static_cast<double>(before.orders[kind]);
            const double power = laws_[kind].is_rough() ? rough_power : smooth_power;
            slowest = std::max({slowest, misfit / before.misfits[kind], std::pow(growth, -power)});
        }
        return std::min(slowest, slowest_ratio);
    }

    /// Whether the worst fit of the last level is closer than before, or exact. If not, that level is no new evidence.
    [[nodiscard]] bool has_gained() const {
        const auto worst =
            static_cast<std::size_t>(std::ranges::max_element(levels_[2].misfits) - levels_[2].misfits.begin());
        return laws_[worst].is_exact() || levels_[2].misfits[worst] <= least_fall * levels_[1].misfits[worst];
    }

    /// Two levels can agree by chance, so the change before theirs counts too. It is shrunk by the root of the fall
    /// of the misfit, as an answer converges more slowly than that where the weights of a fit overlook what matters.
    /// Under its floor a value is not solved for to its own size, so its changes may be noise, and are not shrunk.
    void estimate_errors() {
        const Solution& last = levels_[2].solution;
        const double seen = worst_change(2) < slowest_seen_ratio * worst_change(1) ? worst_change(2) / worst_change(1)
                                                                                   : slowest_seen_ratio;
        const double left = std::max(ratio(2), seen);
        const double rest = std::max(least_margin, ratio_margin * left / (1 - left));
        const double shrinking = ratio(1) > 0 ? std::sqrt(ratio(1)) : 1;
        const double unseen = std::ranges::max(of_laws(&ReducedLaw::unseen_error));
        // Under its floor, the value of a curve may be nothing but the misfit's share of that floor.
        const auto adding = of_laws([](const ReducedLaw& law) { return law.adds_error() ? law.misfit() : 0; });
        const double added =
            traits(question_.query.measure).times > 0 ? ReducedLaw::plateau_margin * std::ranges::max(adding) : 0;
        const bool is_constant = traits(question_.query.measure).times == 0 && last.size() == 1;
        const bool is_new = has_gained();
        bool gains = false;
        for (std::size_t i = 0; i < last.size(); ++i) {
            const double size = std::abs(last.value[i]);
            const double earlier = (size < last.floor[i] ? 1 : shrinking) * change(1, i);
            const double error = std::max(rest * std::max(change(2, i), earlier), left_by_rise_[i]) + last.error[i] +
                                 unseen * size + added * std::max(last.floor[i] - size, 0.0);
            const bool reached = std::ranges::all_of(levels_, [i](const Level& level) {
                return level.solution.error[i] < infinity && std::isfinite(level.solution.value[i]);
            });
            // A mean life is the reciprocal of a rate, which may be smaller than its own error.
            if (!reached || (is_constant && !(error < useless_misfit * size))) continue;
            gains = gains || (best_.relative_error(i) > rtol_ && error < best_.error[i] / 1.5);
            if ((error < best_.error[i] && (is_new || best_.error[i] == infinity)) ||
                std::abs(last.value[i] - best_.value[i]) > best_.error[i]) {
                best_.take(i, last, i);
                best_.error[i] = error;
            }
        }
        stalls_ = gains ? 0 : stalls_ + 1;
    }

    WatchedTimes watched_;
    ReducedQuestion question_;
    std::vector<ReducedLaw> laws_;
    double rtol_;
    WorkLimits limits_;
    double sufficient_;   ///< the tolerance that is aimed at where `rtol_` would cost more than `cheap_limit_`
    double cheap_limit_;  ///< the work that may be spent on `rtol_` itself
    /// For the three levels that an error needs. A block with a small share of the budget may take more, while the call
    /// has not spent its own.
    double last_resort_ =
        std::max(2 * limits_.usual, question_.query.budget().spent < default_work ? 2 * cheap_work : 0);
    double spent_ = 0;
    double sweeps_;
    double sensitivity_ = 1;     ///< the relative error of the answer over the misfit; it steers, and enters no error
    std::vector<Level> levels_;  ///< the last three
    Solution latest_;            ///< of the last level, at all the watched times
    int stalls_ = 0;
    /// What the last rise of the orders is taken to have left. Later levels of the same orders show only rounding.
    std::vector<double> left_by_rise_;
    Solution best_;
};

}  // namespace

bool is_affordable(const ModeGraph& graph, const std::vector<bool>& ageing, Measure measure, double work) {
    Orders orders(ageing.size());
    for (std::size_t kind = 0; kind < orders.size(); ++kind) orders[kind] = ageing[kind] ? lowest_order : 1;
    return cost_with_successors(graph, orders, ageing, 2, expected_sweeps(measure)) <= work;
}

ReducedSolution solve_by_rising_orders(const ReducedQuestion& question, std::vector<ReducedLaw> laws,
                                       std::size_t entries, double rtol, WorkLimits limits) {
    RisingOrders first(question, laws, entries, rtol, limits);
    ReducedSolution found = first.run();
    // A tolerance beyond what the distributions can reach leaves only levels that rounding has spoilt. Lower ones do
    // better.
    const double reachable = levels_before_rounding * first.overshot_misfit();
    if (reachable <= rtol || found.solution.worst_relative_error() <= reachable || first.spent() > limits.usual / 2)
        return found;
    limits = {limits.cheap - first.spent(), limits.usual - first.spent(), limits.most - first.spent()};
    const Solution lower = RisingOrders(question, std::move(laws), entries, reachable, limits).run().solution;
    for (std::size_t i = 0; i < entries; ++i) found.solution.keep_better(i, lower, i);
    return found;
}

}  // namespace standfast::detail
