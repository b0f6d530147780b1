// Nets, and diagrams whose blocks must be solved together, by the chains of their listed modes. Unlike a plant, such a
// process may start down, never fail, or end in one of several closed classes of modes.
#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "distributions/traits.hpp"
#include "numerics/clocks/mode_classes.hpp"
#include "solvers/law_error.hpp"
#include "solvers/phases/chain_solvers.hpp"
#include "solvers/phases/long_run_classes.hpp"
#include "solvers/phases/plant_chain.hpp"
#include "solvers/plant_measures.hpp"
#include "support/cache.hpp"
#include "system/diagram.hpp"
#include "system/net.hpp"
#include "system/process/shallow_modes.hpp"

namespace standfast::detail {
namespace {

using enum Measure;

constexpr std::size_t most_members = 40;
/// A diagram with more modes than this is listed only to a depth, if that takes no more than this work.
constexpr std::size_t most_joint_modes = 500;
constexpr double most_listing_work = 1e8;

ListedProcess listed_system(const Mechanics& system, const Query& query) {
    if (const Net* net = std::get_if<Net>(&system)) return listed_net(*net, query);
    ClockProcess process = process_of(system, query, Ties::excluded);
    std::shared_ptr<const ModeGraph> graph =
        ModeLister(process, is_until_failure(query), most_listing_work, most_joint_modes).list();
    double work = 0;
    if (!graph) graph = ShallowModes(system, query).graph(0, Queueing::at_random, most_listing_work, work);
    for (ClockKind& kind : process.kinds) {
        if (kind.dates) kind.law = exponential_life(2 / kind.dates->interval);
    }
    return {std::move(process.kinds), std::move(graph), system};
}

/// Whether some mode leads to no failure. If `all`, whether none does.
bool has_safe_mode(const ModeGraph& graph, bool all = false) {
    const auto safe = static_cast<std::size_t>(std::ranges::count(moves_to_failure(graph), unreachable));
    return all ? safe == graph.size() : safe > 0;
}

bool is_moment(const Query& query) { return query.measure == mttf || query.measure == lifetime_std; }

/// Two fixed delays end together only if they are timed from the same instant, which takes a move that starts both.
Reasons tie_limits(const ListedProcess& process, const Query& query) {
    const ModeGraph& graph = *process.graph;
    std::vector<bool> is_atomic;
    for (const ClockKind& kind : process.kinds) {
        is_atomic.push_back(!(*kind.law)->atoms().empty());
        if (kind.role == ClockRole::transition && (*kind.law)->cdf(0) > 0)
            return {"the delay of " + quoted_name(kind.name) + " may take no time"};
    }
    if (std::ranges::count(is_atomic, true) == 0) return {};
    const auto limits_of = [&](std::size_t mode, const ClockMove& move) -> Reasons {
        if (move.target == graph.size()) return {};
        std::size_t started = 0;
        const ClockKind* timer = nullptr;
        for (const auto [kind, count, speed] : graph.modes[move.target].clocks) {
            const bool is_new = mode == no_kind || graph.modes[mode].speed(kind) != speed;
            const std::size_t own = !is_atomic[kind] ? 0 : is_new ? count : count - graph.kept(mode, move, kind);
            started += own;
            const ClockRole role = process.kinds[kind].role;
            if (own > 0 && (role == ClockRole::transition || role == ClockRole::buffer)) timer = &process.kinds[kind];
        }
        if (timer == nullptr || (started == 1 && (mode != no_kind || traits(query.measure).times == 0))) return {};
        const std::string name =
            timer->role == ClockRole::buffer ? "the time of a buffer" : "the delay of " + quoted_name(timer->name);
        return {name + (started > 1 ? " is discrete and starts with another discrete one, so they may end together"
                                    : " is discrete and starts at time 0, so the curves have jumps")};
    };
    for (const ClockMove& start : graph.starts) {
        if (Reasons reasons = limits_of(no_kind, start); !reasons.empty()) return reasons;
    }
    for (std::size_t mode = 0; mode < graph.size(); ++mode) {
        for (const ClockMove& move : graph.modes[mode].moves) {
            if (Reasons reasons = limits_of(mode, move); !reasons.empty()) return reasons;
        }
    }
    return {};
}

/// A conclusion drawn from the mode graph alone holds only if the distributions make every listed move possible.
Reasons listing_limits(const ListedProcess& process, const Query& query) {
    const ModeGraph& graph = *process.graph;
    if (Reasons ties = tie_limits(process, query); !ties.empty()) return ties;
    if (traits(query.measure).times > 0) return {};
    const bool rests_on_list = is_moment(query) ? has_safe_mode(graph) && !has_safe_mode(graph, true)
                                                : closed_classes(graph)[0].size() < graph.size();
    if (rests_on_list && !process.allows_every_move())
        return {"it cannot tell whether a permanent change can occur, since some delays are bounded"};
    return {};
}

class ListedCase {
  public:
    ListedCase(ListedProcess process, ChainSolver make)
        : process_(std::move(process)), graph_(*process_.graph), make_(make) {}

