// Solves a block diagram by combining the results of its independent parts, each of which may use any solver in the
// registry.
#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "distributions/traits.hpp"
#include "solvers/diagram/averages.hpp"
#include "solvers/diagram/costs.hpp"
#include "solvers/diagram/moments.hpp"
#include "solvers/law_error.hpp"
#include "solvers/plant_measures.hpp"
#include "support/checks.hpp"
#include "system/diagram.hpp"
#include "system/upkeep.hpp"

namespace standfast::detail {
namespace {

using enum Measure;

/// The most blocks with a fixed failure probability that are conditioned on in one module. Each doubles the work.
constexpr std::ptrdiff_t most_conditions = 6;

Solution lifetime_densities(const DiagramParts& parts, const Query& query, PartQuestions& questions) {
    DiagramCurves curves(parts, query.t.back(), questions);
    Solution found = curves.rates(instants_at(query.t));
    if (query.t[0] == 0 && found.error[0] == infinity && !questions.has(Status::unreached)) {
        // An infinite density was multiplied by a zero probability of being critical. Near t = 0 the product is a power
        // of t.
        const double life = shortest_life(parts.diagram);
        const Solution early = curves.rates(instants_at({1e-90 * life, 1e-60 * life}));
        const Approximate limit = limit_of_power({early.value[0], early.error[0]}, {early.value[1], early.error[1]});
        found.value[0] = limit.value;
        found.error[0] = limit.error;
    }
    double largest = 0;
    for (std::size_t row = 0; row < found.size(); ++row) {
        if (std::isfinite(found.value[row])) largest = std::max(largest, found.value[row]);
        found.floor[row] = largest / 100;
    }
    raise_density_floors(query.t, found);
    return found;
}

/// The part that is the whole system, if its own solvers take the question.
const Part* only_part(const DiagramParts& parts) {
    if (parts.diagram.blocks.size() > 1 || parts.parts.empty() || !parts.parts[0].solvers) return nullptr;
    if (parts.parts[0].is_replaced) return nullptr;
    const Component& component = *parts.diagram.blocks[0].component;
    return parts.until_failure || (is_repaired(component) && tests_of(component) == nullptr) ? parts.parts.data()
                                                                                             : nullptr;
}

Solution from_parts(const DiagramParts& parts, const Query& query, PartQuestions& questions) {
    if (is_long_run(query)) return long_run_average(parts, integrand_of(query.measure), questions).means;
    if (query.t.empty()) return lifetime_moment(parts, query.measure, questions);
    if (query.measure == failure_density) return lifetime_densities(parts, query, questions);
    if (is_integral(query)) return integral_over_time(parts, query, questions);
    Solution found =
        DiagramCurves(parts, query.t.back(), questions)
            .chances(instants_at(query.t), query.measure == unreliability || query.measure == unavailability);
    std::ranges::fill(found.floor, traits(query.measure).floor);
    return found;
}

Solution as_alone(const Part& part, const Query& query, double rtol) {
    PartQuestions questions(query, rtol);
    questions.simulation_rtol = query.budget().simulation_rtol;
    Solution solution = questions.ask(*part.solvers, part.name, query);
    questions.conclude(solution);
    return solution;
}

Solution by_parts(const DiagramParts& parts, const Query& query, double rtol) {
    return to_tolerance(query, rtol, parts.modules.in_series.size(),
                        [&](PartQuestions& questions) { return from_parts(parts, query, questions); });
}

class DiagramSolver : public Solver {
  public:
    explicit DiagramSolver(Diagram diagram) : diagram_(std::move(diagram)) {}

