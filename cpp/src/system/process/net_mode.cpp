// The token game of a net. A firing looks only at the transitions that take from a place which it changes, or whose
// expressions it moves.
#include <algorithm>
#include <cmath>
#include <set>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "distributions/traits.hpp"
#include "standfast/distributions/families.hpp"
#include "support/checks.hpp"
#include "support/parallel.hpp"
#include "system/net.hpp"

namespace standfast::detail {
namespace {

struct NetRules {
    Net net;
    std::shared_ptr<const NetProgram> program;
    std::size_t first_kind;
    /// If clocks may tie, one of these runs for no time before a change of `up` shows.
    std::size_t shows_up = no_kind;
    std::size_t shows_down = no_kind;
    std::vector<std::uint8_t> takes_no_time = {};  ///< of each delay
};

class NetMode final : public CopiedMode<NetMode> {
  public:
    explicit NetMode(const NetRules* rules)
        : rules_(rules),
          program_(rules->program.get()),
          transitions_(program_->net.transitions.data()),
          steps_(program_->steps.data()) {}

    void start(Clocks& clocks) override {
        values_ = program_->first_values;
        // The last stands for `up` and the reward, and is never looked at.
        statuses_.assign(program_->steps.size() + 1, {});
        statuses_.back().is_touched = true;
        enabled_.clear();
        down = is_showing_ = false;
        state = 0;
        for (std::size_t transition = 0; transition < program_->steps.size(); ++transition) touch(transition);
        is_starting_ = true;
        firings_ = 0;
        all_clocks_ = 0;
        settle(clocks);
    }

    void expire(std::size_t kind, Clocks& clocks) override {
        if (kind == rules_->shows_up || kind == rules_->shows_down) {
            is_showing_ = false;
            return show();
        }
        const std::size_t transition = program_->timed[kind - rules_->first_kind];
        --statuses_[transition].clocks;
        --all_clocks_;
        if (rules_->takes_no_time[kind - rules_->first_kind] != 0) {
            fire_instantly(static_cast<std::uint32_t>(transition), clocks);
        } else {
            firings_ = 0;
            fire(transition, clocks);
        }
        settle(clocks);
    }

    void decide(std::size_t outcome, Clocks& clocks) override {
        chances.clear();
        fire_instantly(candidates_[outcome], clocks);
        settle(clocks);
    }

    void describe(std::vector<double>& numbers) const override {
        for (const std::size_t place : program_->followed) numbers.push_back(values_[place]);
    }

    [[nodiscard]] bool lasts_for_ever() const override { return is_known_as(&Markings::is_safe).value_or(false); }
    [[nodiscard]] bool is_recurrent() const override { return is_known_as(&Markings::is_recurrent).value_or(true); }

  private:
    struct Status {
        double clocks = 0;  ///< or for an instant transition, 1 if it is enabled
        double speed = 1;
        double degree = 0;
        std::uint32_t position = 0;  ///< in `enabled_`
        bool is_touched = false;     ///< by this firing
        bool is_pending = false;     ///< by this event
    };

    [[nodiscard]] std::optional<bool> is_known_as(std::vector<bool> Markings::* property) const {
        const Markings& markings = markings_of(rules_->net);
        // The markings are listed for the places that every question follows.
        NetMode plain = *this;
        plain.program_ = program_of(rules_->net).get();
        ModeIndex::Key key;
        const std::optional<std::size_t> found = markings.index.find(plain, key);
        return found ? std::optional<bool>((markings.*property)[*found]) : std::nullopt;
    }

    void touch(std::size_t transition) {
        if (!std::exchange(statuses_[transition].is_touched, true))
            touched_.push_back(static_cast<std::uint32_t>(transition));
    }

    /// The sets of tokens that it could take, up to its servers.
    [[nodiscard]] double supply(std::size_t transition) const {
        const NetTransition& own = transitions_[transition];
        double sets = own.takes.empty() ? 1 : own.servers;
        for (const auto [place, tokens] : own.takes)
            sets = std::min(sets, tokens == 1 ? values_[place] : std::floor(values_[place] / tokens));
        return sets;
    }

    void run(std::size_t transition, double count, double speed, Clocks& clocks) {
        all_clocks_ += count - statuses_[transition].clocks;
        statuses_[transition].clocks = count;
        statuses_[transition].speed = speed;
        clocks.run(rules_->first_kind + steps_[transition].kind, static_cast<std::uint32_t>(count), speed);
    }

    void drop_to(std::size_t transition, double count, Clocks& clocks) {
        if (count < statuses_[transition].clocks) run(transition, count, statuses_[transition].speed, clocks);
    }

