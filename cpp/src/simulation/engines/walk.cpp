#include "simulation/engines/walk.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <map>
#include <numeric>
#include <utility>

#include "distributions/traits.hpp"

namespace standfast::detail {

double next_date(const Dates& dates, double now) {
    const double passed = std::max((now * (1 - same_instant) - dates.first) / dates.interval, 0.0);
    return std::max(dates.first + std::ceil(passed) * dates.interval, now);
}

double just_after(double date) { return date * (1 + 4 * same_instant); }

std::vector<std::uint32_t> tie_ranks(const ClockProcess& process) {
    std::vector<std::uint32_t> order(process.kinds.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](std::size_t kind) { return process.kinds[kind].role; });
    std::vector<std::uint32_t> ranks(order.size());
    for (std::uint32_t rank = 0; rank < order.size(); ++rank) ranks[order[rank]] = rank;
    return ranks;
}

double clock_window(const std::vector<Law>& laws, double tie_tolerance) {
    double median = infinity;
    double shortest = infinity;
    double second = infinity;
    for (const Law& law : laws) {
        const double positive = law->sf(0);
        if (positive == 0) continue;
        median = std::min(median, law->isf(0.5 * positive));
        const double early = law->isf(0.999 * positive);
        second = std::min(second, std::max(shortest, early));
        shortest = std::min(shortest, early);
    }
    const double resolved = second < infinity ? std::min(median, second) : infinity;
    return std::min(resolved * 0x1p-16 / std::max(tie_tolerance, epsilon), std::numeric_limits<double>::max());
}

PreparedProcess::PreparedProcess(ClockProcess given, double tolerance, Streams streams)
    : process(std::move(given)), ranks(tie_ranks(process)), tie_tolerance(tolerance) {
    std::map<const Distribution*, std::size_t> numbers;
    std::vector<Law> laws;
    for (const ClockKind& kind : process.kinds) {
        const auto [entry, is_new] = numbers.emplace(kind.law ? &**kind.law : nullptr, samplers.size());
        const bool copies = kind.law && !is_new && streams == Streams::of_each_kind;
        sampler_of_kind.push_back(copies ? samplers.size() : entry->second);
        if (is_new && kind.law) samplers.emplace_back(laws.emplace_back(*kind.law));
        if (copies) samplers.push_back(Sampler(samplers[entry->second]));
    }
    window = clock_window(laws, tolerance);
}

Walk::Walk(const PreparedProcess& prepared, Seed seed)
    : prepared_(prepared),
      mode_(prepared.process.mode),
      kinds_(prepared.process.kinds.size()),
      events_(prepared.tie_tolerance > 0 || prepared.process.has_dates() ||
              prepared.process.has(ClockRole::planned_work) || prepared.process.has(ClockRole::buffer)),
      uniform_(Sampler(), seed[0]) {
    if (!prepared.process.is_declared()) compound_.emplace(seed[1]);
    for (const Sampler& sampler : prepared.samplers) streams_.emplace_back(sampler, seed[2 + streams_.size()]);
    for (std::size_t kind = 0; kind < kinds_.size(); ++kind) {
        const ClockKind& own = prepared.process.kinds[kind];
        kinds_[kind].tag = std::uint64_t{prepared.ranks[kind]} << 32 | kind;
        kinds_[kind].draws = own.law ? &streams_[prepared.sampler_of_kind[kind]] : nullptr;
        kinds_[kind].dates = own.dates ? &*own.dates : nullptr;
        kinds_[kind].is_late = own.is_late;
        kinds_[kind].is_transition = own.role == ClockRole::transition;
        kinds_[kind].is_plain = !own.dates && !own.is_late;
    }
}

void Walk::alter_draws(std::function<double(std::size_t, double)> change, double until) {
    altered_ = std::move(change);
    altered_until_ = until;
    for (Kind& kind : kinds_) kind.is_plain = false;
}

void Walk::start() {
    for (Kind& kind : kinds_) {
        if (kind.count > 1) kind.later.clear();
        kind.count = 0;
        kind.slot = no_slot;
        kind.last_date = -infinity;
    }
    events_.clear();
    now_ = origin_ = last_tied_ = earned = 0;
    careful_from_ = prepared_.tie_tolerance > 0 ? 0 : prepared_.window;
    is_starting_ = true;
    mode_->start(*this);
    decide();
    is_starting_ = false;
    events_.order();
}

