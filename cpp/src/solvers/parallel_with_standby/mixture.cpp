// The paper's equation (8): for R̄(x) = Σ p_k exp(-λ_k x), with weights of either sign, the transforms of W and N at
// s + λ_k obey a linear system with one row per term. Large weights that cancel cost digits, and the error says so.
#include <cmath>
#include <optional>
#include <utility>

#include "distributions/traits.hpp"
#include "numerics/linear/dense.hpp"
#include "solvers/parallel_with_standby/system.hpp"

namespace standfast::detail {
namespace {

struct MixtureTerm {
    double weight;
    double rate;
};

std::optional<std::vector<MixtureTerm>> mixture_terms(const Law& law) {
    const std::optional<Phases> phases = law->phases();
    if (!phases) return std::nullopt;
    std::vector<MixtureTerm> terms;
    for (std::size_t i = 0; i < phases->initial.size(); ++i) {
        for (std::size_t j = 0; j < phases->initial.size(); ++j) {
            if (i != j && phases->generator[i][j] != 0) return std::nullopt;
        }
        terms.push_back({phases->initial[i], -phases->generator[i][i]});
    }
    return law->cdf(0) > 0 ? std::nullopt : std::optional(terms);
}

class MixtureEquations final : public StandbyEquations {
  public:
    MixtureEquations(double failure_rate, const Law& repair)
        : StandbyEquations(failure_rate, repair), terms_(mixture_terms(repair).value()) {}

    /// The weights enter in pairs, so rounding is magnified by the square of the sum of their sizes.
    [[nodiscard]] double precision() const override {
        double size = 0;
        for (const MixtureTerm term : terms_) size += std::abs(term.weight);
        return 16 * epsilon * size * size;
    }

    [[nodiscard]] double cost() const override {
        const auto count = static_cast<double>(terms_.size());
        return 1 + count * count * (0.05 + count / 1000);
    }

  private:
    /// The unknowns are the transforms of N over 2λ. Those of W follow from the first equation.
    [[nodiscard]] Sojourns sojourns(Complex s, bool outages) const override {
        const double rate = failure_rate();
        const std::size_t count = terms_.size();
        // The discounted time until one of two repairs ends, while the last unit runs and after it has failed.
        Matrix<Complex> running(count, count);
        Matrix<Complex> failed(count, count);
        // What each unknown adds to (s + λ_j + 2λ) times the transform of W.
        Matrix<Complex> returns(count, count);
        auto system = Matrix<Complex>::identity(count);
        std::vector<Complex> in_b(count);
        for (std::size_t j = 0; j < count; ++j) {
            in_b[j] = 1.0 / (s + terms_[j].rate + 2 * rate);
            for (std::size_t k = 0; k < count; ++k) {
                const Complex either = s + terms_[j].rate + terms_[k].rate;
                running(j, k) = 1.0 / (either + rate);
                failed(j, k) = outages ? rate * running(j, k) / either : 0;
                const double density = terms_[k].weight * terms_[k].rate;
                for (const std::size_t older : {j, k}) {
                    returns(j, older) += 2 * rate * density * running(j, k);
                    system(j, older) -= density * (2 * rate * in_b[j] * running(j, k) + failed(j, k));
                }
            }
        }
        const std::vector<Complex> starts = Lu<Complex>(std::move(system)).solve(in_b);
        const std::vector<Complex> returned = returns * starts;
        Sojourns away;
        for (std::size_t j = 0; j < count; ++j) {
            away.one_failed += terms_[j].weight * in_b[j] * (1.0 + returned[j]);
            for (std::size_t k = 0; k < count; ++k) {
                const Complex pair = 2 * rate * terms_[j].weight * terms_[k].weight * starts[j];
                away.two_failed += pair * running(j, k);
                away.three_failed += pair * failed(j, k);
            }
        }
        return away;
    }

    std::vector<MixtureTerm> terms_;
};

class StandbyMixture final : public TransformSolver {
  public:
    explicit StandbyMixture(Plant plant) : plant_(std::move(plant)) {}

  private:
    [[nodiscard]] std::shared_ptr<const Equations> equations(const Query& /*query*/, int /*digits*/) const override {
        return std::make_shared<const MixtureEquations>(exponential_rate(plant_.life).value(), plant_.repair.value());
    }

    [[nodiscard]] bool exact() const override { return true; }
    [[nodiscard]] std::size_t states() const override { return 4; }

    Plant plant_;
};

Reasons mixture_limits(const Plant& plant, const Query& /*query*/) {
    if (mixture_terms(plant.repair.value())) return {};
    return {"it needs repairs that are exponential or a mixture of exponentials"};
}

}  // namespace

Declaration standby_mixture() {
    return standby_declaration("transform", for_plant<mixture_limits>, made_from<Plant, StandbyMixture>);
}

}  // namespace standfast::detail
