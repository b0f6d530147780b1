#include "simulation/estimators/detours.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "distributions/traits.hpp"
#include "simulation/engines/walk.hpp"
#include "simulation/ticks.hpp"
#include "support/parallel.hpp"
#include "system/diagram.hpp"
#include "system/net.hpp"

namespace standfast::detail {
namespace {

// Detours have about 3, 6, 12, ... steps. The longest is a random walk that crosses a barrier of some 60 tokens.
constexpr std::size_t detour_lengths = 11;
constexpr std::size_t detours = 3 * detour_lengths;
constexpr std::size_t usual_readings = 500;  // of the marking, before the detours
constexpr std::size_t common_firings = 10;   // of a transition in that time
constexpr std::size_t even_decisions = 4;    // of each step; more might let instant firings multiply without end
// The events that the way back from one detour may take.
constexpr double most_return_events = 1e7;
constexpr double return_share = 0.2;  // of the budget

class Detours {
  public:
    Detours(const Net& net, Seed seed)
        : net_(net),
          prepared_(process_of(net), tie_tolerance(net)),
          walk_(prepared_, seed[0]),
          uniform_(Sampler(), seed[1]),
          events_per_reading_(1 + prepared_.process.mode_size / 64),
          firings_(prepared_.process.kinds.size()) {}

    /// Describes a change by a detour that is undone too slowly or never; empty if there is none.
    std::string lasting_change(double warm_up, double most_events, double most_stay) {
        for (walk_.start(); walk_.next_time() <= warm_up;) step();
        watch_usual();
        for (std::size_t detour = 0; detour < detours; ++detour) {
            // A random length, so that it may end at any step of a cycle.
            const std::size_t least_steps = std::size_t{2} << (detour % detour_lengths);
            for (std::size_t steps = least_steps + any_index(least_steps, uniform_.next()); steps > 0 && is_alive();
                 --steps) {
                hasten_any();
                walk_.decide_evenly(even_decisions);
                step();
            }
            walk_.decide_evenly(0);
            if (std::string change = come_back(events + most_events, most_stay); !change.empty()) return change;
        }
        return "";
    }

    double events = 0;
    double longest_stay = 0;  ///< of a place at one unusual number of tokens

  private:
    void watch_usual() {
        std::ranges::fill(firings_, 0);
        lowest_ = highest_ = read();
        for (std::size_t reading = 0; reading < usual_readings && go_on(); ++reading) {
            const std::vector<double>& tokens = read();
            for (std::size_t place = 0; place < tokens.size(); ++place) {
                lowest_[place] = std::min(lowest_[place], tokens[place]);
                highest_[place] = std::max(highest_[place], tokens[place]);
            }
        }
        for (std::size_t kind = 0; kind < net_.delays.size(); ++kind) {
            if (firings_[kind] >= common_firings) common_.push_back(kind);
        }
    }

    std::string come_back(double last_event, double most_stay) {
        const auto is_usual = [this](std::size_t k, double tokens) {
            return tokens >= lowest_[k] && tokens <= highest_[k];
        };
        const auto strays = [this](std::size_t k) {
            return "take the place " + quoted_name(net_.structure->places[program_of(net_)->followed[k]]) +
                   " out of its usual numbers of tokens";
        };
        std::vector<std::size_t> away(lowest_.size());
        std::iota(away.begin(), away.end(), 0);
        std::vector<std::size_t> silent = common_;
        std::ranges::fill(firings_, 0);
        std::vector<double> before = read();
        std::vector<double> since(before.size(), now_);
        do {
            const std::vector<double>& tokens = read();
            for (const std::size_t k : away) {
                if (!is_usual(k, before[k])) longest_stay = std::max(longest_stay, now_ - since[k]);
                if (longest_stay > most_stay) return strays(k);
                if (std::exchange(before[k], tokens[k]) != tokens[k]) since[k] = now_;
            }
            std::erase_if(away, [&](std::size_t k) { return is_usual(k, tokens[k]); });
            std::erase_if(silent, [this](std::size_t kind) { return firings_[kind] > 0; });
            if (away.empty() && silent.empty()) return "";
        } while (events < last_event && go_on());
        return away.empty() ? "stop the transition " + quoted_name(prepared_.process.kinds[silent[0]].name)
                            : strays(away[0]);
    }

    [[nodiscard]] bool is_alive() const { return walk_.next_time() < infinity; }

    void step() {
        constexpr std::size_t between_polls = 4096;
        if (++steps_ % between_polls == 0) poll_interrupt();
        now_ = walk_.next_time();
        ++firings_[walk_.step()];
        events += 1 + static_cast<double>(std::exchange(walk_.extra_work, 0)) / prepared_.process.event_cost;
    }

    /// To the next reading, unless nothing can happen any more. A random number of steps avoids aliasing with a cycle.
    bool go_on() {
        if (!is_alive()) return false;
        for (std::size_t left = 1 + any_index(events_per_reading_, uniform_.next()); left > 0 && is_alive(); --left)
            step();
        return true;
    }

    const std::vector<double>& read() {
        tokens_.clear();
        walk_.mode().describe(tokens_);
        return tokens_;
    }

    /// A discrete time cannot be cut short at will.
    void hasten_any() {
        const std::vector<ClockKind>& kinds = prepared_.process.kinds;
        const std::size_t first = any_index(kinds.size(), uniform_.next());
        for (std::size_t k = 0; k < kinds.size(); ++k) {
            const std::size_t kind = (first + k) % kinds.size();
            if (walk_.count(kind) == 0 || walk_.speed(kind) == 0) continue;
            if (!is_discrete(*kinds[kind].law)) walk_.hasten(kind, (*kinds[kind].law)->ppf(0));
            return;
        }
    }

    const Net& net_;
    PreparedProcess prepared_;
    Walk walk_;
    Variates uniform_;
    std::size_t events_per_reading_;
    std::size_t steps_ = 0;
    double now_ = 0;
    std::vector<double> tokens_;
    std::vector<std::size_t> firings_;  ///< of each kind
    std::vector<double> lowest_;        ///< this and the next two are of the usual history
    std::vector<double> highest_;
    std::vector<std::size_t> common_;
};

double check_net(const Net& net, Subject& subject, double warm_up, double most_stay, Seed seed) {
    const double cost = subject.process.event_cost;
    const auto trial = std::make_unique<Detours>(net, seed);
    const std::string change =
        trial->lasting_change(warm_up, std::min(most_return_events, return_share * subject.budget / cost), most_stay);
    subject.spent += trial->events * cost;
    if (change.empty()) return trial->longest_stay;
    throw std::invalid_argument("the long run cannot be simulated: firings that are too rare to be seen can " + change +
                                ", for good or for longer than a simulation can follow; use a solver if one applies, "
                                "or ask for a value at or up to a time");
}

}  // namespace

double check_detours(Subject& subject, double warm_up, double most_stay, Seed seed) {
    if (const Net* net = std::get_if<Net>(&subject.mechanics))
        return check_net(*net, subject, warm_up, most_stay, seed);
    if (!subject.states.has_net) return 0;
    double longest = 0;
    for (const Component* component : Kinds(std::get<Diagram>(subject.mechanics)).components) {
        if (const Net* net = net_in(*component))
            longest = std::max(longest, check_net(*net, subject, warm_up, most_stay, seed));
    }
    return longest;
}

}  // namespace standfast::detail