    [[nodiscard]] Solution solve(const Query& query, double rtol) const override {
        const bool lifetime = is_until_failure(query);
        const DiagramParts& parts = parts_[lifetime ? 1 : 0].get([&] { return DiagramParts(diagram_, lifetime); });
        if (query.term) return cost_of_parts(parts, query, rtol);
        if (const Part* part = only_part(parts)) return as_alone(*part, query, rtol);
        const bool is_moment = lifetime && query.t.empty();
        if (query.part_simulator == nullptr ||
            (!is_moment && (!is_integral(query) || query.part_simulator->serves_integrals)))
            return by_parts(parts, query, rtol);
        // These need a part's curve many times over, so a simulation of the whole is quicker than one of the part.
        constexpr double solvers_share = 0.85;  // of the budget, whose rest is for that simulation
        // At a loose tolerance the solvers get little work, as more seldom pays. They are asked again if that
        // simulation misses the tolerance.
        const bool is_loose = !is_moment && rtol >= default_simulation_rtol;
        const BudgetShare share(query.budget(), solvers_share, is_loose ? 2 * cheap_work : infinity);
        Query by_solvers = query;
        by_solvers.part_simulator = nullptr;
        return by_parts(parts, by_solvers, rtol);
    }

  private:
    Diagram diagram_;
    std::array<Once<DiagramParts>, 2> parts_;  ///< through outages, and until the first failure
};

bool is_one_module(const Diagram& diagram, const Query& query) {
    return diagram.logic->decisions() != nullptr && Modules(diagram, is_until_failure(query)).indivisible;
}

bool fails_at_set_instants(const Diagram& diagram) {
    return std::ranges::any_of(Kinds(diagram).components, [](const Component* component) {
        if (const Net* net = net_in(*component)) return std::ranges::any_of(net->delays, has_atoms);
        const std::optional<Mechanics> system = system_of(*component);
        return system && describe(*system).features.has(Feature::life_atoms);
    });
}

/// A unit with preventive maintenance can be solved only if it is independent of the other blocks.
Reasons planned_work_obstacles(const Diagram& diagram, const Query& query) {
    if (!has_planned_work(diagram)) return {};
    if (std::ranges::any_of(Modules(diagram, is_until_failure(query)).systems, has_planned_work)) {
        return {is_until_failure(query) ? "units with planned work depend on other blocks until the first failure"
                                        : coupled_planned_work};
    }
    for (const Component* component : Kinds(diagram).components) {
        const SingleUnit* unit = unit_in(*component);
        if (unit == nullptr) continue;
        if (Reasons reasons = replacement_obstacles(*unit, query.measure, diagram.blocks.size() == 1); !reasons.empty())
            return reasons;
    }
    const auto changes = [](const Diagram::Block& block) { return fixed_chance_of(*block.component) == nullptr; };
    if (!is_until_failure(query) && counts_failures(query.measure) && has_planned_stops(diagram) &&
        std::ranges::count_if(diagram.blocks, changes) > 1)
        return {"whether an outage with planned work in it is a failure depends on its whole course"};
    return {};
}

Reasons diagram_limits(const Mechanics& system, const Query& query) {
    const auto& diagram = std::get<Diagram>(system);
    if (diagram.logic->decisions() == nullptr) return {DecisionDiagram::too_large()};
    if (Reasons reasons = planned_work_obstacles(diagram, query); !reasons.empty()) return reasons;
    if (is_one_module(diagram, query)) {
        if (has_standby(diagram) || has_buffer(diagram) || !diagram.stocks.empty())
            return {"a standby, a buffer or a stock joins all its blocks"};
        return {is_until_failure(query) ? "its blocks back each other up while they are repaired"
                                        : "its units share crews"};
    }
    if (is_event_count(query.measure))
        return Modules(diagram, false).is_complete
                   ? Reasons()
                   : Reasons{"some of its blocks depend on each other, but never decide whether it is up"};
    if (query.measure == mttf || query.measure == lifetime_std) {
        const DiagramParts parts(diagram, true);
        const auto is_unsolved = [&](const Part& part) {
            // A single unit's reliability is that of its life. Every other kind of part needs a solver.
            const bool is_group =
                part.solvers && (part.component == nullptr || !std::holds_alternative<SingleUnit>(*part.component));
            return is_group && std::ranges::none_of(part.solvers->verdicts({reliability}), &Verdict::suffices);
        };
        const auto unsolved = std::ranges::find_if(parts.parts, is_unsolved);
        if (unsolved != parts.parts.end() && only_part(parts) == nullptr && is_down_at_last(diagram, false)) {
            return {"no solver gives the reliability of " + unsolved->name};
        }
    }
    if (query.measure == expected_failures && fails_at_set_instants(diagram) &&
        only_part(DiagramParts(diagram, false)) == nullptr)
        return {"blocks with discrete lives, such as fixed or logged ones, may fail at the same instant"};
    return is_long_run(query) ? long_run_obstacles(diagram, query.measure) : Reasons();
}

/// A module with a block that may be failed from the start is a mixture of two: with that block, and without it.
class Conditioning : public Solver {
  public:
    explicit Conditioning(const Diagram& diagram) {
        const auto block =
            std::ranges::find_if(diagram.blocks, [](const auto& one) { return is_uncertain(*one.component); });
        failure_ = fixed_chance_of(*block->component)->failure;
        for (const double failure : {0.0, 1.0}) {
            Diagram given = diagram;
            given.blocks[static_cast<std::size_t>(block - diagram.blocks.begin())].component =
                std::make_shared<const Component>(FixedChance{failure});
            cases_.emplace_back(std::move(given));
        }
    }

