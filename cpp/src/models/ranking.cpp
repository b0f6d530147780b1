// Independent blocks are ranked from their own unavailabilities and the structure function. A block in a module whose
// blocks depend on each other is ranked by solving or simulating that module again with the block changed. Where the
// module's unavailability does not determine the system's, as for a mean over time or for production, the whole diagram
// is treated as one module.
#include "models/ranking.hpp"

#include <algorithm>
#include <map>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "models/analysis.hpp"
#include "models/part_simulation.hpp"
#include "models/upkeep_arguments.hpp"
#include "solvers/diagram/averages.hpp"
#include "support/checks.hpp"
#include "system/diagram.hpp"
#include "system/output/flows.hpp"
#include "system/plant_variants.hpp"
#include "system/upkeep.hpp"

namespace standfast::detail {
namespace {

/// The limit on distinct, mutually dependent blocks to rank. Each takes four solutions or simulations.
constexpr std::size_t most_dependent_rows = 64;

std::string left_out_of_ranking(const Diagram& whole) {
    const auto defers = [](const Diagram::Block& block) { return defers_work(*block.component); };
    std::string clauses;
    const auto add = [&](bool applies, const std::string& clause) {
        if (applies) clauses += (clauses.empty() ? "" : ", and as if ") + clause;
    };
    add(shares_crews(whole), "each unit had a crew of its own, which leaves out their waits for the shared crews");
    add(!whole.stocks.empty(), "spare parts were always at hand");
    add(has_standby(whole), "all the parts of each standby ran");
    add(has_buffer(whole), "there were no buffers");
    add(std::ranges::any_of(whole.blocks, defers), "planned work were never deferred");
    return clauses;
}

/// Gives `found` the method and any warning of what `rank` asks of independent blocks.
template <class Row, class Rank>
auto as_independent(Ranking<Row>& found, Budget& budget, const Rank& rank) {
    PartSimulation simulation;
    PartQuestions questions({.shared_budget = &budget, .part_simulator = &simulation}, default_solver_rtol);
    auto result = rank(questions);
    found.method = both_methods(simulation.with_method("block_diagram"), found.method);
    if (!simulation.doubt().empty()) {
        add_sentence(found.warning, doubtful_interval(simulation.doubt()));
    } else if (questions.worst_error() > default_warning_rtol) {
        add_sentence(found.warning, "the ranking rests on a relative error of " + text(questions.worst_error(), 2) +
                                        ": " + questions.limit());
    }
    return result;
}

/// Where the system is never down, no block changes that.
double ratio_of(double part, double whole, double if_neither) {
    return part == 0 && whole == 0 ? if_neither : part / whole;
}

class BlockRanking {
  public:
    BlockRanking(const Composition& given, RankingTime time, const ImportanceOptions& asked, Budget budget)
        : given_(given),
          whole_(given.whole),
          time_(time),
          options_(asked.options),
          by_production_(asked.by == RankedBy::production && has_capacities(whole_)),
          budget_(budget) {
        for (const std::string& name : given.names) rows_.push_back({name, rows_.size()});
        if (asked.structures) rows_.insert(rows_.end(), given.structures.begin(), given.structures.end());
        find_twins();
    }

