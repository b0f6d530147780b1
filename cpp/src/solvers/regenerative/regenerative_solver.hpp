// Plants that regenerate whenever an outage ends. A level is a number of failed units. All measures follow from the
// Laplace transforms of the probability of each level and of the rate of system failures.
#pragma once

#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include "solvers/transform_solver.hpp"
#include "support/cache.hpp"
#include "system/mechanics.hpp"

namespace standfast::detail {

class LevelEquations : public Equations {
  public:
    explicit LevelEquations(Plant plant) : plant_(std::move(plant)) {}

    void transform(const Query& query, Complex s, std::span<Complex> values) const final;
    [[nodiscard]] std::vector<double> steady(const Query& query) const final;

    /// The relative error of the tables. It amounts to a small perturbation of the plant, so unlike `precision` it is
    /// not magnified by the inversion.
    [[nodiscard]] virtual double table_error() const = 0;

  protected:
    struct Discounted {
        std::vector<Complex> times;  ///< by level
        Complex failures;
    };
    /// Re s is above 0; `vanishing_shift` stands in for 0.
    [[nodiscard]] virtual Discounted discounted(Complex s) const = 0;
    [[nodiscard]] const Plant& plant() const { return plant_; }

  private:
    Plant plant_;
};

class RegenerativeSolver : public TransformSolver {
  public:
    explicit RegenerativeSolver(Plant plant) : plant_(std::move(plant)) {}

    [[nodiscard]] Solution solve(const Query& query, double rtol) const override;

  protected:
    /// Equations for the given number of levels: those that are up, for a lifetime, or all. None past the solver's
    /// limits.
    [[nodiscard]] virtual std::shared_ptr<const LevelEquations> make_equations(std::size_t levels) const = 0;
    /// The same solver for another initial state.
    [[nodiscard]] virtual SharedSolver restarted(const Plant& plant) const = 0;
    [[nodiscard]] const Plant& plant() const { return plant_; }

    [[nodiscard]] std::shared_ptr<const LevelEquations> equations_for(Measure measure) const;

  private:
    [[nodiscard]] std::shared_ptr<const Equations> equations(const Query& query, int /*digits*/) const final {
        return equations_for(query.measure);
    }
    [[nodiscard]] bool exact() const final { return true; }
    [[nodiscard]] std::size_t states() const final { return static_cast<std::size_t>(plant_.units) + 1; }

    Plant plant_;
    Cache<std::size_t, std::shared_ptr<const LevelEquations>> equations_{2};
};

}  // namespace standfast::detail
