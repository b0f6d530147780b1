// Blocks that must be solved together, as one process of clocks. A mode is the number of failed units in each block,
// with the order of those that wait for a shared crew.
#include <algorithm>
#include <array>
#include <map>
#include <numeric>
#include <tuple>
#include <utility>

#include "solvers/law_error.hpp"
#include "solvers/phases/plant_chain.hpp"
#include "solvers/phases/reduced_phases.hpp"
#include "solvers/plant_measures.hpp"
#include "standfast/detail/once.hpp"
#include "support/parallel.hpp"
#include "system/diagram.hpp"
#include "system/plant_rules.hpp"

namespace standfast::detail {
namespace {

constexpr std::size_t most_members = 40;
constexpr std::size_t most_modes = 5000;

struct JointMode {
    std::vector<std::size_t> failed;
    std::vector<std::size_t> queue;  ///< members, by team and then in the order of their failures

    bool operator<(const JointMode& other) const {
        return std::tie(failed, queue) < std::tie(other.failed, other.queue);
    }
    [[nodiscard]] bool waits(std::size_t member) const { return std::ranges::find(queue, member) != queue.end(); }
    [[nodiscard]] std::size_t failures() const { return std::accumulate(failed.begin(), failed.end(), std::size_t{0}); }
};

class JointProcess {
  public:
    JointProcess(const Diagram& diagram, bool until_failure) : crews_(diagram.crews) {
        LogicState logic(*diagram.logic);
        for (std::size_t block = 0; block < diagram.blocks.size(); ++block) {
            const auto& [name, component, team] = diagram.blocks[block];
            if (const FixedChance* fixed = fixed_chance_of(*component)) {
                logic.set(block, fixed->failure == 1);
            } else {
                members_.push_back({plant_in(*component).value(), block, team});
            }
        }
        if (!logic.is_down() && members_.size() <= most_members) explore(logic, until_failure);
    }

    /// False if it has too many modes, or is always or never down.
    [[nodiscard]] bool complete() const { return !modes_.empty(); }

    [[nodiscard]] ClockProcess process() const {
        const auto clocks = [this](std::size_t mode, std::size_t kind) { return modes_[mode].clocks[kind]; };
        return {modes_.size(), up_modes_, 0, clocks, [this](std::size_t mode) { return modes_[mode].moves; }};
    }

    /// Each member among all the others' running units.
    [[nodiscard]] std::vector<Plant> plants() const {
        int running = 0;
        for (const Member& member : members_) running += member.plant.active;
        std::vector<Plant> all;
        for (auto [plant, block, team] : members_) {
            const int others = running - plant.active;
            plant.units += others;
            plant.active += others;
            plant.required = std::max(plant.units - static_cast<int>(fewest_fatal_) + 1, 1);
            const auto outside = [&, own = team](const Member& other) { return other.team != own; };
            plant.crews = team ? crews_[*team] + static_cast<int>(std::ranges::count_if(members_, outside))
                               : plant.crews + others;
            all.push_back(std::move(plant));
        }
        return all;
    }

  private:
    struct Member {
        Plant plant;
        std::size_t block;
        std::optional<std::size_t> team;
    };
    struct Mode {
        JointMode state;
        bool down;
        std::vector<std::size_t> clocks = {};
        std::vector<ClockMove> moves = {};
    };

    [[nodiscard]] JointMode after(JointMode mode, std::size_t member, std::size_t failed) const {
        const std::optional<std::size_t> team = members_[member].team;
        const auto of_team = [&](std::size_t other) { return members_[other].team == team; };
        mode.failed[member] = failed;
        if (!team) return mode;
        if (failed == 0) {
            if (const auto next = std::ranges::find_if(mode.queue, of_team); next != mode.queue.end())
                mode.queue.erase(next);
            return mode;
        }
        int down = 0;
        for (std::size_t other = 0; other < members_.size(); ++other)
            down += of_team(other) && mode.failed[other] > 0 ? 1 : 0;
        if (down > crews_[*team]) mode.queue.push_back(member);
        std::ranges::stable_sort(mode.queue, {}, [&](std::size_t other) { return members_[other].team; });
        return mode;
    }

