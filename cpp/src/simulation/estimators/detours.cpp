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

// Detours have 4, 8, ... steps. The longest is a random walk that crosses a barrier of some 60 tokens.
constexpr std::size_t detour_lengths = 11;
constexpr std::size_t detours = 3 * detour_lengths;
constexpr std::size_t usual_readings = 500;  // of the marking, before the detours
// The events that the way back from one detour may take.
constexpr double most_return_events = 1e7;
constexpr double return_share = 0.2;  // of the budget

class Detours {
  public:
    Detours(const Net& net, Seed seed)
        : prepared_(process_of(net), tie_tolerance(net)),
          walk_(prepared_, seed[0]),
          uniform_(Sampler(), seed[1]),
          events_per_reading_(1 + prepared_.process.mode_size / 64) {}

    /// The first followed place that does not come back from some detour, if any.
    std::optional<std::size_t> stray_place(double warm_up, double most_events) {
        for (walk_.start(); walk_.next_time() <= warm_up;) step();
        std::vector<double> lowest = read();
        std::vector<double> highest = lowest;
        for (std::size_t reading = 0; reading < usual_readings && go_on(); ++reading) {
            const std::vector<double>& tokens = read();
            for (std::size_t place = 0; place < tokens.size(); ++place) {
                lowest[place] = std::min(lowest[place], tokens[place]);
                highest[place] = std::max(highest[place], tokens[place]);
            }
        }
        for (std::size_t detour = 0; detour < detours; ++detour) {
            for (std::size_t steps = std::size_t{4} << (detour % detour_lengths); steps > 0 && is_alive(); --steps) {
                hasten_any();
                step();
            }
            std::vector<std::size_t> away(lowest.size());
            std::iota(away.begin(), away.end(), 0);
            for (const double last = events + most_events;;) {
                const std::vector<double>& tokens = read();
                std::erase_if(away, [&](std::size_t k) { return tokens[k] >= lowest[k] && tokens[k] <= highest[k]; });
                if (away.empty()) break;
                if (events > last || !go_on()) return away.front();
            }
        }
        return {};
    }

    double events = 0;

  private:
    [[nodiscard]] bool is_alive() const { return walk_.next_time() < infinity; }

    void step() {
        constexpr std::size_t between_polls = 4096;
        if (++steps_ % between_polls == 0) poll_interrupt();
        walk_.step();
        events += 1 + static_cast<double>(std::exchange(walk_.extra_work, 0)) / prepared_.process.event_cost;
    }

    /// To the next reading, unless nothing can happen any more. Steps of random number miss no phase of a cycle.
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

    PreparedProcess prepared_;
    Walk walk_;
    Variates uniform_;
    std::size_t events_per_reading_;
    std::size_t steps_ = 0;
    std::vector<double> tokens_;
};

void check_net(const Net& net, Subject& subject, double warm_up, Seed seed) {
    const double cost = subject.process.event_cost;
    const auto trial = std::make_unique<Detours>(net, seed);
    const std::optional<std::size_t> stray =
        trial->stray_place(warm_up, std::min(most_return_events, return_share * subject.budget / cost));
    subject.spent += trial->events * cost;
    if (!stray) return;
    throw std::invalid_argument(
        "the long run cannot be simulated: firings that are too rare to be seen can take the place " +
        quoted_name(net.structure->places[program_of(net)->followed[*stray]]) +
        " out of its usual numbers of tokens, for good or for longer than a simulation can follow; use a solver if one "
        "applies, or ask for a value at or up to a time");
}

}  // namespace

void check_detours(Subject& subject, double warm_up, Seed seed) {
    if (const Net* net = std::get_if<Net>(&subject.mechanics)) check_net(*net, subject, warm_up, seed);
    const Diagram* diagram = std::get_if<Diagram>(&subject.mechanics);
    if (diagram == nullptr || !subject.states.has_net) return;
    for (const Component* component : Kinds(*diagram).components) {
        if (const Net* net = net_in(*component)) check_net(*net, subject, warm_up, seed);
    }
}

}  // namespace standfast::detail
