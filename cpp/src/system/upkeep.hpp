// What solvers and the simulator both ask about a diagram's preventive maintenance, present ages, standbys, buffers and
// stocks.
#pragma once

#include <string>

#include "system/mechanics.hpp"

namespace standfast::detail {

/// Null unless it is a unit that has them.
const PlannedWork* planned_work_of(const Component& component);
const Dates* planned_dates_of(const Component& component);
/// Whether it is a unit that is down during its preventive maintenance; and whether that work is deferred until the
/// system can do without the unit.
bool is_stopped_for_work(const Component& component);
bool defers_work(const Component& component);
bool is_aged(const Component& component);

/// The residual life at time 0, given the unit's age.
Law first_life(const SingleUnit& unit);
/// When preventive maintenance first comes due if the unit runs all the time, and the time or the age from one to the
/// next.
double first_due(const SingleUnit& unit);
double period_of(const PlannedWork& work);

bool has_standby(const Diagram& diagram);
bool has_buffer(const Diagram& diagram);
bool has_planned_work(const Diagram& diagram);

/// Whether preventive maintenance can begin an outage. Not every outage is then a failure.
bool has_planned_stops(const Mechanics& system);
/// Whether a unit may have been stopped for preventive maintenance by this time.
bool may_stop_by(const Diagram& diagram, double time);

/// Whether its blocks depend on each other, or on a stock, even if outages do not end the history.
bool is_coupled(const Diagram& diagram);
/// The same blocks, each with its own crew and parts at hand, that all run and are never deferred or buffered.
Diagram uncoupled(Diagram diagram);

/// The same plant behind a buffer, which is down only in the outages that last longer than this positive time.
Diagram with_long_outages(Diagram diagram, double longer_than);

/// For a LogicState in which no buffer ever goes down. It has no decisions.
std::shared_ptr<const Logic> with_endless_buffers(const Logic& logic);

/// The most that one failure or one piece of preventive maintenance costs.
double largest_cost(const Diagram& diagram);

/// Why a unit without repair cannot be taken to have failed in the long run, if so.
std::string doubt_about_long_run(const Diagram& diagram);

}  // namespace standfast::detail
