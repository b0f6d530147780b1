#include "solvers/diagram/moments.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "numerics/panels/lifetime_moments.hpp"
#include "numerics/panels/running_mean.hpp"
#include "renewal/oscillation.hpp"
#include "solvers/diagram/curves.hpp"
#include "support/by_kind.hpp"
#include "support/checks.hpp"
#include "system/diagram.hpp"
#include "system/net.hpp"
#include "system/upkeep.hpp"

namespace standfast::detail {
namespace {

/// A time by which every block has ended its first lives, except with a probability of about machine epsilon.
double last_life(const Diagram& diagram) {
    double last = 0;
    const auto note = [&](const Law& life, double in_turn) { last = std::max(last, in_turn * life->isf(epsilon)); };
    const auto of_pool = [&](const Pool& pool) {
        const std::span<const Law> lives = independent_lives(pool);
        for (const Law& life : lives) note(life, static_cast<double>(lives.size()));
    };
    const auto of_unit = [&](const SingleUnit& unit) {
        const double in_turn = has_standby(diagram) ? static_cast<double>(diagram.blocks.size()) : 1;
        note(unit.life, in_turn);
        if (unit.age > 0) note(first_life(unit), in_turn);
        if (!unit.planned) return;
        const double period = period_of(*unit.planned);
        last = std::max(last, -std::log(epsilon) * period / unit.life->cdf(period));
    };
    for (const Component* component : Kinds(diagram).components) {
        by_kind(
            *component, of_unit, [](const FixedChance&) {}, [&](const Plant& plant) { note(plant.life, plant.units); },
            of_pool, [](const Priority&) {},
            [&](const Net& net) {
                const std::vector<SpeedRange> speeds = speed_ranges(net, {});
                for (std::size_t kind = 0; kind < speeds.size(); ++kind)
                    note(net.delays[kind], static_cast<double>(speeds.size()) / speeds[kind].slowest);
            });
    }
    for (const Gate& gate : diagram.logic->gates()) last += gate.holds;
    return last;
}

/// E (T / unit)^power, for a power of 1 or 2.
class RawMoment {
  public:
    RawMoment(DiagramCurves& curves, PartQuestions& questions, double unit, int power)
        : curves_(curves), questions_(questions), unit_(unit), power_(power), rtol_(questions.quadrature_rtol) {}

    [[nodiscard]] Approximate integral() {
        curves_.take_moment(power_, unit_);
        const std::optional<Approximate> soon = march_without_costly();
        const Approximate rest = soon ? *soon : march();
        if (std::isinf(rest.value + rest.error)) return rest;
        const double end = edges_.back();
        curves_.take_moment(power_, likely_life_ > 0 ? likely_life_ : unit_);
        for (const Component* component : Kinds(curves_.parts().diagram).components) {
            const std::optional<Plant> plant = plant_in(*component);
            const auto add_kinks = [this](const Law& law) {
                std::ranges::copy(law->breakpoints(), std::back_inserter(edges_));
            };
            if (plant) add_kinks(is_aged(*component) ? first_life(*unit_in(*component)) : plant->life);
            if (const Dates* tests = tests_of(*component);
                tests != nullptr && !curves_.parts().modules.in_series.empty()) {
                constexpr double most_tests = 2000;
                for (double k = 0; k < most_tests && tests->first + k * tests->interval < end; ++k)
                    edges_.push_back(tests->first + k * tests->interval);
            }
            if (const Net* net = net_in(*component)) std::ranges::for_each(net->delays, add_kinks);
        }
        for (std::size_t part = 0; part < curves_.parts().parts.size(); ++part) {
            ReplacedUnit* replaced = curves_.of_parts().replaced(part);
            if (replaced == nullptr) continue;
            const auto own = replaced->edges(end, most_running_panels - std::min(edges_.size(), most_running_panels));
            if (!own) return {0, infinity};
            edges_.insert(edges_.end(), own->begin(), own->end());
            edges_ = sorted_edges(std::move(edges_));
        }
        // The curve is not smooth at 0, and each round of refinement there would cost the parts a fit of its own.
        for (const double share : {8, 32, 128}) edges_.push_back(unit_ / share);
        // For the same reason, the panels first resolve the parts that cost little.
        if (std::ranges::any_of(curves_.parts().parts, &Part::is_costly)) {
            const auto bound = [&](std::span<const Subinterval> panels) {
                return curves_.reliability_without_costly(instants_of(panels));
            };
            edges_ = edges_of(running_mean(bound, edges_, std::array{end}, rtol_ / 4, 0).panels);
        }
        const auto weighted = [&](std::span<const Instant> instants) {
            Solution found = reliability(instants);
            for (std::size_t k = 0; power_ == 2 && k < instants.size(); ++k) {
                found.value[k] *= 2 * instants[k].time / unit_;
                if (found.error[k] < infinity) found.error[k] *= 2 * instants[k].time / unit_;
            }
            return found;
        };
        RefinementRounds rounds(questions_);
        const auto values = [&](std::span<const Subinterval> panels) { return rounds.next(panels, weighted); };
        const Solution mean = running_mean(values, edges_, std::array{end}, rtol_, 0, &questions_.budget()).means;
        return {mean.value[0] * (end / unit_), mean.error[0] * (end / unit_) + rest.error};
    }

