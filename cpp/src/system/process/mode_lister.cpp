#include "system/process/mode_lister.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>
#include <utility>

#include "distributions/traits.hpp"
#include "support/checks.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

constexpr double work_per_outcome = 200;
constexpr double work_per_kept_number = 6;
/// A loop of random choices within one event is followed until only repeats are left and their probability is at most
/// this fraction of each outcome's, which changes none in its 16th digit; or until that probability is about to
/// underflow.
constexpr double settled_share = 1e-17;
constexpr double least_chance = 1e-290;

void append_number(std::string& bytes, double number) {
    constexpr double small = 255;
    bytes += static_cast<char>(static_cast<unsigned char>(std::min(number, small)));
    if (number >= small) bytes.append(reinterpret_cast<const char*>(&number), sizeof number);
}

}  // namespace

/// Counts the clocks through one event, and how many of each kind outlast it.
class CountedClocks final : public Clocks {
  public:
    CountedClocks() = default;
    CountedClocks(const std::vector<RunningClocks>& before, std::size_t expired) {
        for (const auto& [kind, count, speed] : before) {
            const std::size_t left = count - (kind == expired ? 1 : 0);
            entries_.push_back({{kind, left, speed}, left, left});
        }
    }

    void run(std::size_t kind, std::size_t count, double speed) override {
        auto entry = std::ranges::lower_bound(entries_, kind, {}, [](const Entry& one) { return one.now.kind; });
        if (entry == entries_.end() || entry->now.kind != kind) entry = entries_.insert(entry, {{kind, 0}, 0, 0});
        entry->now = {kind, count, speed};
        entry->kept = std::min(entry->kept, count);
    }

    [[nodiscard]] std::size_t size() const { return entries_.size(); }

    [[nodiscard]] std::vector<RunningClocks> running() const {
        std::vector<RunningClocks> found;
        for (const Entry& entry : entries_) {
            if (entry.now.count > 0) found.push_back(entry.now);
        }
        return found;
    }

    /// See ClockMove.
    [[nodiscard]] std::vector<RunningClocks> kept() const {
        std::vector<RunningClocks> found;
        for (const auto& [now, before, kept] : entries_) {
            if (kept < std::min(before, now.count)) found.push_back({now.kind, kept});
        }
        return found;
    }

    /// Appends what the rest of the event, and its move, depend on.
    void describe(std::string& bytes) const {
        for (const auto& [now, before, kept] : entries_) {
            if (before > 0) append_number(bytes, static_cast<double>(kept));
        }
    }

  private:
    struct Entry {
        RunningClocks now;
        std::size_t before;
        std::size_t kept;
    };
    std::vector<Entry> entries_;
};

const std::string& ModeIndex::Key::of(const Mode& mode) {
    numbers.clear();
    bytes.clear();
    mode.describe(numbers);
    for (const double number : numbers) append_number(bytes, number);
    return bytes;
}

std::optional<std::size_t> ModeIndex::find(const Mode& mode, Key& key) const {
    const auto found = numbers_.find(key.of(mode));
    return found == numbers_.end() ? std::nullopt : std::optional(found->second);
}

/// One way in which an event can go. What it has earned is a mean, if several ways have met in it.
struct ModeLister::Branch {
    AnyMode mode;
    CountedClocks clocks;
    double chance = 1;
};

ModeLister::ModeLister(const ClockProcess& process, bool until_failure, double most_work, std::size_t most_modes,
                       int most_failed)
    : process_(process),
      until_failure_(until_failure),
      most_work_(most_work),
      most_modes_(most_modes),
      most_failed_(most_failed) {
    Branch first{process.mode, {}};
    first.mode->start(first.clocks);
    starts_ = outcomes(std::move(first), no_kind, no_kind);
}

void ModeLister::reach(AnyMode other_start) {
    Branch first{std::move(other_start), {}};
    first.mode->start(first.clocks);
    outcomes(std::move(first), no_kind, no_kind);
}

std::size_t ModeLister::number_of(const Branch& branch) {
    const Mode& mode = *branch.mode;
    if (mode.down && until_failure_) return failure;
    const auto [entry, is_new] = index_.numbers_.try_emplace(key_.of(mode), modes_.size());
    if (is_new) {
        modes_.push_back({branch.clocks.running(), {}, mode.failed, mode.reward});
        is_down_.push_back(mode.down);
        unexpanded_.push_back(branch.mode);
        work_left_ -= work_per_outcome +
                      work_per_kept_number * static_cast<double>(process_.mode_size + 3 * branch.clocks.size());
    }
    return entry->second;
}

