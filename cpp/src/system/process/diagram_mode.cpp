#include "system/process/diagram_mode.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "support/by_kind.hpp"
#include "system/diagram.hpp"

namespace standfast::detail {
namespace {

constexpr std::uint32_t absent = std::numeric_limits<std::uint32_t>::max();

}  // namespace

struct DiagramRules {
    /// A single unit has a life, any other system is a group, and a fixed chance is neither.
    struct Block {
        std::uint32_t life = absent;  ///< this and the next two are kinds of clock
        std::uint32_t repair = absent;
        std::uint32_t test = absent;
        std::uint32_t team = absent;
        std::uint32_t group = absent;
        double failure = 0;
    };

    enum class Event : std::uint8_t { failure, repair, test, of_group };
    struct Owner {
        std::uint32_t block;
        Event event;
    };

    Diagram diagram;
    LogicState all_up;
    Queueing queueing;
    std::vector<Block> blocks = {};
    std::vector<Owner> owners = {};  ///< of each kind of clock
};

DiagramMode::DiagramMode(const DiagramRules* rules, std::vector<AnyMode> groups)
    : rules_(rules),
      stages_(rules->blocks.size()),
      teams_(rules->diagram.crews.size()),
      next_waiting_(teams_.empty() ? 0 : stages_.size()),
      groups_(std::move(groups)),
      failed_in_groups_(groups_.size()),
      logic_(rules->all_up) {}

void DiagramMode::start(Clocks& clocks) {
    for (std::size_t block = 0; block < stages_.size(); ++block) logic_.set(block, false);
    std::ranges::fill(stages_, Stage::working);
    std::ranges::fill(failed_in_groups_, 0);
    for (std::size_t team = 0; team < teams_.size(); ++team)
        teams_[team] = {rules_->diagram.crews[team], absent, absent};
    failed = 0;
    is_starting_ = true;
    start_from(0, clocks);
}

void DiagramMode::start_from(std::size_t block, Clocks& clocks) {
    for (; block < stages_.size(); ++block) {
        const DiagramRules::Block& own = rules_->blocks[block];
        if (own.life != absent) {
            clocks.run(own.life, 1);
        } else if (own.group != absent) {
            groups_[own.group]->start(clocks);
            if (!read_group(block)) return;
        } else if (own.failure > 0 && own.failure < 1) {
            chances = {1 - own.failure, own.failure};
            deciding_ = block;
            return;
        } else {
            logic_.set(block, own.failure == 1);
        }
    }
    is_starting_ = false;
    read_logic(clocks);
}

inline void DiagramMode::read_logic(Clocks& clocks) {
    down = logic_.is_down();
    state = down ? 1 : 0;
    clocks.extra_work += logic_.take_searched();
}

inline void DiagramMode::begin_repair(std::size_t block, Clocks& clocks) {
    stages_[block] = Stage::in_repair;
    clocks.run(rules_->blocks[block].repair, 1);
}

inline void DiagramMode::request_repair(std::size_t block, Clocks& clocks) {
    if (const std::uint32_t index = rules_->blocks[block].team; index != absent) {
        Team& team = teams_[index];
        if (team.idle == 0) {
            stages_[block] = Stage::queued;
            next_waiting_[block] = absent;
            (team.first == absent ? team.first : next_waiting_[team.last]) = static_cast<std::uint32_t>(block);
            team.last = static_cast<std::uint32_t>(block);
            return;
        }
        --team.idle;
    }
    begin_repair(block, clocks);
}

[[gnu::flatten]] void DiagramMode::expire(std::size_t kind, Clocks& clocks) {
    using enum DiagramRules::Event;
    const auto [block, event] = rules_->owners[kind];
    const DiagramRules::Block& own = rules_->blocks[block];
    if (event == failure) {
        ++failed;
        logic_.set(block, true);
        if (own.repair == absent) {
            stages_[block] = Stage::lost;
        } else if (own.test != absent) {
            stages_[block] = Stage::hidden;
            clocks.run(own.test, 1);
        } else {
            request_repair(block, clocks);
        }
    } else if (event == repair) {
        --failed;
        logic_.set(block, false);
        stages_[block] = Stage::working;
        clocks.run(own.life, 1);
        if (own.team != absent) {
            Team& team = teams_[own.team];
            if (team.first == absent) {
                ++team.idle;
            } else if (rules_->queueing == Queueing::at_random && team.first != team.last) {
                offer_queue(block, clocks);
            } else {
                begin_repair(std::exchange(team.first, next_waiting_[team.first]), clocks);
            }
        }
    } else if (event == test) {
        request_repair(block, clocks);
    } else {
        groups_[own.group]->expire(kind, clocks);
        read_group(block);
    }
    read_logic(clocks);
}

void DiagramMode::decide(std::size_t outcome, Clocks& clocks) {
    const std::size_t block = deciding_;
    chances.clear();
    if (const std::uint32_t group = rules_->blocks[block].group; group != absent) {
        groups_[group]->decide(outcome, clocks);
        if (!read_group(block)) return;
    } else if (const std::uint32_t team = rules_->blocks[block].team; team != absent) {
        serve(teams_[team], outcome, clocks);
    } else if (outcome == 1) {
        stages_[block] = Stage::lost;
        logic_.set(block, true);
    }
    if (is_starting_) return start_from(block + 1, clocks);
    read_logic(clocks);
}

[[gnu::noinline]] void DiagramMode::offer_queue(std::size_t repaired, Clocks& clocks) {
    std::size_t waiting = 0;
    for (std::uint32_t block = teams_[rules_->blocks[repaired].team].first; block != absent;
         block = next_waiting_[block])
        ++waiting;
    chances.assign(waiting, 1 / static_cast<double>(waiting));
    deciding_ = repaired;
    clocks.has_drawn_from_queue = true;
}

void DiagramMode::serve(Team& team, std::size_t position, Clocks& clocks) {
    std::uint32_t before = absent;
    std::uint32_t* link = &team.first;
    for (; position > 0; --position) link = &next_waiting_[before = *link];
    if (*link == team.last) team.last = before;
    begin_repair(std::exchange(*link, next_waiting_[*link]), clocks);
}

bool DiagramMode::read_group(std::size_t block) {
    const std::uint32_t index = rules_->blocks[block].group;
    const Mode& group = *groups_[index];
    if (!group.chances.empty()) {
        chances = group.chances;
        deciding_ = block;
        return false;
    }
    logic_.set(block, group.down);
    const int now_failed = std::max(group.failed, group.down ? 1 : 0);
    failed += now_failed - std::exchange(failed_in_groups_[index], now_failed);
    return true;
}

void DiagramMode::describe(std::vector<double>& numbers) const {
    const std::size_t started = is_starting_ ? deciding_ + 1 : stages_.size();
    for (std::size_t block = 0; block < started; ++block) {
        if (const std::uint32_t group = rules_->blocks[block].group; group != absent) {
            groups_[group]->describe(numbers);
        } else {
            numbers.push_back(static_cast<double>(stages_[block]));
        }
    }
    if (rules_->queueing == Queueing::at_random) return;
    for (const Team& team : teams_) {
        for (std::uint32_t block = team.first; block != absent; block = next_waiting_[block]) numbers.push_back(block);
    }
}

/// Fixed chances and nets may keep it up, whatever else fails.
bool DiagramMode::lasts_for_ever() const {
    LogicState last = logic_;
    for (std::size_t block = 0; block < stages_.size(); ++block) {
        const DiagramRules::Block& own = rules_->blocks[block];
        if (own.life != absent || (own.group != absent && !groups_[own.group]->lasts_for_ever())) last.set(block, true);
    }
    return !last.is_down();
}

bool DiagramMode::is_recurrent() const {
    return std::ranges::all_of(groups_, [](const AnyMode& group) { return group->is_recurrent(); });
}

AnyMode add_diagram(ClockProcess& process, const Diagram& diagram, Ties ties, Queueing queueing) {
    // Every field is named, here and below, so that a new one stops the build until the rules have learnt it.
    const auto& [blocks, crews, logic] = diagram;
    DiagramRules rules{diagram, LogicState(*logic), queueing};
    std::vector<AnyMode> groups;
    for (const auto& [name, component, team] : blocks) {
        DiagramRules::Block& own = rules.blocks.emplace_back();
        const auto add_kind = [&](ClockKind kind) { return static_cast<std::uint32_t>(process.add(std::move(kind))); };
        const auto add_unit = [&, own_team = team](const SingleUnit& unit) {
            const auto& [life, repair, tests] = unit;
            own.life = add_kind({ClockRole::life, life});
            if (repair) own.repair = add_kind({ClockRole::repair, repair});
            if (tests) own.test = add_kind({.role = ClockRole::test, .dates = tests});
            if (own_team) own.team = static_cast<std::uint32_t>(*own_team);
        };
        const auto add_group = [&](AnyMode mode) {
            own.group = static_cast<std::uint32_t>(groups.size());
            groups.push_back(std::move(mode));
        };
        by_kind(
            *component, add_unit, [&](const FixedChance& fixed) { own.failure = fixed.failure; },
            [&](const Plant& plant) { add_group(add_plant(process, plant)); },
            [&](const Pool& pool) { add_group(add_pool(process, pool)); },
            [&](const Priority& system) { add_group(add_priority(process, system, Until::first_outage)); },
            [&](const Net& net) { add_group(add_net(process, net, {}, ties)); });
        for (std::size_t kind = rules.owners.size(); kind < process.kinds.size(); ++kind) {
            using enum DiagramRules::Event;
            process.kinds[kind].block = rules.blocks.size() - 1;
            rules.owners.push_back({static_cast<std::uint32_t>(rules.blocks.size() - 1), kind == own.life     ? failure
                                                                                         : kind == own.repair ? repair
                                                                                         : kind == own.test
                                                                                             ? test
                                                                                             : of_group});
        }
    }
    constexpr double small_diagram = 4;  // measured on 4 to 40 blocks
    process.event_cost =
        std::max(process.event_cost, small_diagram) + std::log2(static_cast<double>(blocks.size())) / 2;
    process.mode_size += 2 * logic->nodes();
    process.joins_outages = true;
    process.may_last = process.may_last || !is_down_at_last(diagram, false);
    return AnyMode(std::make_unique<DiagramMode>(process.keep(std::move(rules)), std::move(groups)));
}

}  // namespace standfast::detail
