#include "system/process/failure_paths.hpp"

#include <algorithm>
#include <map>
#include <tuple>
#include <utility>

#include "numerics/clocks/mode_classes.hpp"

namespace standfast::detail {
namespace {

class PathFinder {
  public:
    PathFinder(const ListedProcess& process, FailurePaths& found)
        : process_(process), graph_(*process.graph), found_(found), kinds_(found.kinds) {}

    void find() {
        found_.distances = moves_to_failure(graph_);
        read_kinds();
        assign_roles();
        find_cut_offs();
        find_spares();
        for (const ListedMode& mode : graph_.modes)
            found_.most_repairs = std::max(found_.most_repairs, repairs_in(mode));
        find_path();
    }

  private:
    using Moves = std::vector<const ClockMove*>;

    [[nodiscard]] bool is_nearer(std::size_t mode, const ClockMove& move) const {
        return found_.distances[move.target] < found_.distances[mode];
    }
    [[nodiscard]] int failed_after(const ClockMove& move) const {
        return move.target < graph_.size() ? graph_.modes[move.target].failed : std::numeric_limits<int>::max();
    }
    [[nodiscard]] double rate_of(const RunningClocks& clocks) const {
        return static_cast<double>(clocks.count) * clocks.speed / kinds_[clocks.kind].typical;
    }
    [[nodiscard]] int repairs_in(const ListedMode& mode) const {
        std::size_t count = 0;
        for (const RunningClocks& clocks : mode.clocks) count += kinds_[clocks.kind].is_failure ? 0 : clocks.count;
        return static_cast<int>(count);
    }

    void read_kinds() {
        const std::vector<std::size_t> most = most_clocks(graph_);
        for (std::size_t kind = 0; kind < graph_.kinds; ++kind) {
            kinds_.push_back({.most_clocks = most[kind],
                              .typical = typical_time(process_.kinds[kind]),
                              .slowest = infinity,
                              .fastest = 0});
        }
        for (std::size_t mode = 0; mode < graph_.size(); ++mode) {
            for (const auto [kind, count, speed] : graph_.modes[mode].clocks) {
                if (speed > 0) kinds_[kind].slowest = std::min(kinds_[kind].slowest, speed);
                kinds_[kind].fastest = std::max(kinds_[kind].fastest, speed);
            }
            for (const ClockMove& move : graph_.modes[mode].moves) {
                if (is_nearer(mode, move)) kinds_[move.expired].leads_to_failure = true;
            }
        }
        for (FailurePaths::Kind& kind : kinds_) {
            if (kind.fastest == 0) kind.slowest = kind.fastest = 1;
        }
        for (const ClockMove& start : graph_.starts) {
            if (start.target == graph_.size()) continue;
            for (const RunningClocks& clocks : graph_.modes[start.target].clocks)
                kinds_[clocks.kind].runs_at_start = true;
        }
    }

    void assign_roles() {
        double first_failure = infinity;
        for (const FailurePaths::Kind& kind : kinds_) {
            if (kind.leads_to_failure && kind.runs_at_start)
                first_failure = std::min(first_failure, kind.shortest_time());
        }
        for (std::size_t kind = 0; kind < kinds_.size(); ++kind) {
            FailurePaths::Kind& own = kinds_[kind];
            const ClockRole role = process_.kinds[kind].role;
            if (role == ClockRole::transition) {
                own.is_failure = process_.law(kind)->atoms().empty() &&
                                 (own.runs_at_start || own.leads_to_failure || own.shortest_time() >= first_failure);
            } else if (role != ClockRole::buffer) {
                own.is_failure = own.leads_to_failure = is_failure(role);
            }
        }
    }

    void find_cut_offs() {
        constexpr double typical_times = 100;
        constexpr double surely = 1e-20;
        std::vector<double> longest;
        for (std::size_t kind = 0; kind < kinds_.size(); ++kind) {
            const std::optional<Law>& law = process_.kinds[kind].law;
            longest.push_back(std::max(typical_times * kinds_[kind].typical, law ? (*law)->isf(surely) : 0));
            kinds_[kind].cut_off = 0;
        }
        for (std::size_t mode = 0; mode < graph_.size(); ++mode) {
            const ListedMode& from = graph_.modes[mode];
            for (const auto [kind, count, speed] : from.clocks) {
                if (kinds_[kind].cut_off == infinity) continue;
                std::map<std::size_t, bool> always_drops;
                for (const ClockMove& move : from.moves) {
                    const bool drops = move.target == graph_.size() || graph_.kept(mode, move, kind) < count;
                    always_drops.try_emplace(move.expired, move.expired != kind).first->second &= drops;
                }
                double soonest = infinity;
                for (const auto& [other, drops] : always_drops) {
                    if (drops) soonest = std::min(soonest, longest[other] / from.speed(other));
                }
                // One of several is taken at a time.
                kinds_[kind].cut_off = std::max(kinds_[kind].cut_off, static_cast<double>(count) * soonest);
            }
        }
        for (FailurePaths::Kind& kind : kinds_) kind.cut_off = kind.most_clocks > 0 ? kind.cut_off : infinity;
    }

