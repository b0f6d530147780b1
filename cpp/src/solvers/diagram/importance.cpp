#include "solvers/diagram/importance.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>
#include <set>
#include <stdexcept>
#include <utility>

#include "solvers/diagram/averages.hpp"
#include "support/checks.hpp"
#include "system/cut_sets.hpp"
#include "system/diagram.hpp"
#include "system/upkeep.hpp"

namespace standfast::detail {
namespace {

/// The most probabilities stored, over all distinct blocks: 400 MB.
constexpr std::size_t most_stored_chances = 50'000'000;

/// The nodes that resolve the curves of the system and of its units.
Quadrature instants_to_rank(const Diagram& given, RankingTime time, PartQuestions& questions) {
    if (time.at || (!time.over && common_period(given) == 0 && is_coupled(given)))
        return {{{time.at.value_or(0)}}, {1}};
    const Diagram whole = uncoupled(given);
    if (whole.logic->decisions() == nullptr) refuse_ranking(DecisionDiagram::too_large());
    if (const Reasons obstacles = time.over ? Reasons() : long_run_obstacles(whole, Measure::steady_unavailability);
        !obstacles.empty())
        refuse_ranking(obstacles[0]);
    if (!time.over && common_period(whole) == 0) return {{{0}}, {1}};
    const DiagramParts parts(whole, false);
    const Integrand down = integrand_of(Measure::mean_unavailability);
    const BudgetShare share(questions.budget(), 0.5);
    const RunningMean mean = time.over ? mean_over_time(parts, std::array{*time.over}, down,
                                                        traits(Measure::mean_unavailability).floor, questions, true)
                                       : long_run_average(parts, down, questions, true);
    if (questions.has(Status::unreached) || mean.panels.empty()) refuse_ranking(questions.limit());
    return mean_over(mean.panels);
}

/// The chance that each block is down, at the instants that an average is taken over.
class BlockChances {
  public:
    BlockChances(const Composition& given, RankingTime time, PartQuestions& questions) {
        const std::set different(given.blocks.begin(), given.blocks.end());
        const double horizon = time.at.value_or(time.over.value_or(infinity));
        for (const auto& block : given.blocks) check_solvable(*block, horizon);
        rule_ = instants_to_rank(given.whole, time, questions);
        std::map<const Diagram*, std::size_t> indices;
        for (std::size_t block = 0; block < given.blocks.size(); ++block) {
            const auto [entry, is_new] = indices.emplace(given.blocks[block].get(), curves_.size());
            curve_of_.push_back(entry->second);
            if (!is_new) continue;
            if (indices.size() * points() > most_stored_chances) {
                refuse_ranking(
                    "the period of their proof tests is too long for this number of blocks; ask at a time t");
            }
            DiagramParts parts(uncoupled(*given.blocks[block]), false);
            for (Part& part : parts.parts) part.name = "block '" + given.names[block] + "'";
            const BudgetShare share(questions.budget(), 1 / static_cast<double>(different.size() - curves_.size()));
            DiagramCurves curves(parts, horizon, questions);
            if (time.over) curves.of_parts().integrate_to(horizon);
            Solution found = curves.chances(rule_.instants, true);
            if (std::ranges::max(found.error) == infinity) refuse_ranking(questions.limit());
            curves_.push_back(std::move(found.value));
        }
    }

    [[nodiscard]] std::size_t points() const { return rule_.weights.size(); }
    [[nodiscard]] double weight(std::size_t point) const { return rule_.weights[point]; }
    [[nodiscard]] const std::vector<double>& of(std::size_t block) const { return curves_[curve_of_[block]]; }

  private:
    static void check_solvable(const Diagram& block, double horizon) {
        if (block.logic->decisions() == nullptr) refuse_ranking(DecisionDiagram::too_large());
        for (const Component* component : Kinds(block).components) {
            const SingleUnit* unit = unit_in(*component);
            const Measure measure = horizon < infinity ? Measure::unavailability : Measure::steady_unavailability;
            const Reasons obstacles = unit != nullptr ? replacement_obstacles(*unit, measure, false) : Reasons();
            if (!obstacles.empty()) refuse_ranking(obstacles[0]);
        }
    }

    Quadrature rule_;
    std::vector<std::vector<double>> curves_;
    std::vector<std::size_t> curve_of_;
};

/// Modules are independent, so the system's unavailability is linear in that of each. By the chain rule, Birnbaum
/// importances multiply from the top of the tree of modules down.
class ModuleTree {
  public:
    explicit ModuleTree(const Logic& logic) : chances_(logic.nodes()), now_(logic.nodes()) {
        const Nodes least = least_modules(logic);
        for (const std::size_t node : logic.under(logic.top())) {
            if (least[node] == node) nodes.push_back(node);
            if (least[node] != node || node < logic.blocks()) continue;
            const LocalLogic& local =
                modules_.emplace_back(logic, node, [&](std::size_t one) { return least[one] == one; });
            if (local.logic->decisions() == nullptr) refuse_ranking(DecisionDiagram::too_large());
            unions_.push_back(local.is_vote() ? std::nullopt : CutSetUnions::of(*local.logic));
            is_blame_bound = is_blame_bound || (!local.is_vote() && !unions_.back());
        }
    }