inline void Walk::decide() {
    while (!mode_->chances.empty())
        mode_->decide(even_decisions_ > 0 ? any_outcome() : pick(mode_->chances, uniform_.next()), *this);
}

[[gnu::noinline]] std::size_t Walk::any_outcome() {
    --even_decisions_;
    const std::vector<double>& chances = mode_->chances;
    std::size_t outcome = 0;
    do {
        outcome = any_index(chances.size(), uniform_.next());
    } while (chances[outcome] == 0);
    return outcome;
}

inline double Walk::instant_of(const Kind& kind, double own_expiry) const {
    if (kind.is_plain) return own_expiry;
    if (kind.dates != nullptr) return own_expiry - origin_;
    return kind.speed == 0 ? infinity : kind.since + (own_expiry - kind.own_since) / kind.speed;
}

inline double Walk::time_of(const Kind& kind, double own_expiry) const {
    const double time = instant_of(kind, own_expiry);
    if (kind.is_late) return std::max(just_after(origin_ + time) - origin_, now_);
    return time <= std::max(last_tied_, now_) ? now_ : time;
}

inline void Walk::place(Kind& kind, double time) {
    if (kind.slot == no_slot) kind.slot = vacated_ != no_slot ? std::exchange(vacated_, no_slot) : events_.take_slot();
    if (is_starting_) return events_.enter(kind.slot, time, kind.tag);
    events_.move(kind.slot, time, kind.tag);
}

inline void Walk::reschedule(Kind& kind) {
    if (unscheduled_ == &kind) unscheduled_ = nullptr;
    if (kind.count > 0) return place(kind, time_of(kind, kind.first));
    if (kind.slot == no_slot) return;
    if (vacated_ != no_slot) events_.give_back(vacated_);
    vacated_ = std::exchange(kind.slot, no_slot);
}

inline void Walk::add_clock(Kind& kind, double own_expiry) {
    if (kind.count++ == 0) {
        kind.first = own_expiry;
        return;
    }
    kind.later.push_back(std::max(kind.first, own_expiry));
    kind.first = std::min(kind.first, own_expiry);
    if (kind.count > 2) std::ranges::push_heap(kind.later, std::greater());
}

/// The first has the index 0, and the others follow in the order of their heap.
inline void Walk::remove_clock(Kind& kind, std::size_t index) {
    if (--kind.count == 0) return;
    if (index > 0) {
        const auto removed = kind.later.begin() + static_cast<std::ptrdiff_t>(index - 1);
        *removed = -infinity;
        std::push_heap(kind.later.begin(), removed + 1, std::greater());
    } else {
        kind.first = kind.later.front();
    }
    if (kind.count > 1) std::ranges::pop_heap(kind.later, std::greater());
    kind.later.pop_back();
}

[[gnu::flatten]] void Walk::run(std::size_t kind, std::size_t count, double speed) {
    Kind& own = kinds_[kind];
    if (own.count == count && (speed == own.speed || count == 0)) return;
    if (count != own.count + 1 || speed != 1 || !own.is_plain) return change(own, count, speed);
    // The usual case: one more clock.
    const double expiry = now_ + own.draws->next();
    if (own.count > 0) return add_another(own, expiry);
    own.count = 1;
    place(own, own.first = expiry);
}

[[gnu::noinline, gnu::flatten]] void Walk::add_another(Kind& kind, double expiry) {
    add_clock(kind, expiry);
    if (unscheduled_ != &kind) reschedule(kind);
}