    /// Where blocks depend on each other, that may be beyond it. It is then `as_if_independent`, for the reason given.
    RankedBlocks rank(const std::optional<std::string>& as_if_independent = {}) && {
        if (as_if_independent) {
            found_.warning =
                "the blocks are ranked as if " + left_out_of_ranking(whole_) + ", since " + *as_if_independent + ".";
        }
        choose_modules(as_if_independent.has_value());
        Influences all;
        all.of_nodes.resize(given_.logic->nodes());
        for (Studied& module : modules_) module.base = ask(module.module.diagram, by_production_, base_weight);
        if (is_one_module_) {
            all.system = modules_[0].base.value;
        } else {
            const BudgetShare share(budget_, 1 / (1 + weights_left_ / base_weight));
            all = as_independent(found_, budget_, [&](PartQuestions& questions) {
                Influences found = independent_influences(with_modules_as_blocks(), time_, questions);
                error_of_blocks_ = questions.worst_error();
                return found;
            });
        }
        for (const Studied& module : modules_) {
            const bool is_whole = module.top == given_.logic->top();
            study(module, is_whole ? Influence{.critical = 1, .blamed = module.base.value} : *all.of_nodes[module.top],
                  all);
        }
        for (const auto& [name, node] : rows_) {
            const auto [down, if_up, critical, gain, blamed] = all.of_nodes[twins_[node]].value();
            found_.rows.push_back({name, down, critical, ratio_of(gain, all.system, 0),
                                   ratio_of(if_up + critical, all.system, 1), ratio_of(all.system, if_up, 1),
                                   std::min(ratio_of(blamed, all.system, 0), 1.0)});
        }
        add_warnings(all);
        found_.criticality_error = std::max(found_.criticality_error, std::min(error_of_blocks_, 1.0));
        return std::move(found_);
    }

    /// Whether the logic and the blocks' own probabilities can answer it, as far as those are independent.
    [[nodiscard]] bool may_take_blocks_alone() const {
        const auto* method = std::get_if<std::string>(&options_.method);
        return !by_production_ && method != nullptr && *method == "auto";
    }

  private:
    // The shares of the budget. The differences between the first two need the most digits.
    static constexpr double base_weight = 4;
    static constexpr double never_down_weight = 1;
    static constexpr double other_weight = 0.2;
    static constexpr double other_simulation_rtol = 0.02;
    /// Independent blocks are solved each time, however many they are.
    static constexpr double least_work_of_solution = 3e7;

    struct Studied {
        std::size_t top;  ///< this and the next are nodes of the given logic
        Nodes nodes;      ///< that need variants
        Module module;
        Estimate base = {};
    };

    /// Identical blocks under one voting gate have the same importance.
    void find_twins() {
        const Logic& logic = *given_.logic;
        for (std::size_t node = 0; node < logic.nodes(); ++node) twins_.push_back(node);
        for (const Gate& gate : logic.gates()) {
            std::map<std::pair<const Diagram*, double>, std::size_t> first;
            for (const std::size_t input : gate.is_network() || gate.has_memory() ? Nodes() : gate.inputs) {
                if (input >= logic.blocks() || logic.uses(input) > 1) continue;
                twins_[input] =
                    first.try_emplace({given_.blocks[input].get(), given_.capacities[input]}, input).first->second;
            }
        }
    }

    void add_module(std::size_t top, const Nodes& wanted) {
        Studied& studied = modules_.emplace_back(Studied{top, {}, module_at(whole_, given_.nodes[top])});
        std::ranges::copy_if(wanted, std::back_inserter(studied.nodes), [&](std::size_t node) {
            return std::ranges::binary_search(studied.module.nodes, given_.nodes[node]) &&
                   (node != top || is_one_module_);
        });
        weights_left_ +=
            base_weight + static_cast<double>(studied.nodes.size()) * (never_down_weight + 3 * other_weight);
    }

    /// The nodes of the given logic that hold blocks which depend on each other.
    [[nodiscard]] Nodes coupled_tops() const {
        std::vector<bool> is_top(whole_.logic->nodes());
        std::vector<bool> is_within(is_top.size());
        for (const Module& module : coupled_modules(whole_, false)) {
            for (const std::size_t node : module.nodes) is_within[node] = true;
            is_top[module.top()] = true;
        }
        Nodes tops;
        for (std::size_t node = 0; node < given_.nodes.size(); ++node) {
            const bool has_own = node < given_.blocks.size() && is_coupled(*given_.blocks[node]);
            if (is_top[given_.nodes[node]] || (has_own && !is_within[given_.nodes[node]])) tops.push_back(node);
        }
        return tops;
    }