  private:
    Solution reliability(std::span<const Instant> instants) {
        const auto is_clear = [this](const Instant& instant) { return instant.within < lost_from_; };
        const auto late = static_cast<std::size_t>(std::ranges::partition_point(instants, is_clear) - instants.begin());
        Solution found = curves_.chances(instants.first(late), false);
        found.append(curves_.reliability_without_lost(instants.subspan(late)));
        return found;
    }

    /// The parts of several units only shorten the lifetime. If the others end it within some thousands of the shortest
    /// lives, they alone show where the tail may be cut off, and the costly ones need not be asked.
    std::optional<Approximate> march_without_costly() {
        constexpr double latest = 1e4;        // in the unit
        constexpr double least_share = 1e-3;  // of their moment, that the costly parts are taken to leave
        if (std::ranges::none_of(curves_.parts().parts, &Part::is_costly)) return {};
        DoublingTail tail(unit_, power_);
        std::vector<double> edges;
        for (double time = unit_ / 2; time <= latest * unit_; time *= 2) {
            const Solution found = curves_.reliability_without_costly(std::array{Instant{edges.emplace_back(time)}});
            tail.add(time, found.value[0] + found.error[0]);
            if (found.value[0] > 0.5) likely_life_ = time;
            const double plateau = tail.term() * std::pow(std::max(last_life_ / time, 1.0), power_);
            if (std::max(tail.rest(), plateau) > least_share * rtol_ * tail.sum()) continue;
            edges_ = std::move(edges);
            return Approximate{0, tail.rest()};
        }
        return {};
    }