/// Decisions are taken in rounds, and branches that meet within a round are joined. So n instant transitions that may
/// fire in any order cost 2^n steps and not n!, and n tokens that each choose between two places cost n².
std::vector<ClockMove> ModeLister::outcomes(Branch branch, std::size_t source, std::size_t expired) {
    std::vector<ClockMove> moves;
    std::map<std::pair<std::size_t, std::string>, std::size_t> positions;  // of the moves
    std::map<std::string, Branch> undecided;
    std::set<std::string> decided;
    double undone = 0;
    const auto join = [](double& chance, double& earned, const Branch& other) {
        chance += other.chance;
        earned += (other.clocks.earned - earned) * (other.chance / chance);
    };
    const auto take = [&](Branch next) {
        work_left_ -= work_per_outcome + static_cast<double>(process_.mode_size + next.clocks.size()) +
                      work_per_outcome * static_cast<double>(std::exchange(next.clocks.extra_work, 0)) / 20;
        std::string kept;
        next.clocks.describe(kept);
        if (!next.mode->chances.empty()) {
            work_left_ -= work_per_kept_number * static_cast<double>(process_.mode_size + 5 * next.clocks.size());
            const auto [entry, is_new] = undecided.try_emplace(kept + key_.of(*next.mode));
            if (is_new) {
                entry->second = std::move(next);
            } else {
                join(entry->second.chance, entry->second.clocks.earned, next);
            }
            return;
        }
        has_drawn_from_queue_ = has_drawn_from_queue_ || next.clocks.has_drawn_from_queue;
        if (source != no_kind && next.mode->failed > most_failed_ && !(next.mode->down && until_failure_)) {
            undone += next.chance;
            return;
        }
        const std::size_t target = number_of(next);
        const auto [entry, is_new] = positions.try_emplace({target, target == failure ? "" : kept}, moves.size());
        if (is_new) moves.push_back({target, 0, expired, next.clocks.kept()});
        join(moves[entry->second].chance, moves[entry->second].earned, next);
    };
    take(std::move(branch));
    while (!undecided.empty() && !is_exhausted()) {
        for (const auto& [key, parent] : std::exchange(undecided, {})) {
            poll_interrupt();
            decided.insert(key);
            const std::vector<double>& chances = parent.mode->chances;
            for (std::size_t outcome = 0; outcome < chances.size() && !is_exhausted(); ++outcome) {
                if (parent.chance * chances[outcome] < least_chance) continue;
                Branch next{parent.mode, parent.clocks, parent.chance * chances[outcome]};
                next.mode->decide(outcome, next.clocks);
                take(std::move(next));
            }
        }
        double left = 0;
        for (const auto& [key, open] : undecided) left += open.chance;
        const auto is_settled = [&](const ClockMove& move) { return left < settled_share * move.chance; };
        const auto is_repeat = [&](const auto& entry) { return decided.contains(entry.first); };
        if (!moves.empty() && std::ranges::all_of(undecided, is_repeat) && std::ranges::all_of(moves, is_settled))
            break;
    }
    if (undone > 0) moves.push_back({.target = source, .chance = undone, .expired = expired, .is_undone = true});
    return moves;
}

void ModeLister::expand(std::size_t mode) {
    poll_interrupt();
    const AnyMode from = std::move(unexpanded_[mode]);
    const std::vector<RunningClocks> running = modes_[mode].clocks;
    for (const auto& [kind, count, speed] : running) {
        if (speed == 0 || is_exhausted()) continue;
        Branch branch{from, {running, kind}};
        branch.mode->expire(kind, branch.clocks);
        for (ClockMove& move : outcomes(std::move(branch), mode, kind)) modes_[mode].moves.push_back(std::move(move));
    }
}

ModeGraph ModeLister::found() {
    std::vector<std::size_t> order(modes_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {},
                             [this](std::size_t k) { return std::pair<bool, int>(is_down_[k], modes_[k].failed); });
    std::vector<std::size_t> numbers(order.size());
    for (std::size_t k = 0; k < order.size(); ++k) numbers[order[k]] = k;
    const auto renumber = [&](std::vector<ClockMove>& moves) {
        for (ClockMove& move : moves) move.target = move.target == failure ? numbers.size() : numbers[move.target];
    };
    ModeGraph graph{process_.kinds.size(), {}, static_cast<std::size_t>(std::ranges::count(is_down_, false)), starts_};
    renumber(graph.starts);
    graph.modes.reserve(order.size());
    for (const std::size_t k : order) renumber(graph.modes.emplace_back(std::move(modes_[k])).moves);
    for (auto& [key, number] : index_.numbers_) number = numbers[number];
    return graph;
}

std::shared_ptr<const ModeGraph> ModeLister::list() {
    for (std::size_t mode = 0; mode < modes_.size() && !is_exhausted(); ++mode) expand(mode);
    return is_exhausted() ? nullptr : std::make_shared<const ModeGraph>(found());
}

bool ListedProcess::has_dates() const {
    return std::ranges::any_of(kinds, [](const ClockKind& kind) { return kind.dates.has_value(); });
}

/// A clock whose distribution has a density from 0 on may expire before any that takes time, and any clock may outlast
/// unbounded ones.
bool ListedProcess::allows_every_move() const {
    std::vector<bool> is_bounded;
    std::vector<bool> is_prompt;
    for (const ClockKind& kind : kinds) {
        const Law& own = *kind.law;
        is_bounded.push_back(own->isf(0) < infinity);
        is_prompt.push_back(own->ppf(0) == 0 && own->atoms().empty() && own->breakpoints().size() <= 1);
    }
    return std::ranges::all_of(graph->modes, [&](const ListedMode& mode) {
        const auto limits = [&](const RunningClocks& clocks) { return clocks.speed > 0 && is_bounded[clocks.kind]; };
        const auto bounded = std::ranges::count_if(mode.clocks, limits);
        const bool takes_time = std::ranges::none_of(
            mode.clocks, [&](const RunningClocks& clocks) { return limits(clocks) && law(clocks.kind)->sf(0) == 0; });
        return std::ranges::all_of(mode.clocks, [&](const RunningClocks& clocks) {
            return clocks.speed == 0 || (is_prompt[clocks.kind] && takes_time) || bounded == (limits(clocks) ? 1 : 0);
        });
    });
}

}  // namespace standfast::detail