    void choose_modules(bool as_if_independent) {
        Nodes wanted;
        for (const auto& [name, node] : rows_) wanted.push_back(twins_[node]);
        std::ranges::sort(wanted);
        wanted.erase(std::unique(wanted.begin(), wanted.end()), wanted.end());
        const Nodes tops = is_coupled(whole_) && !as_if_independent ? coupled_tops() : Nodes();
        const bool is_of_an_instant =
            time_.at ||
            (!time_.over && (tops.empty() || (common_period(whole_) == 0 &&
                                              long_run_obstacles(whole_, Measure::steady_unavailability).empty())));
        is_one_module_ =
            !may_take_blocks_alone() || (!tops.empty() && (!is_of_an_instant || tops.back() == given_.logic->top()));
        for (const std::size_t top : is_one_module_ ? Nodes{given_.logic->top()} : tops) add_module(top, wanted);
        std::size_t dependent = 0;
        for (const Studied& module : modules_) dependent += module.nodes.size();
        if (!tops.empty() && dependent > most_dependent_rows && !options_.rtol) {
            throw std::invalid_argument(
                "more than " + std::to_string(most_dependent_rows) +
                " different blocks depend on each other, and are ranked as they are only if an rtol is given");
        }
        // What is left are structures that share blocks with others.
        const Nodes least = least_modules(*given_.logic);
        std::erase_if(wanted, [&](std::size_t node) {
            const auto has_it = [=](const Studied& module) { return std::ranges::binary_search(module.nodes, node); };
            return least[node] == node || std::ranges::any_of(modules_, has_it);
        });
        if (!wanted.empty()) add_module(given_.logic->top(), wanted);
        if (tops.empty()) budget_.work = std::max(budget_.work, least_work_of_solution * weights_left_ / other_weight);
    }

    [[nodiscard]] Composition with_modules_as_blocks() const {
        Composition simple = given_;
        std::vector<Gate> gates = given_.logic->gates();
        for (const Studied& module : modules_) {
            if (module.top == given_.logic->top()) continue;
            const Nodes under = given_.logic->under(module.top);
            const auto block = std::make_shared<const Diagram>(diagram_of(FixedChance{module.base.value}));
            for (const std::size_t node : under) {
                if (node < simple.blocks.size()) simple.blocks[node] = block;
            }
            if (under.size() > 1) gates[module.top - simple.blocks.size()] = {{under[0]}, 1};
            simple.logic = nullptr;
        }
        if (!simple.logic) simple.logic = std::make_shared<const Logic>(simple.blocks.size(), std::move(gates));
        return simple;
    }

    Estimate ask(Diagram variant, bool of_loss, double weight) {
        using enum Measure;
        Query query{time_.at     ? (of_loss ? reward : unavailability)
                    : time_.over ? (of_loss ? production_loss : mean_unavailability)
                                 : (of_loss ? steady_production_loss : steady_unavailability)};
        if (time_.at || time_.over) query.t = {time_.at ? *time_.at : *time_.over};
        if (query.measure == reward) query.term = loss_term;
        query.shared_budget = &budget_;
        Options options = options_;
        if (weight == other_weight && options.rtol) options.rtol.reset();
        const BudgetShare share(budget_, std::min(weight / weights_left_, 1.0), options.rtol ? infinity : default_work);
        weights_left_ = std::max(weights_left_ - weight, 0.0);
        budget_.simulation_rtol = weight == other_weight ? other_simulation_rtol : default_simulation_rtol;
        const Estimate found = Analysis(std::move(variant)).evaluate(query, options)[0];
        found_.method = both_methods(found_.method, found.method);
        return found;
    }

