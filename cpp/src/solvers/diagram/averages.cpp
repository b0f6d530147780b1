#include "solvers/diagram/averages.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "distributions/table_error.hpp"
#include "distributions/traits.hpp"
#include "renewal/alternation.hpp"
#include "renewal/oscillation.hpp"
#include "renewal/settling.hpp"
#include "support/checks.hpp"
#include "system/diagram.hpp"
#include "system/modules.hpp"
#include "system/net.hpp"
#include "system/upkeep.hpp"

namespace standfast::detail {
namespace {

/// The work of a mean grows as the square of the number of proof tests, and is some seconds at this limit.
constexpr double most_tests_in_mean = 25'000;

const std::string too_many_edges = "its curve has too many kinks and pulses to be integrated for so long";

bool is_frequency(Measure measure) {
    return measure == Measure::failure_frequency || measure == Measure::outage_frequency;
}

/// If the longer of life and repair (the pause) hardly varies, the shorter comes at nearly set times, as a pulse that
/// could fall between the nodes of a panel. This says how narrow the panels must be, and until when.
struct Pulses {
    Pulses(const Plant& plant, double horizon) {
        if (!plant.repair || (*plant.repair)->sf(0) == 0) return;
        const Law& repair = *plant.repair;
        const bool mostly_up = typical_duration(plant.life) >= typical_duration(repair);
        const Law& pause = mostly_up ? plant.life : repair;
        const Law& pulse = mostly_up ? repair : plant.life;
        const bool spiky = !pause->atoms().empty() || has_fine_structure(pause);
        const double jitter = spiky ? 0 : central_width(pause);
        if (jitter > typical_duration(pause) / 2) return;
        until = horizon;
        const bool on_lattice = is_discrete(plant.life) && is_discrete(repair);
        // A busy crew has a period that one unit's cycle does not show.
        if (!on_lattice && (mostly_up || plant.units == 1)) {
            const FrequencyBound bound = alternation_bound(plant.life, repair);
            for (until = 4 * typical_duration(pause); until < horizon && !bound.silent_from(until);) until *= 2;
        }
        until = std::min(until, horizon);
        constexpr double pulses_per_panel = 4;  // the widest gap between its nodes is then under half a pulse
        const double length = pulse->isf(0.9 * pulse->sf(0));
        panel = pulses_per_panel * std::max(jitter / 2, length);
        // Sharp pulses of two blocks may overlap by far less than their length. With many panels, direct evaluation is
        // costly too.
        constexpr double most_panels = 100;
        need_table = jitter / 2 < length || until > most_panels * panel;
    }

    double until = 0;
    double panel = infinity;  ///< the widest panel whose nodes cannot miss a pulse
    bool need_table = false;  ///< whether panels of that width will not do
};

/// Where a diagram's curve has kinks and pulses, up to a time.
class Edges {
  public:
    Edges(double until, PartQuestions& questions) : until_(until), questions_(questions) {}

    /// With `each_resolved`, every unit's own curve is smooth between the edges.
    void add_tests(const PartCurves& curves, bool long_run, bool each_resolved = false) {
        for (std::size_t part = 0; part < curves.parts().parts.size(); ++part) {
            if (curves.tested(part) == nullptr) continue;
            const auto [interval, first] = *tests_of(*curves.parts().parts[part].component);
            if (until_ / interval > most_tests_in_mean) {
                return questions_.give_up("a mean is taken over at most " + text(most_tests_in_mean) +
                                          " proof tests of a unit; ask for the steady_unavailability");
            }
            const TestedUnit& unit = *curves.tested(part);
            for (const double since : each_resolved ? unit.resolving_edges(questions_.rtol) : unit.landmarks()) {
                add_every(interval, (long_run ? std::fmod(first, interval) - interval : first) + since, until_);
            }
        }
    }