    [[nodiscard]] Solution solve(const Query& query, double rtol) const {
        Solution solution =
            query.measure == reward || query.measure == steady_reward ? of_reward(query, rtol) : of_chain(query, rtol);
        for (double& floor : solution.floor) floor = floor > 0 ? floor : query.floor();
        add_law_errors(process_, query, solution);
        return solution;
    }

  private:
    [[nodiscard]] Solution of_chain(const Query& query, double rtol) const {
        const auto exactly = [&](double value) {
            Solution solution(query.rows());
            std::ranges::fill(solution.value, value);
            return solution;
        };
        if (is_moment(query) && has_safe_mode(graph_)) return exactly(infinity);
        const bool is_fixed = is_until_failure(query) && has_safe_mode(graph_, true);
        if (is_fixed) {
            const double lost = graph_.lost_at_start();
            return exactly(query.measure == reliability ? 1 - lost : query.measure == unreliability ? lost : 0);
        }
        const auto whole = [this] { return solver_.get([this] { return make_(process_); }); };
        if (!is_long_run(query) || closed_classes(graph_)[0].size() == graph_.size()) {
            const std::optional<double> constant = constant_measure(graph_, query);
            return constant ? exactly(*constant) : whole()->solve(query, rtol);
        }
        return long_run_over_classes(process_, make_, query, rtol);
    }

    /// Positive and negative rewards are solved separately, each scaled by its largest, so that a small mean keeps its
    /// relative accuracy.
    [[nodiscard]] Solution of_reward(Query query, double rtol) const {
        Solution total(query.rows());
        if (query.measure == reward) query.reference_row.size = traits(unavailability).floor;
        for (const double sign : {1.0, -1.0}) {
            query.rewards.clear();
            for (const ListedMode& mode : graph_.modes) query.rewards.push_back(std::max(sign * mode.reward, 0.0));
            const double unit = std::ranges::max(query.rewards);
            if (unit == 0) continue;
            for (double& own : query.rewards) own /= unit;
            const Solution part = of_chain(query, rtol);
            for (std::size_t row = 0; row < total.size(); ++row) {
                // The tolerance of a difference is relative to the size of its terms.
                const double cancelled = std::min(total.value[row], unit * part.value[row]);
                total.floor[row] = std::max({total.floor[row], unit * query.floor(), cancelled});
                total.value[row] += sign * unit * part.value[row];
                total.error[row] +=
                    unit * (part.error[row] + (part.error[row] > 0 ? 2 * epsilon * part.value[row] : 0));
            }
            total.limit = part.limit;
            total.shortfall = part.shortfall;
        }
        return total;
    }

    ListedProcess process_;
    const ModeGraph& graph_;
    ChainSolver make_;
    Once<SharedSolver> solver_;
};

template <ChainSolver Make>
class ListedSolver : public Solver {
  public:
    explicit ListedSolver(Mechanics system) : system_(std::move(system)) {}

