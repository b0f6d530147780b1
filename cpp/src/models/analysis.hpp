// What stands behind a model: its mechanics, and the choice between its solvers and simulation.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <utility>

#include "solvers/registry.hpp"
#include "standfast/models/model.hpp"
#include "system/mechanics.hpp"

namespace standfast::detail {

class Workers;

class Analysis {
  public:
    /// A Unit says what it is `as_block`, since it can share crews where a plant of one unit cannot.
    explicit Analysis(Mechanics mechanics, std::optional<Diagram> as_block = {})
        : solvers_(std::move(mechanics)), given_block_(std::move(as_block)) {}

    static const Analysis& of(const Model& model) { return *model.analysis_; }

    [[nodiscard]] const Mechanics& mechanics() const { return solvers_.system(); }
    /// The system as a diagram, the same one each time.
    [[nodiscard]] const std::shared_ptr<const Diagram>& as_block() const;

    /// Checks the arguments, chooses the method and answers. `fallback` is used if "auto" has to simulate, and
    /// any simulation runs on the `workers` if there are some.
    [[nodiscard]] Estimates evaluate(Query query, const Options& options, const MonteCarlo& fallback = {},
                                     const Workers* workers = nullptr) const;

    /// For each named question, the method that "auto" tries first, and why the other solvers do not apply.
    [[nodiscard]] std::string explain(std::span<const std::pair<std::string, Query>> questions) const;

  private:
    [[nodiscard]] Estimates mean_stay(const Query& query, const Options& options, const MonteCarlo& fallback,
                                      const Workers* workers) const;
    [[nodiscard]] Estimates dispatch(Query query, const Options& options, const MonteCarlo& fallback,
                                     const Workers* workers) const;
    [[nodiscard]] std::string refusal(const Query& query, const std::string& method) const;

    Solvers solvers_;
    std::optional<Diagram> given_block_;
    Once<Diagram> block_;
};

/// Shorthand for the measures of the model classes.
inline Estimates ask(const Model& model, Query query, const Options& options) {
    return Analysis::of(model).evaluate(std::move(query), options);
}

}  // namespace standfast::detail