    void fire(std::size_t transition, Clocks& clocks) {
        const NetProgram::Step& step = steps_[transition];
        if (transition == program_->counted && !is_starting_) ++clocks.earned;
        // Between the taking and the giving, fewer tokens are there than before or after only in these places.
        for (const auto [place, tokens] : step.returned) {
            values_[place] -= tokens;
            for (const std::size_t taker : program_->takers[place]) {
                if (transitions_[taker].is_timed) drop_to(taker, supply(taker), clocks);
            }
            values_[place] += tokens;
        }
        touch(transition);
        for (const auto [place, tokens] : step.changes) {
            values_[place] += tokens;
            for (const std::size_t taker : program_->takers[place]) touch(taker);
            program_->expressions.update(place, values_.data(), [this](std::size_t owner) { touch(owner); });
        }
    }

    /// Takes from each touched transition the clocks that it has lost. It starts none before the event is over.
    void review(Clocks& clocks) {
        constexpr std::size_t transitions_per_step = 4;  // of extra work
        clocks.extra_work += touched_.size() / transitions_per_step;
        for (const std::uint32_t transition : touched_) {
            Status& status = statuses_[transition];
            status.is_touched = false;
            const double when = values_[steps_[transition].when];
            if (std::isnan(when)) undefined("the condition `when` of transition " + name_of(transition));
            status.degree = when != 0 ? supply(transition) : 0;
            if (steps_[transition].kind == no_kind) {
                enable(transition, status.degree > 0);
                continue;
            }
            drop_to(transition, status.degree, clocks);
            if (!std::exchange(status.is_pending, true)) pending_.push_back(transition);
        }
        touched_.clear();
    }

    void enable(std::uint32_t transition, bool is_enabled) {
        Status& status = statuses_[transition];
        if (is_enabled == (status.clocks > 0)) return;
        status.clocks = is_enabled ? 1 : 0;
        if (is_enabled) {
            status.position = static_cast<std::uint32_t>(enabled_.size());
            enabled_.push_back(transition);
        } else {
            statuses_[enabled_[status.position] = enabled_.back()].position = status.position;
            enabled_.pop_back();
        }
    }

    /// Fires instant transitions until there is none, or a choice.
    void settle(Clocks& clocks) {
        for (review(clocks); !enabled_.empty(); review(clocks)) {
            if (find_candidates(clocks) > 1) return;
            fire_instantly(candidates_[0], clocks);
        }
        for (const std::uint32_t transition : pending_) {
            Status& status = statuses_[transition];
            status.is_pending = false;
            const double speed = values_[steps_[transition].speed];
            if (status.degree == 0 || (status.degree == status.clocks && speed == status.speed)) continue;
            if (!(speed >= 0 && speed < infinity)) out_of_range("speed", transition, speed);
            if (all_clocks_ + status.degree - status.clocks > max_net_clocks) refuse_clocks(transition);
            run(transition, status.degree, speed, clocks);
        }
        pending_.clear();
        is_starting_ = false;
        reward = values_[program_->reward];
        if (rules_->shows_up == no_kind) return show();
        // An expression need have no value between tied clocks.
        const double up = values_[program_->up];
        const bool is_undefined = std::isnan(up) || !std::isfinite(reward);
        if (!std::isfinite(reward)) reward = 0;
        if ((is_undefined || (up == 0) != down) && !std::exchange(is_showing_, true))
            clocks.run(down ? rules_->shows_up : rules_->shows_down, 1);
    }

    void show() {
        const double up = values_[program_->up];
        if (std::isnan(up)) undefined("up");
        if (!std::isfinite(values_[program_->reward])) undefined(program_->reward_name);
        down = up == 0;
        state = down ? 1 : 0;
    }

    /// The enabled instant transitions of the highest priority. If there are several, it leaves their `chances`.
    std::size_t find_candidates(Clocks& clocks) {
        clocks.extra_work += 1 + enabled_.size() / 2;
        int highest = transitions_[enabled_[0]].priority;
        for (const std::uint32_t transition : enabled_) highest = std::max(highest, transitions_[transition].priority);
        candidates_.clear();
        double total = 0;
        for (const std::uint32_t transition : enabled_) {
            if (transitions_[transition].priority < highest) continue;
            const double weight = values_[steps_[transition].speed];
            if (!(weight >= 0 && weight < infinity)) out_of_range("weight", transition, weight);
            if (weight > 0) candidates_.push_back(transition);
            total += weight;
        }
        if (!(total > 0 && total < infinity)) {
            std::set<std::uint32_t> names;
            for (const std::uint32_t transition : enabled_) {
                if (transitions_[transition].priority == highest) names.insert(transition);
            }
            throw std::invalid_argument("the weights of the instant transitions that are to fire (" + names_of(names) +
                                        ") add up to " + text(total) + in_marking() +
                                        "; to keep a transition from firing, use `when`");
        }
        for (std::size_t k = 0; candidates_.size() > 1 && k < candidates_.size(); ++k)
            chances.push_back(values_[steps_[candidates_[k]].speed] / total);
        return candidates_.size();
    }

