// Standbys react only to revealed failures, and the inner ones switch before the outer. Buffers react to the true
// state, hidden failures included.
#include <algorithm>

#include "system/process/diagram_mode.hpp"

namespace standfast::detail {

void DiagramMode::start_standbys() {
    for (const DiagramRules::Buffer& buffer : rules_->buffers) set_ended(buffer, false);
    std::ranges::fill(buffered_, Outage());
    unsettled_.clear();
    // The outer ones come last.
    for (auto standby = rules_->standbys.rbegin(); standby != rules_->standbys.rend(); ++standby) {
        const std::size_t running = is_active(*standby) ? standby->needed : 0;
        for (Index part = standby->first_part; part < standby->end_part; ++part)
            duties_[part] = part - standby->first_part < running ? Duty::running : Duty::waiting;
        show_switches(*standby);
    }
}

void DiagramMode::unsettle(Index part) {
    if (part == absent) return;
    const Index outermost = rules_->standbys[rules_->parts[part].standby].outermost;
    if (unsettled_.empty() || unsettled_.back() != outermost) unsettled_.push_back(outermost);
}

bool DiagramMode::is_active(const DiagramRules::Standby& standby) const {
    return standby.within == absent || duties_[standby.within] == Duty::running;
}

std::size_t DiagramMode::running_parts(const DiagramRules::Standby& standby) const {
    return static_cast<std::size_t>(
        std::count(duties_.begin() + standby.first_part, duties_.begin() + standby.end_part, Duty::running));
}

/// A standby that runs nothing is as good as the parts that it could run.
void DiagramMode::show_switches(const DiagramRules::Standby& standby) {
    const bool active = is_active(standby);
    for (Index part = standby.first_part; part < standby.end_part; ++part) {
        const bool is_off = active && duties_[part] == Duty::waiting;
        logic_.set(rules_->parts[part].switch_node, is_off);
        if (unplanned_) unplanned_->set(rules_->parts[part].switch_node, is_off);
    }
}

void DiagramMode::assign_duty(Index part, Duty duty, Clocks& clocks) {
    const bool ran = duties_[part] >= Duty::called;
    duties_[part] = duty;
    if (ran == (duty == Duty::running)) return;
    for (const Index unit : rules_->parts[part].units) run_ageing(unit, clocks);
    for (const Index index : rules_->parts[part].inner) {
        const DiagramRules::Standby& inner = rules_->standbys[index];
        std::size_t vacancies = ran ? 0 : inner.needed;
        for (Index own = inner.first_part; own < inner.end_part; ++own) {
            if (duties_[own] == Duty::down) continue;
            assign_duty(own, vacancies > 0 ? Duty::running : Duty::waiting, clocks);
            vacancies -= vacancies > 0 ? 1 : 0;
        }
        show_switches(inner);
    }
}

void DiagramMode::take_back(Index part, Clocks& clocks) {
    const DiagramRules::Standby& standby = rules_->standbys[rules_->parts[part].standby];
    bool has_place = is_active(standby) && running_parts(standby) < standby.needed;
    for (Index last = standby.end_part; !has_place && standby.reverts && --last > part;) {
        has_place = duties_[last] == Duty::running;
        if (has_place) assign_duty(last, Duty::waiting, clocks);
    }
    assign_duty(part, has_place ? Duty::running : Duty::waiting, clocks);
}

bool DiagramMode::try_units(Index part, Clocks& clocks) {
    const std::vector<Index>& units = rules_->parts[part].units;
    while (next_trial_ < units.size()) {
        const Index block = units[next_trial_++];
        const double failure = rules_->blocks[block].failure;
        if (units_[block].stage == Stage::hidden) {
            by_failure_ = true;
            reveal(block, clocks);
        } else if (units_[block].stage == Stage::working && failure > 0) {
            chances = {1 - failure, failure};
            deciding_ = block;
            decision_ = Decision::of_trial;
            return false;
        }
    }
    duties_[part] = Duty::running;
    return true;
}

/// It can be begun again after a trial, as all that it has done by then stands.
bool DiagramMode::settle(Index index, Clocks& clocks) {
    const DiagramRules::Standby& standby = rules_->standbys[index];
    const auto is_known_down = [this](Index part) { return known_->is_down(rules_->parts[part].node); };
    while (true) {
        clocks.extra_work += (standby.end_part - standby.first_part) / 4;
        for (Index part = standby.first_part; part < standby.end_part; ++part) {
            if (duties_[part] == Duty::called && !try_units(part, clocks)) return false;
            for (const Index inner : rules_->parts[part].inner) {
                if (!settle(inner, clocks)) return false;
            }
            if (is_known_down(part)) assign_duty(part, Duty::down, clocks);
        }
        for (Index part = standby.first_part; part < standby.end_part; ++part) {
            if (duties_[part] == Duty::down && !is_known_down(part)) take_back(part, clocks);
        }
        const auto end = duties_.begin() + standby.end_part;
        const auto next = std::find(duties_.begin() + standby.first_part, end, Duty::waiting);
        if (next == end || !is_active(standby) || running_parts(standby) == standby.needed) break;
        *next = Duty::called;
        next_trial_ = 0;
        for (const Index unit : rules_->parts[static_cast<std::size_t>(next - duties_.begin())].units)
            run_ageing(unit, clocks);
    }
    show_switches(standby);
    return true;
}

bool DiagramMode::settle_standbys(Clocks& clocks) {
    for (; !unsettled_.empty(); unsettled_.pop_back()) {
        if (!settle(unsettled_.back(), clocks)) return false;
    }
    return true;
}

void DiagramMode::set_ended(const DiagramRules::Buffer& buffer, bool has_ended) {
    logic_.set(buffer.charge_node, has_ended);
    if (unplanned_) unplanned_->set(buffer.charge_node, has_ended);
    if (known_) known_->set(buffer.charge_node, has_ended);
    if (has_ended) unsettle(buffer.within);
}

bool DiagramMode::watch_buffers(Clocks& clocks) {
    bool is_waiting = false;
    clocks.extra_work += buffered_.size() / 4;
    for (std::size_t index = 0; index < buffered_.size(); ++index) {
        const DiagramRules::Buffer& buffer = rules_->buffers[index];
        Outage& outage = buffered_[index];
        const bool is_part_down = logic_.is_down(buffer.part_node);
        if (buffer.joins_outages && outage.is_down && !is_part_down && rules_->start_of_work != absent &&
            !is_instant_over_) {
            is_waiting = true;
            continue;
        }
        if (is_part_down != outage.is_down) clocks.run(buffer.clock, is_part_down ? 1 : 0);
        if (is_part_down) {
            outage.go_on(by_failure_, unplanned_ && unplanned_->is_down(buffer.part_node));
        } else if (outage.is_down) {
            outage = {};
            set_ended(buffer, false);
        }
    }
    return is_waiting;
}

}  // namespace standfast::detail