    [[nodiscard]] Solution solve(const Query& query, double rtol) const override {
        Query by_solvers = query;
        by_solvers.part_simulator = nullptr;
        PartQuestions questions(by_solvers, rtol);
        Solution mixture(query.rows(), traits(query.measure).floor);
        for (const bool failed : {true, false}) {
            const BudgetShare share(query.budget(), failed ? 0.5 : 1);
            const Solution found = questions.ask(cases_[failed ? 1 : 0], "a module", query);
            const double weight = failed ? failure_ : 1 - failure_;
            for (std::size_t row = 0; row < mixture.size(); ++row) {
                mixture.value[row] += weight * found.value[row];
                mixture.error[row] +=
                    weight * (found.error[row] + (std::isinf(found.value[row]) ? 0 : 2 * epsilon * found.value[row]));
                if (query.measure == failure_density) mixture.floor[row] += weight * found.floor[row];
            }
        }
        questions.conclude(mixture);
        return mixture;
    }

  private:
    double failure_;
    std::vector<Solvers> cases_;
};

Reasons conditioning_limits(const Mechanics& system, const Query& query) {
    const auto& diagram = std::get<Diagram>(system);
    if (!is_one_module(diagram, query)) return {"it is for blocks that must be solved together"};
    if (std::ranges::count_if(diagram.blocks, [](const auto& one) { return is_uncertain(*one.component); }) >
        most_conditions) {
        return {"it takes at most " + std::to_string(most_conditions) + " fixed probabilities in one module"};
    }
    return {};
}

}  // namespace

Declaration diagram_of_parts() {
    return {.name = "block_diagram",
            .scope = "independent blocks and modules",
            .measures = diagram_measures | cost_measures | Measures{outage_frequency},
            .needs = {Feature::diagram},
            .allows = any_upkeep_but_planned | Features{Feature::proof_tests, Feature::fixed_chance,
                                                        Feature::shared_crews, Feature::planned_work},
            .limits = diagram_limits,
            .make = made_from<Diagram, DiagramSolver>};
}

Declaration diagram_conditioning() {
    return {
        .name = "block_diagram",
        .scope = "each outcome of a fixed probability",
        .measures = (diagram_measures | cost_measures) - Measures{lifetime_std},
        .needs = {Feature::diagram, Feature::fixed_chance},
        .allows = any_upkeep_but_planned | Features{Feature::proof_tests, Feature::shared_crews, Feature::least_output},
        .limits = conditioning_limits,
        .make = made_from<Diagram, Conditioning>};
}

}  // namespace standfast::detail