    /// Doubles the time until the remaining tail is negligible, or smaller than the error of the reliability. The curve
    /// may first reach a plateau, where a rare path through a long-lived block survives. If that plateau is below the
    /// errors of the other parts, it is followed with those parts taken as failed.
    Approximate march() {
        constexpr std::size_t doublings = 7;  // at a time, since a solver's cost hardly depends on their number
        DoublingTail tail(unit_, power_);
        double lost_rest = 0;
        for (double time = unit_ / 2;;) {
            std::vector<Instant> instants;
            for (; instants.size() < doublings; time *= 2) instants.push_back({time});
            constexpr double march_share = 0.2;  // of the budget, most of which is kept for the quadrature
            const BudgetShare share(questions_.budget(), march_share);
            const Solution found =
                lost_from_ < infinity ? curves_.reliability_without_lost(instants) : curves_.chances(instants, false);
            for (std::size_t k = 0; k < doublings; ++k) {
                if (found.error[k] == infinity) return {0, infinity};
                const double now = edges_.emplace_back(instants[k].time);
                if (found.value[k] > 0.5) likely_life_ = now;
                const bool lost = is_lost(found.value[k], found.error[k]);
                tail.add(now, found.value[k] + found.error[k], lost);
                if (tail.term() == 0) return {0, lost_rest};
                const double negligible = rtol_ / 100 * tail.sum();
                const bool may_level_off =
                    now < last_life_ && tail.term() * std::pow(last_life_ / now, power_) > negligible;
                // A net may itself level off under its error.
                if (lost && may_level_off && has_net(curves_.parts().diagram)) return {0, infinity};
                if (lost && may_level_off && tail.rest() < infinity && lost_from_ == infinity) {
                    lost_from_ = now;
                    lost_rest = tail.rest();
                    time = 2 * now;
                    break;
                }
                if (lost || (tail.rest() <= negligible && !may_level_off)) return {0, lost_rest + tail.rest()};
                if (const auto rest = tail.rest_out_of_range())
                    return std::isinf(rest->value) ? *rest : Approximate{0, lost_rest + rest->error};
            }
        }
    }

    DiagramCurves& curves_;
    PartQuestions& questions_;
    double unit_;
    int power_;
    double rtol_;
    double last_life_ = last_life(curves_.parts().diagram);
    std::vector<double> edges_;
    double likely_life_ = 0;       ///< the last time of the march at which R > 1/2
    double lost_from_ = infinity;  ///< after it, parts whose reliability `is_lost` count as failed
};

}  // namespace

double shortest_life(const Diagram& diagram) {
    double shortest = infinity;
    const auto note = [&](const Law& life) { shortest = std::min(shortest, typical_duration(life)); };
    const auto note_rate = [&](double rate) { shortest = std::min(shortest, 1 / rate); };
    const auto of_pool = [&](const Pool& pool) {
        by_kind(
            pool.lives, [&](const std::vector<Law>& lives) { note(lives.front()); },
            [&](const Downton& law) { note_rate(law.alpha()); },
            [&](const MarshallOlkin& law) { note_rate(law.rate1() + law.common_rate()); });
    };
    for (const Component* component : Kinds(diagram).components) {
        by_kind(
            *component, [&](const SingleUnit& unit) { note(first_life(unit)); }, [](const FixedChance&) {},
            [&](const Plant& plant) { note(plant.life); }, of_pool,
            [&](const Priority& system) { note_rate(system.degradation.alpha()); },
            [&](const Net& net) { std::ranges::for_each(net.delays, note); });
    }
    return shortest < infinity ? shortest : 1;
}

Solution lifetime_moment(const DiagramParts& parts, Measure measure, PartQuestions& questions) {
    DiagramCurves curves(parts, infinity, questions);
    if (measure == Measure::mttf && parts.diagram.blocks.size() == 1 && curves.of_parts().replaced(0) != nullptr) {
        const auto [value, error] = curves.of_parts().replaced(0)->mean_life();
        Solution mean = Solution::scalar(value, error);
        add_law_errors(*unit_in(*parts.parts[0].component), {measure}, mean);
        return mean;
    }
    const double unit = shortest_life(parts.diagram);
    Approximate found = [&] {
        const BudgetShare share(questions.budget(), measure == Measure::lifetime_std ? 0.5 : 1);
        return RawMoment(curves, questions, unit, 1).integral();
    }();
    if (measure == Measure::lifetime_std && std::isfinite(found.value + found.error))
        found = deviation_from(found, RawMoment(curves, questions, unit, 2).integral());
    Solution moment = Solution::scalar(unit * found.value, unit * found.error);
    if (found.error == infinity) moment.limit = "the lifetime's tail is too heavy to be followed to its end";
    return moment;
}

}  // namespace standfast::detail