    [[nodiscard]] Solution solve(const Query& query, double rtol) const override {
        const Key key{is_until_failure(query), query.term, is_event_count(query.measure)};
        return cases_.get(key, [&] { return ListedCase(listed_system(system_, query), Make); })->solve(query, rtol);
    }

  private:
    using Key = std::tuple<bool, std::optional<std::string>, bool>;
    Mechanics system_;
    Cache<Key, ListedCase> cases_{2};
};

template <ChainSolver Make>
SharedSolver listed_solver(const Mechanics& system) {
    return std::make_shared<const ListedSolver<Make>>(system);
}

template <Reasons (*ChainLimits)(const ListedProcess&, const Query&)>
Reasons listed_limits(const Mechanics& system, const Query& query) {
    const ListedProcess process = listed_system(system, query);
    if (!process.graph && std::holds_alternative<Net>(system))
        return {"the net has too many markings to list, or is unbounded"};
    if (!process.graph) return {"it has too many sets of failed blocks to list"};
    if (!process.graph->is_whole() &&
        (has_safe_mode(*process.graph) ||
         (is_long_run(query) && closed_classes(*process.graph)[0].size() < process.graph->size())))
        return {"it has too many sets of failed blocks to list, and some are not repaired"};
    if (is_until_failure(query) && has_safe_mode(*process.graph, true)) return {};
    const Reasons of_list = listing_limits(process, query);
    return of_list.empty() ? ChainLimits(process, query) : of_list;
}

Reasons exact_net_limits(const Mechanics& system, const Query& query) {
    const auto is_markov = [](const Law& law) {
        const std::optional<Phases> phases = law->phases();
        return phases && !phases->signed_weights;
    };
    if (!std::ranges::all_of(std::get<Net>(system).delays, is_markov)) return {"it needs phase-type delays"};
    return listed_limits<exact_limits>(system, query);
}

Reasons diagram_chain_limits(const Mechanics& system, const Query& query) {
    const auto& diagram = std::get<Diagram>(system);
    for (const Component* component : Kinds(diagram).components) {
        if (fixed_chance_of(*component) != nullptr || net_in(*component) != nullptr) continue;
        const std::optional<Plant> plant = plant_in(*component);
        if (!plant) return {"it needs blocks of identical units, or nets"};
        if (Reasons reasons = mismatches(describe(*plant), {}, clocked_features, {}); !reasons.empty()) return reasons;
        if (Reasons reasons = plant_law_limits(*plant); !reasons.empty()) return reasons;
    }
    if (std::ranges::any_of(diagram.stocks, [](const SpareParts& stock) { return stock.lead_time->sf(0) == 0; }))
        return {"it needs lead times that take time"};
    const auto varies = [](const Diagram::Block& block) { return fixed_chance_of(*block.component) == nullptr; };
    if (std::cmp_greater(std::ranges::count_if(diagram.blocks, varies), most_members))
        return {"it follows at most " + std::to_string(most_members) + " blocks"};
    return listed_limits<reduced_limits>(system, query);
}

}  // namespace

Declaration net_chain() {
    return {.name = "markov_chain",
            .scope = "a net with phase-type delays",
            .measures = net_measures,
            .needs = {Feature::net},
            .limits = exact_net_limits,
            .make = listed_solver<exact_solver>};
}

Declaration net_phases() {
    return {.name = "reduced_phases",
            .scope = "a net with few clocks at once",
            .measures = net_measures,
            .needs = {Feature::net},
            .limits = listed_limits<reduced_limits>,
            .make = listed_solver<reduced_solver>};
}

Declaration diagram_chain() {
    return {
        .name = "reduced_phases",
        .scope = "blocks that must be solved together",
        .measures = diagram_measures | cost_measures,
        .needs = {Feature::diagram},
        .allows = any_upkeep_but_planned | Features{Feature::shared_crews, Feature::proof_tests, Feature::least_output},
        .limits = diagram_chain_limits,
        .make = listed_solver<reduced_solver>};
}

}  // namespace standfast::detail