    /// For each of the `nodes`, given the chance that each block is down.
    const std::vector<Influence>& at(std::span<const double> blocks) {
        for (std::size_t block = 0; block < blocks.size(); ++block)
            chances_[block] = {blocks[block], 1 - blocks[block]};
        for (const LocalLogic& module : modules_) {
            gather(module);
            const DecisionDiagram& decisions = *module.logic->decisions();
            chances_[module.top] = {decisions.chance(own_, true, scratch_), decisions.chance(own_, false, scratch_)};
        }
        const double system = chances_.back().down;
        now_.back() = {system, 0, 1, system, system};
        for (std::size_t index = modules_.size(); index-- > 0;) pass_down(modules_[index], unions_[index]);
        return now_;
    }

    Nodes nodes;  ///< the blocks and the modules
    bool is_blame_bound = false;

  private:
    void gather(const LocalLogic& module) {
        own_.clear();
        for (const std::size_t node : module.variables) own_.push_back(chances_[node]);
    }

    void pass_down(const LocalLogic& module, const std::optional<CutSetUnions>& unions) {
        constexpr double cancelled = 1e-3;  // a difference that is under this share of its terms is found directly
        const DecisionDiagram& decisions = *module.logic->decisions();
        const Influence outer = now_[module.top];
        gather(module);
        critical_.resize(own_.size());
        decisions.critical_chances(own_, critical_, scratch_);
        if (unions) decisions.fill_chances(unions->nodes, own_, true, of_unions_);
        for (std::size_t k = 0; k < own_.size(); ++k) {
            poll_interrupt();
            const Probabilities one = own_[k];
            double if_up = outer.down - one.down * critical_[k];
            if (if_up < cancelled * outer.down) {
                own_[k] = {0, 1};
                if_up = decisions.chance(own_, true, scratch_);
                own_[k] = one;
            }
            const double rest_of_set = unions ? of_unions_[unions->roots[k]] : if_up + critical_[k];
            const double critical = outer.critical * critical_[k];
            now_[module.variables[k]] = {one.down, outer.system_if_up + outer.critical * if_up, critical,
                                         one.down * critical,
                                         outer.down > 0 ? outer.blamed / outer.down * one.down * rest_of_set : 0};
        }
    }

    std::vector<LocalLogic> modules_;  ///< ascending
    std::vector<std::optional<CutSetUnions>> unions_;
    std::vector<Probabilities> chances_;
    std::vector<Influence> now_;
    std::vector<Probabilities> own_;  ///< of one module's variables
    std::vector<double> critical_;
    std::vector<double> of_unions_;
    std::vector<double> scratch_;
};

}  // namespace

void refuse_ranking(const std::string& why) { throw std::invalid_argument("the blocks cannot be ranked: " + why); }

Influences independent_influences(const Composition& given, RankingTime time, PartQuestions& questions) {
    ModuleTree tree(*given.logic);
    const BlockChances chances(given, time, questions);
    Influences means{0, std::vector<std::optional<Influence>>(given.logic->nodes()), tree.is_blame_bound};
    for (const std::size_t node : tree.nodes) means.of_nodes[node].emplace();
    std::vector<double> blocks(given.blocks.size());
    for (std::size_t point = 0; point < chances.points(); ++point) {
        for (std::size_t block = 0; block < blocks.size(); ++block) blocks[block] = chances.of(block)[point];
        const std::vector<Influence>& now = tree.at(blocks);
        for (const std::size_t node : tree.nodes) {
            for (const auto part : {&Influence::down, &Influence::system_if_up, &Influence::critical, &Influence::gain,
                                    &Influence::blamed})
                *means.of_nodes[node].*part += chances.weight(point) * now[node].*part;
        }
    }
    means.system = means.of_nodes.back().value().down;
    return means;
}

// The mean of a product over a period is not the product of the means, but is at most the product of the maxima. Cut
// sets are enumerated in decreasing order of that bound, until no further one can be among the likeliest.
std::vector<CutSet> likeliest_cut_sets(const Composition& given, std::optional<double> time, std::size_t limit,
                                       PartQuestions& questions) {
    if (given.logic->decisions() == nullptr) refuse_ranking(DecisionDiagram::too_large());
    const BlockChances chances(given, {time}, questions);
    std::vector<double> greatest(given.blocks.size());
    for (std::size_t block = 0; block < greatest.size(); ++block) greatest[block] = std::ranges::max(chances.of(block));
    MinimalCutSets sets(*given.logic->decisions(), greatest);
    std::vector<CutSet> likeliest;
    constexpr double most_work = 2e9;
    for (double work = 0;;) {
        poll_interrupt();
        const std::vector<std::size_t> blocks = sets.next();
        double bound = 1 - 1e-12;  // of sets that tie, those drawn first will do
        for (const std::size_t block : blocks) bound *= greatest[block];
        if (blocks.empty() || (likeliest.size() == limit && bound <= likeliest.back().probability)) return likeliest;
        work += static_cast<double>(blocks.size() * (chances.points() + 100 * blocks.size()));
        if (work > most_work && chances.points() > 1)
            refuse_ranking(
                "too many cut sets are about equally likely over the period of the proof tests; ask at a time t");
        CutSet found;
        for (std::size_t point = 0; point < chances.points(); ++point) {
            double product = chances.weight(point);
            for (const std::size_t block : blocks) product *= chances.of(block)[point];
            found.probability += product;
        }
        for (const std::size_t block : blocks) found.blocks.push_back(given.names[block]);
        const auto position =
            std::ranges::upper_bound(likeliest, found.probability, std::greater(), &CutSet::probability);
        likeliest.insert(position, std::move(found));
        if (likeliest.size() > limit) likeliest.pop_back();
    }
}

}  // namespace standfast::detail