    /// The first move that starts each kind beside each repair stands for all.
    void find_spares() {
        std::map<std::pair<std::size_t, std::size_t>, FailurePaths::Spare> first;
        for (std::size_t mode = 0; mode < graph_.up_modes; ++mode) {
            for (const ClockMove& move : graph_.modes[mode].moves) {
                if (move.target >= graph_.up_modes || !kinds_[move.expired].is_failure || move.is_undone) continue;
                const ListedMode& to = graph_.modes[move.target];
                for (const auto [life, count, speed] : to.clocks) {
                    const bool starts = count > graph_.kept(mode, move, life) || graph_.modes[mode].speed(life) == 0;
                    if (!kinds_[life].leads_to_failure || !kinds_[life].is_failure || speed == 0 || !starts) continue;
                    for (const RunningClocks& repair : to.clocks) {
                        if (!kinds_[repair.kind].is_failure && !first.contains({life, repair.kind}))
                            first[{life, repair.kind}] = spare_of(mode, move, life, repair.kind);
                    }
                }
            }
        }
        for (const auto& [pair, spare] : first) found_.spares.push_back(spare);
    }

    [[nodiscard]] FailurePaths::Spare spare_of(std::size_t mode, const ClockMove& move, std::size_t life,
                                               std::size_t repair) const {
        FailurePaths::Spare spare{life, repair, 0, 0};
        for (RunningClocks clocks : graph_.modes[mode].clocks) {
            clocks.count -= clocks.kind == move.expired ? 1 : 0;
            if (kinds_[clocks.kind].is_failure && kinds_[clocks.kind].leads_to_failure)
                spare.other_rate += rate_of(clocks);
        }
        for (const ClockMove& other : graph_.modes[mode].moves) {
            const bool is_worse = is_nearer(move.target, other) || failed_after(other) > failed_after(move);
            if (other.expired == move.expired && is_worse) spare.other_chance += other.chance;
        }
        return spare;
    }

    /// Follows the move that scores highest in each mode, while that is above 0. None unless it ends in a failure.
    template <class Score>
    [[nodiscard]] Moves follow(std::size_t mode, const Score& score) const {
        Moves moves;
        while (mode < graph_.up_modes) {
            const std::vector<ClockMove>& all = graph_.modes[mode].moves;
            const auto best =
                std::ranges::max_element(all, {}, [&](const ClockMove& move) { return score(mode, move); });
            if (best == all.end() || !std::get<0>(score(mode, *best)) || moves.size() == graph_.size()) return {};
            mode = moves.emplace_back(&*best)->target;
        }
        return moves;
    }

    void find_path() {
        const auto likeliest = std::ranges::max_element(graph_.starts, {}, [this](const ClockMove& start) {
            return std::pair(start.target < graph_.up_modes, start.chance);
        });
        const std::size_t first = likeliest->target;
        const auto failures_on = [this](const Moves& moves) {
            return std::ranges::count_if(moves,
                                         [this](const ClockMove* move) { return kinds_[move->expired].is_failure; });
        };
        Moves moves = follow(first, [this](std::size_t mode, const ClockMove& move) {
            return std::tuple(is_nearer(mode, move),
                              move.chance * rate_of(clocks_of_kind(graph_.modes[mode].clocks, move.expired)));
        });
        for (std::size_t kind = 0; kind < kinds_.size(); ++kind) {
            if (!kinds_[kind].is_failure || !kinds_[kind].runs_at_start) continue;
            Moves alone = follow(first, [&](std::size_t mode, const ClockMove& move) {
                return std::tuple(move.expired == kind && move.target != mode, -failed_after(move), move.chance);
            });
            const bool is_life = process_.kinds[kind].role == ClockRole::life;
            if (failures_on(alone) + (is_life && failures_on(alone) > 0 ? 1 : 0) > failures_on(moves))
                moves = std::move(alone);
        }
        found_.failures = std::max(1, static_cast<int>(failures_on(moves)));
        describe_path(first, moves);
    }

    void describe_path(std::size_t first, const Moves& moves) {
        if (first == graph_.size()) return found_.rates.push_back(0);
        const auto failure_rate = [this](const ListedMode& mode) {
            double rate = 0;
            for (const RunningClocks& clocks : mode.clocks)
                rate += kinds_[clocks.kind].is_failure ? rate_of(clocks) : 0;
            return rate;
        };
        std::vector<bool> fails(kinds_.size());
        found_.path.push_back(first);
        for (const ClockMove* move : moves) {
            const ListedMode& from = graph_.modes[found_.path.back()];
            fails[move->expired] = kinds_[move->expired].is_failure;
            if (fails[move->expired]) found_.rates.push_back(failure_rate(from));
            if (move->target == graph_.size()) break;
            found_.repairs_on_path = std::max(found_.repairs_on_path, repairs_in(graph_.modes[move->target]));
            if (move->target < graph_.up_modes) found_.path.push_back(move->target);
        }
        if (found_.rates.empty()) found_.rates.push_back(failure_rate(graph_.modes[first]));
        std::size_t running = 0;
        for (const RunningClocks& clocks : graph_.modes[first].clocks) running += fails[clocks.kind] ? clocks.count : 0;
        found_.running = std::max(1, static_cast<int>(running));
    }

    const ListedProcess& process_;
    const ModeGraph& graph_;
    FailurePaths& found_;
    std::vector<FailurePaths::Kind>& kinds_;
};

}  // namespace

FailurePaths::FailurePaths(const ListedProcess& process) { PathFinder(process, *this).find(); }

}  // namespace standfast::detail