    void add_planned_work(const PartCurves& curves) {
        for (std::size_t part = 0; part < curves.parts().parts.size() && !questions_.has(Status::unreached); ++part) {
            if (curves.replaced(part) == nullptr) continue;
            const auto edges =
                curves.replaced(part)->edges(until_, most_running_panels - std::min(all_.size(), most_running_panels));
            if (!edges) return questions_.give_up(too_many_edges);
            all_.insert(all_.end(), edges->begin(), edges->end());
            all_ = sorted_edges(std::move(all_));
        }
    }

    void add_life(const Law& life, bool is_costly) {
        if (is_costly) costly_life_ = std::min(costly_life_, typical_duration(life));
        shortest_life_ = std::min(shortest_life_, typical_duration(life));
        std::ranges::copy(life->breakpoints(), std::back_inserter(all_));
    }

    void add_pulses(const Pulses& pulses) { add_every(pulses.panel, 0, pulses.until); }

    /// Any delay of a net may be the pause between the pulses of its shortest.
    void add_net(const Net& net) {
        SpeedRange all{1, 1};
        for (const auto [slowest, fastest] : speed_ranges(net, {Measure::availability}))
            all = {std::min(all.slowest, slowest), std::max(all.fastest, fastest)};
        for (const Law& delay : net.delays) {
            add_life(delay, true);
            if (has_atoms(delay)) continue;  // its curves are solved only if such delays start at random times
            const Pulses pulses({.life = delay, .repair = *std::ranges::min_element(net.delays, {}, typical_duration)},
                                until_ * all.fastest);
            if (pulses.need_table) return questions_.give_up(too_many_edges);
            add_every(pulses.panel / all.fastest, 0, pulses.until / all.slowest);
        }
        shortest_life_ /= all.fastest;
    }

    void add_table(const Piecewise& table) {
        if (table.panels() + all_.size() > most_running_panels) return questions_.give_up(too_many_edges);
        std::ranges::copy(table.edges(), std::back_inserter(all_));
    }

    [[nodiscard]] std::vector<double> all() && {
        for (double time = shortest_life_ / 2; time < until_; time *= 2) all_.push_back(time);
        // A solver's cost hardly depends on the number of times, whereas each round of refinement repeats it.
        constexpr double fine_ratio = 1.25;
        for (double time = costly_life_ / 16; time < until_; time *= fine_ratio) all_.push_back(time);
        return std::move(all_);
    }

  private:
    void add_every(double step, double from, double until) {
        const double count = std::ceil((std::min(until, until_) - from) / step);
        const auto is_full = [&] { return count + static_cast<double>(all_.size()) > most_running_panels; };
        if (is_full()) all_ = sorted_edges(std::move(all_));  // drops the repeated ones
        if (is_full()) return questions_.give_up(too_many_edges);
        for (double k = 0; k < count; ++k) all_.push_back(from + k * step);
    }

