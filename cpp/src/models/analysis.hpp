// What stands behind a model: its mechanics, and the choice between its solvers and simulation.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <utility>

#include "simulation/simulator.hpp"
#include "solvers/registry.hpp"
#include "standfast/models/model.hpp"
#include "system/mechanics.hpp"

namespace standfast::detail {

class Analysis {
  public:
    /// A Unit says what it is `as_block`, since it can share crews where a plant of one unit cannot.
    explicit Analysis(Mechanics mechanics, std::optional<Diagram> as_block = {})
        : solvers_(std::move(mechanics)), given_block_(std::move(as_block)) {}

    static const Analysis& of(const Model& model) { return *model.analysis_; }

    [[nodiscard]] const Mechanics& mechanics() const { return solvers_.system(); }
    /// The system as a diagram, the same one each time.
    [[nodiscard]] const std::shared_ptr<const Diagram>& as_block() const;

    /// Checks the arguments, chooses the method and answers. The setup's settings serve if "auto" has to simulate.
    [[nodiscard]] Estimates evaluate(Query query, const Options& options, const SimulationSetup& setup = {}) const;

    /// For each named question, the method that "auto" tries first, and the nearest that do not apply.
    [[nodiscard]] std::string explain(std::span<const std::pair<std::string, Query>> questions) const;

  private:
    [[nodiscard]] Estimates mean_stay(const Query& query, const Options& options, const SimulationSetup& setup) const;
    [[nodiscard]] Estimates dispatch(Query query, const Options& options, const SimulationSetup& setup) const;

    Solvers solvers_;
    std::optional<Diagram> given_block_;
    Once<Diagram> block_;
};

/// Shorthand for the measures of the model classes.
inline Estimates ask(const Model& model, Query query, const Options& options) {
    return Analysis::of(model).evaluate(std::move(query), options);
}

}  // namespace standfast::detail
