// Stochastic Petri nets with any distributions: the general model.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "standfast/distributions/law.hpp"
#include "standfast/models/model.hpp"

namespace standfast {

/// A rule that moves tokens. Expressions use Python's syntax, restricted to numbers, places, + - * / **, comparisons,
/// `and`, `or`, `not`, `a if c else b`, `min` and `max`.
struct Transition {
    /// A place, and a number of its tokens. A place that is listed twice counts twice.
    struct Tokens {
        Tokens(std::string name, int number = 1) : place(std::move(name)), count(number) {}
        Tokens(const char* name, int number = 1) : place(name), count(number) {}

        std::string place;
        int count;
    };
    using Number = std::variant<double, std::string>;  ///< or an expression

    std::vector<Tokens> takes = {};
    std::vector<Tokens> gives = {};
    std::optional<Law> delay = {};    ///< without one it fires at once, before any time passes
    std::string when = "True";        ///< an expression that must hold too
    std::optional<int> servers = {};  ///< the most clocks at once; one runs per set of tokens that it could take
    Number speed = 1.0;               ///< of its clocks; at 0 they pause, and keep their age
    int priority = 0;                 ///< the highest fires first, of instant transitions or of clocks that tie
    Number weight = 1.0;              ///< among instant transitions of one priority
};

/// Tokens move only when a transition fires. A transition loses the clocks that it no longer has tokens for, also
/// between the taking and the giving of one firing, and all of them if `when` is false after one. The clocks to be
/// discarded are chosen at random, and new clocks start at age 0. `up` and the measures' expressions are evaluated only
/// in tangible markings, those in which time passes.
class PetriNet : public RepairableModel {
  public:
    static constexpr std::size_t max_places = 10'000;
    static constexpr std::size_t max_transitions = 10'000;
    static constexpr int max_tokens = 1'000'000;  ///< in a place at the start, or on an arc

    struct Parameters {
        std::vector<std::pair<std::string, int>> places;  ///< with their initial marking
        std::vector<std::pair<std::string, Transition>> transitions;
        std::string up;  ///< an expression
    };
    explicit PetriNet(const Parameters& parameters);

    /// The mean of an expression in the long run, and at each time.
    [[nodiscard]] Estimate steady_mean(const std::string& expression, const Options& options = {}) const;
    [[nodiscard]] Estimates transient_mean(const std::string& expression, const Times& t,
                                           const Options& options = {}) const;

    /// The firings of a transition per unit of time in the long run, and their expected number in (0, t].
    [[nodiscard]] Estimate steady_firing_rate(const std::string& transition, const Options& options = {}) const;
    [[nodiscard]] Estimates expected_firings(const std::string& transition, const Times& t,
                                             const Options& options = {}) const;

    /// The number of markings, which method "auto" tries first for each measure, and why the others do not apply.
    [[nodiscard]] std::string explain() const;
};

}  // namespace standfast