    void explore(LogicState& logic, bool until_failure) {
        std::vector<Mode> found;
        std::map<JointMode, std::size_t> indices;
        const auto index_of = [&](const JointMode& state) {
            for (std::size_t k = 0; k < members_.size(); ++k) {
                logic.set(members_[k].block, static_cast<int>(state.failed[k]) >= fatal_failures(members_[k].plant));
            }
            if (logic.is_down()) fewest_fatal_ = std::min(fewest_fatal_, state.failures());
            if (logic.is_down() && until_failure) return no_kind;
            const auto [entry, is_new] = indices.emplace(state, found.size());
            if (is_new) found.push_back({state, logic.is_down()});
            return entry->second;
        };
        index_of({std::vector<std::size_t>(members_.size()), {}});
        for (std::size_t mode = 0; mode < found.size(); ++mode) {
            poll_interrupt();
            if (found.size() > most_modes) return;
            const JointMode state = found[mode].state;
            for (std::size_t member = 0; member < members_.size(); ++member) {
                const Plant& plant = members_[member].plant;
                const ClockProcess own = plant_process(plant, static_cast<std::size_t>(plant.units) + 1);
                const auto runs = [&](std::size_t kind) { return kind != repair_clock || !state.waits(member); };
                for (std::size_t kind = 0; kind < plant_clock_kinds; ++kind) {
                    found[mode].clocks.push_back(runs(kind) ? own.clocks(state.failed[member], kind) : 0);
                }
                const auto joint = [&](std::size_t kind) {
                    return kind == no_kind ? kind : plant_clock_kinds * member + kind;
                };
                for (const auto [target, factor, expired, cleared] : own.moves(state.failed[member])) {
                    if (!runs(expired)) continue;
                    const std::size_t next = index_of(after(state, member, target));
                    found[mode].moves.push_back({next, factor, joint(expired), joint(cleared)});
                }
            }
        }
        if (fewest_fatal_ != no_kind) keep_in_order(std::move(found));
    }

    /// Those that are up come first, and failures lead to later ones.
    void keep_in_order(std::vector<Mode> found) {
        std::vector<std::size_t> order(found.size());
        std::iota(order.begin(), order.end(), 0);
        std::ranges::stable_sort(order, {},
                                 [&](std::size_t k) { return std::pair(found[k].down, found[k].state.failures()); });
        std::vector<std::size_t> indices(found.size());
        for (std::size_t k = 0; k < order.size(); ++k) indices[order[k]] = k;
        for (const std::size_t k : order) {
            for (ClockMove& move : found[k].moves)
                move.target = move.target == no_kind ? order.size() : indices[move.target];
            up_modes_ += found[k].down ? 0 : 1;
            modes_.push_back(std::move(found[k]));
        }
    }

    std::vector<int> crews_;
    std::vector<Member> members_;
    std::vector<Mode> modes_;
    std::size_t up_modes_ = 0;
    std::size_t fewest_fatal_ = no_kind;  ///< of failed units
};

std::optional<ClockedSystem> clocked_diagram(const Diagram& diagram, const Query& query) {
    const auto joint =
        std::make_shared<const JointProcess>(diagram, traits(query.measure).horizon == Horizon::lifetime);
    if (!joint->complete()) return {};
    return ClockedSystem{joint->plants(), [joint](Measure /*measure*/) { return joint->process(); }};
}

class DiagramChain : public Solver {
  public:
    explicit DiagramChain(Diagram diagram) : diagram_(std::move(diagram)) {}

    [[nodiscard]] Solution solve(const Query& query, double rtol) const override {
        const Made& made = made_[traits(query.measure).horizon == Horizon::lifetime ? 1 : 0].get([&] {
            const ClockedSystem system = clocked_diagram(diagram_, query).value();
            return Made{system.plants, reduced_solver(system)};
        });
        Solution solution = made.solver->solve(query, rtol);
        for (const Plant& plant : made.plants) add_law_errors(plant, query, solution);
        return solution;
    }

  private:
    struct Made {
        std::vector<Plant> plants;
        SharedSolver solver;
    };
    Diagram diagram_;
    std::array<Once<Made>, 2> made_;
};

Reasons diagram_chain_limits(const Mechanics& system, const Query& query) {
    const auto& diagram = std::get<Diagram>(system);
    for (const Component* component : Kinds(diagram).components) {
        if (fixed_chance_of(*component) != nullptr) continue;
        const std::optional<Plant> plant = plant_in(*component);
        if (!plant) return {"it needs blocks of identical units"};
        if (Reasons reasons = mismatches(describe(*plant), {}, clocked_features, {}); !reasons.empty()) return reasons;
    }
    const std::optional<ClockedSystem> clocked = clocked_diagram(diagram, query);
    if (clocked) return reduced_limits(*clocked, query);
    return {"it follows at most " + std::to_string(most_members) + " blocks and " + std::to_string(most_modes) +
            " sets of failed ones, of which some must fail the system"};
}

}  // namespace

Declaration diagram_chain() {
    return {.name = "reduced_phases",
            .scope = "a few blocks together",
            .measures = diagram_measures,
            .needs = {Feature::diagram},
            .allows = {Feature::shared_crews},
            .limits = diagram_chain_limits,
            .make = made_from<Diagram, DiagramChain>};
}

}  // namespace standfast::detail