[[gnu::noinline, gnu::flatten]] void Walk::change(Kind& kind, std::size_t count, double speed) {
    // A unit that is stopped at the end of its life has failed all the same.
    if (count == kind.count && !kind.is_transition && instant_of(kind, kind.first) <= std::max(last_tied_, now_))
        return;
    if (speed != kind.speed || (!kind.is_plain && kind.count == 0)) {
        kind.own_since = kind.count == 0 ? 0 : kind.is_plain ? now_ : own_time(kind);
        kind.since = now_;
        kind.speed = speed;
        kind.is_plain = false;
    }
    if (kind.count > count) kind.dropped += static_cast<double>(kind.count - count);
    if (count == 0) {
        kind.count = 0;
        kind.later.clear();
    }
    while (kind.count > count) remove_clock(kind, any_index(kind.count, uniform_.next()));
    const double own_now = kind.is_plain ? now_ : own_time(kind);
    while (kind.count < count) {
        if (kind.dates != nullptr) {
            add_clock(kind,
                      next_date(*kind.dates, std::max(origin_ + now_, kind.last_date + kind.dates->interval / 2)));
            continue;
        }
        const double drawn = kind.draws->next();
        const bool is_altered = origin_ + now_ < altered_until_;
        add_clock(kind, own_now + (is_altered ? altered_(static_cast<std::uint32_t>(kind.tag), drawn) : drawn));
    }
    reschedule(kind);
}

void Walk::hasten(std::size_t kind, double within) {
    Kind& own = kinds_[kind];
    own.first = std::min(own.first, (own.is_plain ? now_ : own_time(own)) + within);
    reschedule(own);
}

void Walk::keep_pace_with(Walk& other) {
    const auto level = [](Variates& one, Variates& another) {
        one.catch_up_with(another);
        another.catch_up_with(one);
    };
    for (std::size_t k = 0; k < streams_.size(); ++k) level(streams_[k], other.streams_[k]);
    level(uniform_, other.uniform_);
}

double Walk::erlang(double stages) { return compound_->erlang(stages); }

void Walk::start_for(std::size_t kind, double duration) {
    kinds_[kind].count = 1;
    kinds_[kind].is_plain = true;
    place(kinds_[kind], kinds_[kind].first = now_ + duration);
}

/// Clocks within the tolerance of the first are made to tie with it. They were rounded at a size of up to the window,
/// even if the origin has moved since.
[[gnu::noinline]] void Walk::enter_instant() {
    now_ = events_.time();
    if (prepared_.tie_tolerance > 0) {
        last_tied_ = now_ + prepared_.tie_tolerance * (now_ + std::min(origin_, prepared_.window));
        events_.join_until(last_tied_);
        careful_from_ = now_;
    }
    if (now_ > prepared_.window) move_origin();
}

void Walk::move_origin() {
    const double shift = now_;
    std::vector<double> times;
    for (Kind& kind : kinds_) {
        if (kind.count == 0) continue;
        times.push_back(time_of(kind, kind.first) - shift);
        if (kind.dates != nullptr) continue;
        const double own_now = kind.is_plain ? now_ : own_time(kind);
        kind.first -= own_now;
        for (double& expiry : kind.later) expiry -= own_now;
        kind.since = kind.own_since = 0;
    }
    for (auto time = times.begin(); const Kind& kind : kinds_) {
        if (kind.count > 0) events_.enter(kind.slot, *time++, kind.tag);
    }
    events_.order();
    origin_ += shift;
    last_tied_ = std::max(last_tied_ - shift, 0.0);
    now_ = 0;
    if (prepared_.tie_tolerance > 0) careful_from_ = 0;
    extra_work += kinds_.size();
}

[[gnu::flatten]] std::size_t Walk::step() {
    if (events_.time() > careful_from_) enter_instant();
    const std::size_t expired = static_cast<std::uint32_t>(events_.tag());
    Kind& kind = kinds_[expired];
    now_ = events_.time();
    if (!kind.is_plain) {
        // What follows from a late clock counts from its own instant.
        if (kind.is_late) now_ = std::clamp(instant_of(kind, kind.first), 0.0, now_);
        kind.last_date = kind.first;
    }
    remove_clock(kind, 0);
    if (kind.count == 0) {
        vacated_ = std::exchange(kind.slot, no_slot);
    } else {
        unscheduled_ = &kind;
    }
    mode_->expire(expired, *this);
    decide();
    if (unscheduled_ != nullptr) reschedule(*unscheduled_);
    if (vacated_ != no_slot) events_.give_back(std::exchange(vacated_, no_slot));
    return expired;
}

std::vector<double> Walk::expiries(std::size_t kind) const {
    const Kind& own = kinds_[kind];
    std::vector<double> times = own.later;
    if (own.count > 0) times.push_back(own.first);
    for (double& time : times) time = origin_ + time_of(own, time);
    return times;
}

}  // namespace standfast::detail