    void fire_instantly(std::uint32_t transition, Clocks& clocks) {
        constexpr std::size_t watched_firings = 20'000;  // the last ones before the limit, whose names are given
        constexpr std::size_t between_polls = 4096;
        if (++firings_ % between_polls == 0) poll_interrupt();
        if (firings_ + watched_firings > max_instant_firings) circling_.insert(transition);
        if (firings_ > max_instant_firings) {
            throw std::invalid_argument(
                "the transitions " + names_of(circling_) + " fire without end: " + std::to_string(max_instant_firings) +
                " times in a row, with no time passing. Give one of them a positive delay or a `when`");
        }
        fire(transition, clocks);
    }

    // Messages.

    [[nodiscard]] std::string name_of(std::size_t transition) const {
        return quoted_name(transitions_[transition].name);
    }

    static constexpr std::size_t most_named = 8;

    [[nodiscard]] std::string names_of(const std::set<std::uint32_t>& transitions) const {
        std::string names;
        for (std::size_t named = 0; const std::uint32_t transition : transitions) {
            if (named++ == most_named) return names + ", ...";
            names += (names.empty() ? "" : ", ") + name_of(transition);
        }
        return names;
    }

    [[nodiscard]] std::string in_marking() const {
        std::string held;
        for (std::size_t named = 0; const std::size_t place : program_->followed) {
            if (values_[place] == 0) continue;
            if (named++ == most_named) return " in the marking {" + held + ", ...}";
            held += (held.empty() ? "" : ", ") + quoted_name(program_->net.places[place]) + ": " + text(values_[place]);
        }
        return " in the marking {" + held + "}";
    }

    [[noreturn]] void undefined(const std::string& what) const {
        throw std::invalid_argument(what + " has no finite value" + in_marking() +
                                    ", as after a division by zero; guard it with `a if c else b`");
    }

    [[noreturn]] void out_of_range(const std::string& what, std::size_t transition, double value) const {
        const std::string subject = "the " + what + " of transition " + name_of(transition);
        if (!std::isfinite(value)) undefined(subject);
        throw std::invalid_argument(subject + " must not be negative, but is " + text(value) + in_marking());
    }

    [[noreturn]] void refuse_clocks(std::size_t transition) const {
        throw std::invalid_argument("transition " + name_of(transition) + " would have the net run more than " +
                                    text(max_net_clocks) + " clocks at once" + in_marking() +
                                    "; bound its places, or give it `servers`");
    }

    const NetRules* rules_;
    const NetProgram* program_;
    const NetTransition* transitions_;
    const NetProgram::Step* steps_;
    std::vector<double> values_;  ///< of the places, and then of the expressions
    std::vector<Status> statuses_;
    std::vector<std::uint32_t> touched_;
    std::vector<std::uint32_t> pending_;
    std::vector<std::uint32_t> enabled_;  ///< of the instant transitions
    std::vector<std::uint32_t> candidates_;
    std::set<std::uint32_t> circling_;
    std::size_t firings_ = 0;  ///< in a row that took no time
    double all_clocks_ = 0;
    bool is_starting_ = false;
    bool is_showing_ = false;
};

}  // namespace

AnyMode add_net(ClockProcess& process, const Net& net, const Query& query, Ties ties) {
    // Every field is named, so that a new one stops the build until the rules handle it.
    const auto& [structure, delays] = net;
    NetRules rules{net, program_of(net, query), process.kinds.size()};
    const NetProgram& program = *rules.program;
    for (std::size_t kind = 0; kind < delays.size(); ++kind) {
        process.add({.role = ClockRole::transition,
                     .law = delays[kind],
                     .name = structure->transitions[program.timed[kind]].name});
        rules.takes_no_time.push_back(delays[kind]->sf(0) == 0 ? 1 : 0);
    }
    if (std::ranges::any_of(delays, has_atoms)) {
        static const Law no_time = Deterministic({.value = 0});
        const std::size_t shows_up = process.add({ClockRole::net_is_up, no_time});
        const std::size_t shows_down = process.add({ClockRole::net_is_down, no_time});
        if (ties == Ties::possible) std::tie(rules.shows_up, rules.shows_down) = std::pair(shows_up, shows_down);
    }
    constexpr double small_net = 6;  // measured on a pair of pumps
    process.event_cost =
        std::max(process.event_cost, small_net + std::log2(1 + static_cast<double>(delays.size())) / 2);
    process.mode_size += program.first_values.size() + 4 * program.steps.size();
    process.may_last = true;
    return AnyMode(std::make_unique<NetMode>(process.keep(std::move(rules))));
}

}  // namespace standfast::detail