    /// The system's unavailability is linear in the module's, whose own influence is given.
    void study(const Studied& studied, const Influence& of_module, Influences& all) {
        const Diagram& diagram = studied.module.diagram;
        const Estimate& base = studied.base;
        for (const std::size_t node : studied.nodes) {
            const std::size_t own = studied.module.inner(given_.nodes[node]);
            const auto fixed = [&](bool is_down) {
                return without_resting_units(with_node_fixed(diagram, own, is_down), !time_.at && !time_.over);
            };
            const Estimate never_down = ask(fixed(false), by_production_, never_down_weight);
            const double if_down = ask(fixed(true), by_production_, other_weight).value;
            const double down = ask(watching_node(diagram, own), false, other_weight).value;
            const double blamed = ask(by_production_ ? watching_losses(diagram, own)
                                                     : watching_cut_sets(diagram, own, all.is_blame_bound),
                                      by_production_, other_weight)
                                      .value;
            const double error = base.error + never_down.error;
            // A block may truly help by failing, as when that lets preventive maintenance start. A difference within
            // the error counts as zero.
            const double if_up =
                never_down.value - error > base.value ? never_down.value : std::min(never_down.value, base.value);
            all.of_nodes[node] = {down, of_module.system_if_up + of_module.critical * if_up,
                                  of_module.critical * std::max(if_down - if_up, 0.0),
                                  of_module.critical * (base.value - if_up),
                                  of_module.blamed * ratio_of(blamed, base.value, 0)};
            found_.criticality_error =
                std::max(found_.criticality_error, ratio_of(of_module.critical * error, all.system, 0));
        }
        found_.criticality_error =
            std::max(found_.criticality_error, ratio_of(of_module.critical * base.error, all.system, 0));
    }

    void add_warnings(const Influences& all) {
        if (found_.criticality_error > (options_.rtol ? 2 * *options_.rtol : default_warning_rtol)) {
            add_sentence(found_.warning, "Each criticality may be off by " +
                                             text(std::min(found_.criticality_error, 1.0), 2) +
                                             ", as the plant had to be solved or simulated again for each block" +
                                             (options_.rtol ? "." : "; pass an rtol to allow more work."));
        }
        if (all.is_blame_bound)
            add_sentence(found_.warning, "The cut sets are too many, so fussell_vesely is only an upper bound.");
    }

    const Composition& given_;
    const Diagram& whole_;
    RankingTime time_;
    Options options_;
    bool by_production_;
    Budget budget_;
    std::vector<Composition::Named> rows_;
    Nodes twins_;
    std::vector<Studied> modules_;
    bool is_one_module_ = false;
    double weights_left_ = 0;
    double error_of_blocks_ = 0;  ///< relative, of those that are independent
    RankedBlocks found_;
};

void check_ranking_time(const Diagram& whole, RankingTime time) {
    if (time.at && time.over) throw std::invalid_argument("importance takes a time t or a period over, not both");
    if (time.at) non_negative("t", *time.at);
    if (time.over) positive("over", *time.over);
    check_answerable(whole, time.at || time.over ? Measure::unavailability : Measure::steady_unavailability);
}

}  // namespace

RankedBlocks rank_blocks(const Composition& given, std::optional<double> t, const ImportanceOptions& asked,
                         const Budget* budget) {
    const Diagram& whole = given.whole;
    if (!t && !asked.over && !is_down_after_buffers(whole) && is_down_after_buffers(in_the_long_run(whole))) {
        throw std::invalid_argument(
            "importance needs a time t here: in the long run the blocks without repair have failed, and the system "
            "with them");
    }
    check_ranking_time(whole, {t, asked.over});
    if (asked.options.rtol) tolerance(*asked.options.rtol);
    Budget own = asked.options.rtol ? Budget() : default_budget();
    if (budget != nullptr) own.work = budget->left();
    const BlockRanking ranking(given, {t, asked.over}, asked, own);
    try {
        return BlockRanking(ranking).rank();
    } catch (const std::invalid_argument& refused) {
        if (!is_coupled(whole) || !ranking.may_take_blocks_alone()) throw;
        return BlockRanking(ranking).rank(refused.what());
    }
}

Ranking<CutSet> rank_cut_sets(const Composition& given, std::optional<double> t, std::size_t limit) {
    check_ranking_time(given.whole, {t});
    Budget budget = default_budget();
    Ranking<CutSet> found;
    found.rows = as_independent(
        found, budget, [&](PartQuestions& questions) { return likeliest_cut_sets(given, t, limit, questions); });
    if (is_coupled(given.whole)) found.warning = "the cut sets are ranked as if " + left_out_of_ranking(given.whole);
    return found;
}

}  // namespace standfast::detail