    double until_;
    PartQuestions& questions_;
    double shortest_life_ = infinity;
    double costly_life_ = infinity;
    std::vector<double> all_;
};

/// Whether the component may be periodic, and so have no limiting distribution. That is so if its lives and repairs lie
/// on a lattice. Lattice repair times suffice if the crew is never idle, because every life ends before the crew has
/// cleared its queue: the component's own units, or the `sharing` blocks of its team.
bool is_periodic(const Component& component, bool ties_matter, int sharing) {
    if (const Net* net = net_in(component)) return std::ranges::any_of(net->delays, is_discrete);
    if (const PlannedWork* work = planned_work_of(component); work != nullptr && is_repaired(component)) {
        const SingleUnit& unit = *unit_in(component);
        const bool failures_shift =
            unit.life->cdf(period_of(*work)) > lasting_loss && !(is_discrete(unit.life) && is_discrete(*unit.repair));
        return !failures_shift &&
               (!work->duration || is_discrete(*work->duration) || unit.life->sf(period_of(*work)) == 0);
    }
    const std::optional<Plant> plant = plant_in(component);
    if (!plant || !plant->repair || !is_discrete(*plant->repair)) return false;
    const int queue = std::max(plant->units > plant->crews ? plant->units : 0, sharing);
    if (plant->life->isf(lasting_loss) < queue * (*plant->repair)->isf(0)) return true;
    if (plant->units == 1) return Alternation{plant->life, *plant->repair}.keeps_step(ties_matter);
    return is_discrete(plant->life);
}

}  // namespace

Reasons long_run_obstacles(const Diagram& diagram, Measure measure) {
    if (!common_period(diagram)) return {no_common_period(diagram)};
    const Modules modules(diagram, false);
    std::size_t dated = 0;
    std::size_t periodic = 0;
    bool tested_in_module = false;
    bool set_instants = false;
    bool stops_on_dates = false;
    std::vector<int> team_sizes(diagram.crews.size());
    for (const Diagram::Block& block : diagram.blocks) {
        if (block.team) ++team_sizes[*block.team];
    }
    for (std::size_t block = 0; block < diagram.blocks.size(); ++block) {
        const auto& [name, component, team, stock, own_top, capacity, is_per_unit] = diagram.blocks[block];
        if (planned_dates_of(*component) != nullptr) {
            stops_on_dates = stops_on_dates || is_stopped_for_work(*component);
            ++dated;
            continue;
        }
        if (tests_of(*component) != nullptr) {
            const auto& unit = std::get<SingleUnit>(*component);
            set_instants = set_instants || (!unit.life->atoms().empty() && !(*unit.repair)->atoms().empty());
            tested_in_module = tested_in_module || !modules.alone[block];
            ++dated;
            continue;
        }
        const bool ties_matter = is_frequency(measure) || !modules.alone[block];
        if (is_periodic(*component, ties_matter, team ? team_sizes[*team] : 0)) ++periodic;
    }
    if (stops_on_dates && dated > 1 && measure == Measure::outage_frequency)
        return {"planned work may start at the same instant as other work, or as a test"};
    if (set_instants && dated > 1 && is_frequency(measure))
        return {"a tested unit with discrete life and repair times may fail at the same instant as other blocks"};
    if (tested_in_module) return {coupled_tests};
    if (periodic > (dated > 0 ? 0 : 1))
        return {"blocks whose times are all multiples of one step may stay synchronised for ever"};
    return {};
}

Integrand integrand_of(Measure measure) {
    using enum Measure;
    return [measure](DiagramCurves& curves, std::span<const Instant> instants) {
        return is_frequency(measure) || measure == expected_failures
                   ? curves.rates(instants, measure == outage_frequency)
                   : curves.chances(instants, measure == mean_unavailability || measure == steady_unavailability);
    };
}

RunningMean mean_over_time(const DiagramParts& parts, std::span<const double> times, const Integrand& integrand,
                           double floor, PartQuestions& questions, bool each_resolved) {
    DiagramCurves curves(parts, times.back(), questions);
    curves.of_parts().integrate_to(times.front());
    Edges edges(times.back(), questions);
    const Kinds kinds(parts.diagram);
    constexpr double table_share = 0.2;  // of what is left of the budget, for each block that needs a table
    std::vector<const Piecewise*> tables;
    for (const Component* component : kinds.components) {
        const BudgetShare share(questions.budget(), table_share);
        const std::optional<Plant> plant = plant_in(*component);
        if (const Net* net = net_in(*component)) edges.add_net(*net);
        if (is_aged(*component)) edges.add_life(first_life(*unit_in(*component)), !parts.modules.systems.empty());
        if (!plant || tests_of(*component) != nullptr || questions.has(Status::unreached)) continue;
        edges.add_life(plant->life, !exponential_rate(plant->life) && (plant->units > 1 || is_coupled(parts.diagram)));
        const auto part = std::ranges::find(parts.parts, component, &Part::component);
        if (part != parts.parts.end() && part->is_replaced && parts.modules.systems.empty()) continue;
        if (planned_work_of(*component) != nullptr) continue;
        const Pulses pulses(*plant, times.back());
        // Each of the many kinks of a logged repair would cost a round of refinement, with a solution of its own.
        // So would a single one, where a table needs only the short time before the unit has settled.
        const std::size_t kinks = plant->repair ? (*plant->repair)->breakpoints().size() : 0;
        const bool is_kinked =
            kinks > 2 || (kinks > 0 && settling_of(plant->life, *plant->repair, questions.rtol, times.back()));
        if (const Piecewise* table =
                pulses.need_table || is_kinked ? curves.of_parts().tabulate(*component, times) : nullptr) {
            tables.push_back(table);
        } else if (pulses.need_table) {
            questions.give_up(too_many_edges);
        } else {
            edges.add_pulses(pulses);
        }
    }
    constexpr double many_tests = 20;
    const auto is_often_tested = [&](const Component* component) {
        if (planned_work_of(*component) != nullptr) return true;
        return tests_of(*component) != nullptr && times.back() > many_tests * tests_of(*component)->interval;
    };
    if (!questions.has(Status::unreached))
        curves.of_parts().tabulate_untested(Edges(edges).all(), times,
                                            std::ranges::none_of(kinds.components, is_often_tested));
    for (const Piecewise* table : tables) edges.add_table(*table);
    edges.add_tests(curves.of_parts(), false, each_resolved);
    edges.add_planned_work(curves.of_parts());
    if (questions.has(Status::unreached)) return {Solution::unreached(times.size()), {}};
    RefinementRounds rounds(questions);
    const auto values = [&](std::span<const Subinterval> panels) {
        return rounds.next(panels, [&](std::span<const Instant> instants) { return integrand(curves, instants); });
    };
    return running_mean(values, std::move(edges).all(), times, questions.quadrature_rtol, floor, &questions.budget());
}

Solution times_the_time(Solution means, std::span<const double> times, double floor) {
    for (std::size_t row = 0; row < means.size(); ++row) {
        means.value[row] *= times[row];
        means.error[row] *= times[row];
        means.floor[row] = floor;
    }
    return means;
}

Solution integral_over_time(const DiagramParts& parts, const Query& query, PartQuestions& questions) {
    const bool counts = query.measure == Measure::expected_failures;
    const double floor = traits(query.measure).floor;
    const Solution means =
        mean_over_time(parts, query.t, integrand_of(query.measure), counts ? floor / query.t.back() : floor, questions)
            .means;
    return counts ? times_the_time(means, query.t, floor) : means;
}

Quadrature mean_over(std::span<const Subinterval> panels) {
    LobattoSeries shares;
    for (std::size_t n = 0; n < lobatto_order; ++n) {
        LobattoSeries only{};
        only[n] = 1;
        shares[n] = lobatto_expand(only)[0];
    }
    Quadrature rule{instants_of(panels), {}};
    for (const Subinterval& panel : panels) {
        for (const double share : shares) rule.weights.push_back(share * panel.width() / panels.back().right);
    }
    return rule;
}

RunningMean long_run_average(const DiagramParts& parts, const Integrand& integrand, PartQuestions& questions,
                             bool each_resolved) {
    DiagramCurves curves(parts, infinity, questions);
    const auto at = [&](std::span<const Instant> instants) { return integrand(curves, instants); };
    const double period = common_period(parts.diagram).value();
    if (period == 0) return {at(std::array{Instant{0}}), {}};
    const auto keeps_step = [&](std::optional<std::size_t> part) {
        return part && curves.of_parts().tested(*part) != nullptr && curves.of_parts().tested(*part)->keeps_step();
    };
    if (std::ranges::any_of(parts.of_block, keeps_step) && curves.of_parts().dated_blocks() > 1) {
        questions.give_up(
            "a tested unit all but always fails after the same number of tests, and stays in step with the others");
    }
    Edges edges(period, questions);
    edges.add_tests(curves.of_parts(), true, each_resolved);
    edges.add_planned_work(curves.of_parts());
    if (questions.has(Status::unreached)) return {Solution::unreached(1), {}};
    const auto values = [&](std::span<const Subinterval> panels) { return at(instants_of(panels)); };
    return running_mean(values, std::move(edges).all(), std::array{period}, questions.quadrature_rtol, 0,
                        &questions.budget());
}

}  // namespace standfast::detail
