#include "system/process/diagram_mode.hpp"

#include <algorithm>
#include <utility>

namespace standfast::detail {

DiagramMode::DiagramMode(const DiagramRules* rules, std::vector<AnyMode> groups)
    : rules_(rules),
      units_(rules->blocks.size()),
      teams_(rules->diagram.crews.size()),
      stocks_(rules->diagram.stocks.size()),
      next_waiting_(teams_.empty() && stocks_.empty() ? 0 : units_.size()),
      groups_(std::move(groups)),
      failed_in_groups_(groups_.size()),
      logic_(*rules->logic),
      duties_(rules->parts.size()),
      buffered_(rules->buffers.size()) {
    if (rules->follows_known) known_ = logic_;
    if (rules->shown == DiagramRules::Shown::failures) unplanned_ = logic_;
}

void DiagramMode::start(Clocks& clocks) {
    for (Index block = 0; block < units_.size(); ++block) show(block, false, false);
    std::ranges::fill(units_, Unit());
    std::ranges::fill(failed_in_groups_, 0);
    for (std::size_t team = 0; team < teams_.size(); ++team) teams_[team] = {rules_->diagram.crews[team]};
    for (std::size_t stock = 0; stock < stocks_.size(); ++stock) stocks_[stock] = {rules_->diagram.stocks[stock].held};
    failed = hidden_ = 0;
    if (rules_->has_upkeep) start_standbys();
    due_.clear();
    outage_ = {};
    down = false;
    is_starting_ = by_failure_ = true;
    start_from(0, clocks);
}

void DiagramMode::start_from(std::size_t block, Clocks& clocks) {
    for (; block < units_.size(); ++block) {
        const DiagramRules::Block& own = rules_->blocks[block];
        const auto index = static_cast<Index>(block);
        if (own.life != absent && own.is_plain) {
            clocks.run(own.life, 1);
        } else if (own.life != absent) {
            units_[block].is_first_life = own.is_aged;
            start_planning(index, clocks);
            run_ageing(index, clocks);
        } else if (own.group != absent) {
            groups_[own.group]->start(clocks);
            if (!read_group(block)) return;
        } else if (own.failure > 0 && own.failure < 1) {
            chances = {1 - own.failure, own.failure};
            deciding_ = index;
            decision_ = Decision::of_block;
            return;
        } else {
            show(index, own.failure == 1, own.failure == 1);
        }
    }
    is_starting_ = false;
    finish_event(clocks);
}

inline void DiagramMode::finish_event(Clocks& clocks) {
    if (rules_->has_upkeep) {
        finish_upkeep(clocks);
    } else {
        down = logic_.is_down();
    }
    if (rules_->reward != DiagramRules::Reward::none) show_output(clocks);
    state = down ? 1 : 0;
    clocks.extra_work += logic_.take_searched();
}

void DiagramMode::Outage::go_on(bool by_failure, bool is_down_unplanned) {
    is_failure = is_failure || (by_failure && !is_down) || is_down_unplanned;
    is_down = true;
}

/// Where outages are counted, one ends only when its instant is over, since preventive maintenance may carry it on.
[[gnu::noinline]] void DiagramMode::finish_upkeep(Clocks& clocks) {
    using enum DiagramRules::Shown;
    if (!chances.empty() || !settle_standbys(clocks)) return;
    const bool is_buffer_waiting = watch_buffers(clocks);
    const bool may_go_on = rules_->shown != downtime && !is_instant_over_ && down;
    if (logic_.is_down()) {
        outage_.go_on(by_failure_, unplanned_ && unplanned_->is_down());
    } else {
        outage_ = {false, outage_.is_failure && may_go_on};
    }
    down = rules_->shown == failures ? outage_.is_failure : outage_.is_down || may_go_on;
    by_failure_ = is_instant_over_ = false;
    if (rules_->start_of_work == absent) return;
    find_next_work(clocks);
    clocks.run(rules_->start_of_work, next_work_ != absent || is_buffer_waiting || (down && !outage_.is_down) ? 1 : 0);
}

[[gnu::noinline]] void DiagramMode::run_ageing(Index block, Clocks& clocks) {
    const DiagramRules::Block& own = rules_->blocks[block];
    const auto [stage, is_first_life, is_due] = units_[block];
    const double speed = runs(block) ? 1 : own.dormancy;
    clocks.run(is_first_life ? own.first_life : own.life, stage == Stage::working ? 1 : 0, speed);
    if (const Index limit = is_first_life ? own.first_age_limit : own.age_limit; limit != absent)
        clocks.run(limit, stage <= Stage::hidden && !is_due ? 1 : 0, speed);
}

inline void DiagramMode::enqueue(Queue& queue, Index block) {
    next_waiting_[block] = absent;
    (queue.first == absent ? queue.first : next_waiting_[queue.last]) = block;
    queue.last = block;
}

inline DiagramMode::Index DiagramMode::dequeue(Queue& queue, std::size_t position) {
    Index before = absent;
    Index* link = &queue.first;
    for (; position > 0; --position) link = &next_waiting_[before = *link];
    if (*link == queue.last) queue.last = before;
    return std::exchange(*link, next_waiting_[*link]);
}

inline void DiagramMode::begin_repair(Index block, Clocks& clocks) {
    units_[block].stage = Stage::in_repair;
    clocks.run(rules_->blocks[block].repair, 1);
}

inline void DiagramMode::request_crew(Index block, Clocks& clocks) {
    if (const Index team = rules_->blocks[block].team; team != absent) {
        if (teams_[team].free == 0) {
            units_[block].stage = Stage::awaiting_crew;
            return enqueue(teams_[team], block);
        }
        --teams_[team].free;
    }
    begin_repair(block, clocks);
}

void DiagramMode::reveal(Index block, Clocks& clocks) {
    const DiagramRules::Block& own = rules_->blocks[block];
    Unit& unit = units_[block];
    if (unit.stage == Stage::hidden) {
        --hidden_;
        clocks.run(own.test, 0);
    }
    show(block, true, true);
    unit.stage = own.repair == absent ? Stage::lost : Stage::awaiting_part;
    if (!own.is_plain) {
        cancel_work(block);
        run_ageing(block, clocks);
        unit.is_first_life = false;
    }
    if (own.repair == absent) return;
    if (own.stock != absent) {
        Queue& stock = stocks_[own.stock];
        clocks.run(rules_->deliveries[own.stock],
                   static_cast<std::size_t>(rules_->diagram.stocks[own.stock].held - --stock.free));
        if (stock.free < 0) return enqueue(stock, block);
        ++failed;
    }
    request_crew(block, clocks);
}

void DiagramMode::fail(Index block, Clocks& clocks) {
    ++failed;
    by_failure_ = true;
    clocks.earned += rules_->blocks[block].repair_cost;
}

[[gnu::noinline]] void DiagramMode::deliver(Index stock, Clocks& clocks) {
    if (stocks_[stock].free++ < 0) return request_crew(dequeue(stocks_[stock]), clocks);
    --failed;
}

void DiagramMode::renew(Index block, Clocks& clocks) {
    const DiagramRules::Block& own = rules_->blocks[block];
    units_[block] = {};
    show(block, false, false);
    if (own.is_plain) return clocks.run(own.life, 1);
    run_ageing(block, clocks);
}

inline void DiagramMode::release_crew(Index block, Clocks& clocks) {
    if (rules_->blocks[block].team == absent) return;
    Queue& team = teams_[rules_->blocks[block].team];
    if (team.first == absent) {
        ++team.free;
    } else if (rules_->queueing == Queueing::at_random && team.first != team.last) {
        offer_queue(block, clocks);
    } else {
        begin_repair(dequeue(team), clocks);
    }
}

[[gnu::flatten]] void DiagramMode::expire(std::size_t kind, Clocks& clocks) {
    using enum DiagramRules::Event;
    const auto [index, event] = rules_->owners[kind];
    if (event == failure) {
        fail(index, clocks);
        if (const Index own_test = rules_->blocks[index].test; own_test != absent) {
            ++hidden_;
            units_[index].stage = Stage::hidden;
            show(index, true, false);
            clocks.run(own_test, 1);
        } else {
            reveal(index, clocks);
        }
    } else if (event == end_of_work) {
        --failed;
        renew(index, clocks);
        release_crew(index, clocks);
    } else if (event == test) {
        reveal(index, clocks);
    } else if (event == of_group) {
        groups_[rules_->blocks[index].group]->expire(kind, clocks);
        read_group(index);
    } else if (event == delivery) {
        deliver(index, clocks);
    } else if (event == end_of_buffer) {
        by_failure_ = buffered_[index].is_failure;
        set_ended(rules_->buffers[index], true);
    } else if (event == due) {
        come_due(index, clocks);
    } else if (next_work_ != absent) {
        start_work(next_work_, clocks);
    } else {
        is_instant_over_ = true;
    }
    finish_event(clocks);
}

void DiagramMode::decide(std::size_t outcome, Clocks& clocks) {
    const Index block = deciding_;
    const DiagramRules::Block& own = rules_->blocks[block];
    chances.clear();
    if (decision_ == Decision::of_queue) {
        begin_repair(dequeue(teams_[own.team], outcome), clocks);
    } else if (own.group != absent) {
        groups_[own.group]->decide(outcome, clocks);
        if (!read_group(block)) return;
    } else if (outcome == 1 && decision_ == Decision::of_trial) {
        fail(block, clocks);
        reveal(block, clocks);
    } else if (outcome == 1) {
        units_[block].stage = Stage::lost;
        show(block, true, true);
    }
    if (is_starting_) return start_from(block + 1, clocks);
    finish_event(clocks);
}

[[gnu::noinline]] void DiagramMode::offer_queue(Index finished, Clocks& clocks) {
    std::size_t waiting = 0;
    for (Index block = teams_[rules_->blocks[finished].team].first; block != absent; block = next_waiting_[block])
        ++waiting;
    chances.assign(waiting, 1 / static_cast<double>(waiting));
    deciding_ = finished;
    decision_ = Decision::of_queue;
    clocks.has_drawn_from_queue = true;
}

bool DiagramMode::read_group(std::size_t block) {
    const Index index = rules_->blocks[block].group;
    const Mode& group = *groups_[index];
    if (!group.chances.empty()) {
        chances = group.chances;
        deciding_ = static_cast<Index>(block);
        decision_ = Decision::of_block;
        return false;
    }
    by_failure_ = by_failure_ || group.down;
    show(static_cast<Index>(block), group.down, group.down);
    const int now_failed = std::max(group.failed, group.down ? 1 : 0);
    failed += now_failed - std::exchange(failed_in_groups_[index], now_failed);
    return true;
}

void DiagramMode::describe(std::vector<double>& numbers) const {
    constexpr int stages = 8;
    const auto add_queue = [&](const Queue& queue) {
        for (Index block = queue.first; block != absent; block = next_waiting_[block]) numbers.push_back(block);
    };
    const std::size_t started = is_starting_ ? deciding_ + 1 : units_.size();
    for (std::size_t block = 0; block < started; ++block) {
        if (const Index group = rules_->blocks[block].group; group != absent) {
            groups_[group]->describe(numbers);
        } else {
            const auto [stage, is_first_life, is_due] = units_[block];
            numbers.push_back(static_cast<int>(stage) + stages * ((is_first_life ? 1 : 0) + (is_due ? 2 : 0)));
        }
    }
    for (const Duty duty : duties_) numbers.push_back(static_cast<double>(duty));
    for (const DiagramRules::Buffer& buffer : rules_->buffers)
        numbers.push_back(logic_.is_down(buffer.charge_node) ? 1 : 0);
    for (std::size_t stock = 0; stock < stocks_.size(); ++stock)
        numbers.push_back(rules_->diagram.stocks[stock].held - stocks_[stock].free);
    if (unplanned_) {
        for (const Outage outage : buffered_) numbers.push_back(outage.is_failure ? 1 : 0);
    }
    if (rules_->shown != DiagramRules::Shown::downtime) numbers.push_back(down ? 1 : 0);
    std::ranges::for_each(stocks_, add_queue);
    if (rules_->queueing == Queueing::in_order) std::ranges::for_each(teams_, add_queue);
    numbers.insert(numbers.end(), due_.begin(), due_.end());
    if (!chances.empty() && decision_ == Decision::of_trial) numbers.push_back(deciding_);
}

/// Fixed chances and nets may keep it up, whatever else fails.
bool DiagramMode::lasts_for_ever() const {
    LogicState last = logic_;
    for (std::size_t block = 0; block < units_.size(); ++block) {
        const DiagramRules::Block& own = rules_->blocks[block];
        if (own.life != absent || (own.group != absent && !groups_[own.group]->lasts_for_ever())) last.set(block, true);
    }
    for (const DiagramRules::Buffer& buffer : rules_->buffers) last.set(buffer.charge_node, true);
    return !last.is_down();
}

bool DiagramMode::is_recurrent() const {
    return std::ranges::all_of(groups_, [](const AnyMode& group) { return group->is_recurrent(); });
}

}  // namespace standfast::detail
