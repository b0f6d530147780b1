#include "simulation/rare/forcing.hpp"

#include <algorithm>
#include <cmath>

#include "simulation/engines/walk.hpp"
#include "support/checks.hpp"

namespace standfast::detail {
namespace {

void advance(Path& path, double time) {
    if (path.counted_from < infinity && path.mode->down) path.downtime += path.counted(time);
    path.now += time;
    for (Path::Clock& clock : path.ageing) clock.time += time * path.kinds[clock.kind].speed;
    for (Path::Clock& clock : path.drawn) clock.time -= time * path.kinds[clock.kind].speed;
}

void remove(std::vector<Path::Clock>& clocks, std::size_t index) {
    clocks[index] = clocks.back();
    clocks.pop_back();
}

double time_left(const Path& path, const Path::Clock& clock) {
    const double speed = path.kinds[clock.kind].speed;
    return speed == 1 ? std::max(clock.time, 0.0) : speed > 0 ? std::max(clock.time, 0.0) / speed : infinity;
}

}  // namespace

Forcing::Forcing(const ClockProcess& process, const RareSetup& setup, double tilt_depth, Seed seed)
    : process_(process), setup_(setup), tilt_depth_(tilt_depth), draws_(seed), rates_(setup.with_rates.size()) {}

Clocks& Forcing::clocks_of(Path& path, bool tilted) {
    path_ = &path;
    tilted_ = tilted;
    return *this;
}

void Forcing::start(Path& path, bool tilted) {
    path.now = path.downtime = 0;
    path.weight = 1;
    path.mode = process_.mode;
    path.kinds.assign(process_.kinds.size(), {});
    path.ageing.clear();
    path.drawn.clear();
    path.mode->start(clocks_of(path, tilted));
}

double Forcing::next_drawn(const Path& path) {
    double first = infinity;
    for (const Path::Clock& clock : path.drawn) first = std::min(first, time_left(path, clock));
    return first;
}

Outlook Forcing::look_ahead(const Path& path, double limit) {
    const double span = std::min(limit, next_drawn(path));
    rate_ = 0;
    for (std::size_t k = 0; k < rates_.size(); ++k) {
        const std::size_t kind = setup_.with_rates[k];
        rate_ += rates_[k] =
            static_cast<double>(path.kinds[kind].count) * path.kinds[kind].speed * setup_.kinds[kind].rate;
    }
    total_hazard_ = rate_ > 0 ? rate_ * span : 0;
    exposed_.clear();
    for (const auto [age, kind, is_fresh] : path.ageing) {
        const double speed = path.kinds[kind].speed;
        if (speed == 0 || span == 0) continue;
        // Clocks that started together are neighbours, and share the work.
        if (!exposed_.empty() && exposed_.back().age == age && exposed_.back().kind == kind) {
            exposed_.push_back(exposed_.back());
        } else {
            const Ageing& life = *setup_.kinds[kind].ageing;
            const double accrued = life.cumulative_hazard(age);
            exposed_.push_back(
                {&life, kind, age, speed, accrued,
                 accrued < infinity ? life.cumulative_hazard_ahead(age, accrued, speed * span) : infinity});
        }
        total_hazard_ += exposed_.back().ahead;
    }
    const double chance = -std::expm1(-total_hazard_);
    return {span, chance, total_hazard_ < 1 ? 1 - chance : std::exp(-total_hazard_)};
}

void Forcing::draw_failure(const Outlook& outlook, bool tilted, Failure& failure) {
    failure.likelihood = 1;
    failure.delay = 0;
    failure.kinds.clear();
    failure.shares.clear();
    if (outlook.chance == 0) return;
    const double level = tilted && !exposed_.empty() ? tilted_uniform(0.25, 20, failure.likelihood) : uniform();
    failure.delay =
        first_delay(outlook.span, std::min(-std::log1p(-level * outlook.chance), total_hazard_ * (1 - 1e-14)));
    const auto is_other = [this](const Exposed& clock) { return clock.kind != exposed_[0].kind; };
    if (rate_ == 0 && std::ranges::none_of(exposed_, is_other)) {
        failure.kinds.push_back(exposed_[0].kind);
        failure.shares.push_back(1);
        return;
    }
    double total = rate_;
    for (std::size_t k = 0; k < rates_.size(); ++k) {
        if (rates_[k] == 0) continue;
        failure.kinds.push_back(setup_.with_rates[k]);
        failure.shares.push_back(rates_[k]);
    }
    positions_.assign(process_.kinds.size(), no_kind);
    for (const Exposed& clock : exposed_) {
        if (positions_[clock.kind] == no_kind) {
            positions_[clock.kind] = failure.kinds.size();
            failure.kinds.push_back(clock.kind);
            failure.shares.push_back(0);
        }
        // The tiny term settles it if rounding has put the failure just where no clock has a hazard.
        const double hazard =
            clock.speed * clock.life->hazard(clock.age + clock.speed * failure.delay) + (clock.ahead > 0 ? 1e-300 : 0);
        failure.shares[positions_[clock.kind]] += hazard;
        total += hazard;
    }
    for (double& share : failure.shares) share /= total;
}

/// Each clock expires at the first point of a unit Poisson process within its cumulative hazard. Those are laid end
/// to end, and `point` is the first point of all. The delay is the earliest among the clocks that hold a point.
double Forcing::first_delay(double span, double point) {
    double delay = span;
    if (const double ahead = rate_ > 0 ? rate_ * span : 0; point < ahead) {
        delay = point / rate_;
        point = exposed_.empty() ? 0 : draws_.exponential();
    } else {
        point -= ahead;
    }
    for (const Exposed& clock : exposed_) {
        if (point >= clock.ahead) {
            point -= clock.ahead;
            continue;
        }
        // Over a short span the hazard is constant, and the age would not resolve the delay.
        const bool brief = clock.speed * span < 1e-5 * clock.age && clock.ahead < 1e-3;
        const double own =
            brief ? span * point / clock.ahead : (clock.life->age_at(clock.accrued + point) - clock.age) / clock.speed;
        delay = std::min(delay, std::max(own, 0.0));
        point = draws_.exponential();
    }
    return delay;
}

void Forcing::pass(Path& path, double span, bool tilted, bool expires) {
    if (!expires) return advance(path, span);
    std::size_t first = no_kind;
    for (std::size_t k = 0; k < path.drawn.size(); ++k) {
        if (time_left(path, path.drawn[k]) > span + setup_.tie_slack) continue;
        if (first == no_kind || setup_.ranks[path.drawn[k].kind] < setup_.ranks[path.drawn[first].kind]) first = k;
    }
    advance(path, span);
    const std::size_t kind = path.drawn[first].kind;
    remove(path.drawn, first);
    for (Path::Clock& clock : path.drawn) clock.time = time_left(path, clock) <= setup_.tie_slack ? 0 : clock.time;
    --path.kinds[kind].count;
    path.mode->expire(kind, clocks_of(path, tilted));
}

void Forcing::fail(Path& path, double delay, std::size_t kind, bool tilted) {
    advance(path, delay);
    if (setup_.kinds[kind].ageing) path.weight *= remove_victim(path, kind, tilted);
    --path.kinds[kind].count;
    path.mode->expire(kind, clocks_of(path, tilted));
}

void Forcing::decide(Path& path, std::size_t outcome, bool tilted) {
    path.mode->decide(outcome, clocks_of(path, tilted));
}

/// Picks the clock that expires by its hazard, or if `tilted` half the time regardless of it: losing a new unit may be
/// far less likely than losing a worn one, and as much more dangerous. Returns the likelihood ratio.
double Forcing::remove_victim(Path& path, std::size_t kind, bool tilted) {
    std::vector<Path::Clock>& clocks = path.ageing;
    if (path.kinds[kind].count == 1) {
        remove(clocks, static_cast<std::size_t>(std::ranges::find(clocks, kind, &Path::Clock::kind) - clocks.begin()));
        return 1;
    }
    hazards_.clear();
    positions_.clear();
    double total = 0;
    for (std::size_t k = 0; k < clocks.size(); ++k) {
        if (clocks[k].kind != kind) continue;
        const bool is_as_old = !positions_.empty() && clocks[k].time == clocks[positions_.back()].time;
        hazards_.push_back(is_as_old ? hazards_.back() : setup_.kinds[kind].ageing->hazard(clocks[k].time) + 1e-300);
        positions_.push_back(k);
        total += hazards_.back();
    }
    const auto count = static_cast<double>(hazards_.size());
    const std::size_t victim =
        tilted && uniform() < 0.5 ? any_index(hazards_.size(), uniform()) : pick(hazards_, uniform() * total);
    remove(clocks, positions_[victim]);
    return tilted ? 2 * hazards_[victim] / (hazards_[victim] + total / count) : 1;
}

void Forcing::run(std::size_t kind, std::size_t count, double speed) {
    Path::Running& own = path_->kinds[kind];
    own.speed = speed;
    const RareSetup::Kind& known = setup_.kinds[kind];
    if (known.is_forced && !known.ageing) own.count = count;
    std::vector<Path::Clock>& clocks = known.is_forced ? path_->ageing : path_->drawn;
    if (count == 0 && own.count > 0) {
        std::erase_if(clocks, [kind](const Path::Clock& clock) { return clock.kind == kind; });
        own.count = 0;
    }
    for (; own.count > count; --own.count) {
        std::size_t index = 0;
        for (std::size_t before = any_index(own.count, uniform()); clocks[index].kind != kind || before-- > 0;) ++index;
        remove(clocks, index);
    }
    for (; own.count < count; ++own.count)
        clocks.push_back({known.is_forced ? 0 : draw_time(kind), static_cast<std::uint32_t>(kind), tilted_});
}

double Forcing::draw_time(std::size_t kind) {
    if (const std::optional<Dates>& dates = process_.kinds[kind].dates)
        return just_after(next_date(*dates, path_->now)) - path_->now;
    const double share = tilted_ ? setup_.kinds[kind].tilted_share : 0;
    return setup_.kinds[kind].quantiles->isf(share > 0 ? tilted_uniform(share, tilt_depth_, path_->weight) : uniform());
}

/// A uniform variate with more mass near 0, whose likelihood ratio goes into `weight`. Its -log is exponential, or for
/// a `share` of the draws depth U².
double Forcing::tilted_uniform(double share, double depth, double& weight) {
    const double cumulative_hazard = uniform() < share ? depth * std::pow(uniform(), 2) : draws_.exponential();
    const double result = std::exp(-cumulative_hazard);
    weight /= 1 - share + (cumulative_hazard < depth ? share / (2 * std::sqrt(cumulative_hazard * depth) * result) : 0);
    return result;
}

}  // namespace standfast::detail
