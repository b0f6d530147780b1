// The implementation of a model: its mechanics (the description of the system that solvers and the simulator read), and
// the choice between its solvers and simulation.
#pragma once

#include <optional>
#include <utility>
#include <variant>

#include "simulation/simulator.hpp"
#include "solvers/registry.hpp"
#include "standfast/models/model.hpp"
#include "system/mechanics.hpp"

namespace standfast::detail {

class Analysis {
  public:
    /// A Unit gives its own form `as_block`: in a diagram it may share crews, which its mechanics, a Plant (one
    /// redundant group), cannot.
    explicit Analysis(Mechanics mechanics, std::optional<Diagram> as_block = {})
        : solvers_(std::move(mechanics)), given_block_(std::move(as_block)) {}

    static const Analysis& of(const Model& model) { return *model.analysis_; }

    [[nodiscard]] const Solvers& solvers() const { return solvers_; }
    [[nodiscard]] const Mechanics& mechanics() const { return solvers_.system(); }
    /// The system as a diagram, the same one each time.
    [[nodiscard]] const std::shared_ptr<const Diagram>& as_block() const;

    /// Checks the arguments, chooses the method and answers. The setup's settings serve if "auto" has to simulate. A
    /// caller with many questions may give the query a budget, in place of the one that follows from the options.
    [[nodiscard]] Estimates evaluate(Query query, const Options& options, const SimulationSetup& setup = {}) const;
    /// What solvers and the simulator see for this question: the system itself, or one that shows only its long
    /// outages.
    [[nodiscard]] Mechanics asked_system(const Query& query) const;
    [[nodiscard]] Periods sample_periods(double t, double duration, std::size_t runs, std::uint64_t seed) const;

  private:
    struct Call;

    /// Calls whichever of the functions below suits the measure.
    [[nodiscard]] Estimates answer(Query query, const Call& call) const;
    /// A curve is solved at its distinct times. Its value at time 0 needs no method, unless the system may start down.
    [[nodiscard]] Estimates curve(Query query, const Call& call) const;
    /// The mean up time or down time: the long-run share of that state over the frequency of failures.
    [[nodiscard]] Estimates mean_stay(const Query& query, const Call& call) const;
    /// The cost rate of failures and preventive maintenance, plus that of lost production.
    [[nodiscard]] Estimates cost_rate(const Query& query, const Call& call) const;
    /// The mean share of the demand that is met or lost, which without capacities is that of the time up or down.
    [[nodiscard]] Estimates production(Query query, const Call& call) const;
    /// Tries the solvers, and then simulates the rows that they leave too uncertain.
    [[nodiscard]] Estimates dispatch(Query query, const Call& call) const;

    Solvers solvers_;
    std::optional<Diagram> given_block_;
    Once<Diagram> block_;
};

/// For a model class, which knows the kind of mechanics that its constructor made.
template <class Kind>
const Kind& mechanics_of(const Model& model) {
    return std::get<Kind>(Analysis::of(model).mechanics());
}

// For putting results together.
void copy_entry(const Estimates& from, std::size_t source, Estimates& to, std::size_t target);
std::string both_methods(const std::string& one, const std::string& other);
void add_sentence(std::string& text, const std::string& sentence);

/// Shorthand for the measures of the model classes.
inline Estimates ask(const Model& model, Query query, const Options& options) {
    return Analysis::of(model).evaluate(std::move(query), options);
}

}  // namespace standfast::detail
