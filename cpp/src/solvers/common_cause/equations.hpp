// The paper's Laplace transforms, rearranged so that nothing is subtracted. The entries to state 1 (E1 events) are a
// renewal process, and every measure is its renewal density times what follows within one repair.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "numerics/laplace/divided_difference.hpp"
#include "numerics/linear/dense.hpp"
#include "renewal/oscillation.hpp"
#include "solvers/common_cause/system.hpp"
#include "solvers/transform_solver.hpp"
#include "standfast/detail/once.hpp"
#include "support/cache.hpp"

namespace standfast::detail {

/// The transforms of the kernels of CommonCause, of the same names, at one s.
template <class T>
struct RepairTransforms {
    T s, ends, safe_ends, fatal_ends, lasting, lasting_up, lasting_down;
};

class CommonCauseEquations final : public Equations {
  public:
    explicit CommonCauseEquations(const Plant& plant) : system_(plant) {}

    [[nodiscard]] const CommonCause& system() const { return system_; }

    void transform(const Query& query, Complex s, std::span<Complex> values) const override;
    [[nodiscard]] std::vector<double> steady(const Query& query) const override;
    [[nodiscard]] double precision() const override { return 32 * epsilon; }
    [[nodiscard]] FrequencyBound oscillation(const Query& query) const override;
    [[nodiscard]] double cost() const override;

    [[nodiscard]] double steady_rate(Event event) const;

    /// The transforms of E[N N'], E[N] and E[N'] for the counts of the query's two events. If `centred`, the terms that
    /// their long-run rates Λ and Λ' alone would give are left out: Λ Λ' t², Λ t and Λ' t.
    void count_moments(const Query& query, bool centred, Complex s, std::span<Complex> values) const;

    /// A measure of two times, transformed in `t` and in `lag`, as DoubleInversion wants it.
    [[nodiscard]] Matrix<Complex> double_transform(const Query& query, const std::vector<Complex>& for_time,
                                                   const std::vector<Complex>& for_lag) const;

    /// The error floor of a density: 1% of its approximate magnitude up to the times of the query's `row`.
    [[nodiscard]] double density_floor(const Query& query, std::size_t row) const;

  private:
    /// Which transforms are computed to full relative accuracy. The others are obtained from them by subtraction, at no
    /// extra cost.
    enum class Detail : std::uint8_t {
        survival,        ///< `lasting_up`, and the rest are left out
        availability,    ///< and `lasting`
        ends,            ///< and `ends` and `safe_ends`
        unavailability,  ///< those four and `lasting_down`
        events,          ///< those four and `fatal_ends`
    };
    using Line = std::vector<RepairTransforms<Complex>>;

    [[nodiscard]] RepairTransforms<Complex> at(Complex s, Detail detail) const;
    [[nodiscard]] RepairTransforms<DividedDifference> divided_at(Complex s) const;
    [[nodiscard]] std::shared_ptr<const Line> along(const std::vector<Complex>& points, Detail detail) const;
    [[nodiscard]] Complex lifetime_transform(Measure measure, Complex s) const;
    [[nodiscard]] Complex steady_pairs_transform(const Query& query, Complex s) const;
    [[nodiscard]] bool ends_down() const;

    /// A kernel's mass, and its mass beyond each time. The transform of the latter is minus the divided difference of
    /// the kernel's transform between 0 and s, without the subtraction.
    struct Tail {
        explicit Tail(const Kernel& kernel);
        [[nodiscard]] DividedDifference with(Complex value, Complex s) const {
            return {mass, value, -beyond.laplace(s)};
        }
        double mass;
        Piecewise beyond;
    };
    struct Tails {
        Tail safe_ends, fatal_ends, lasting_up, lasting_down;
    };

    CommonCause system_;
    Once<FrequencyBound> bound_;
    Once<Tails> tails_;
    Once<Tail> rest_of_repair_;
    Cache<std::pair<std::vector<Complex>, Detail>, Line> lines_{8};
};

/// The Laplace-transform solver. The time-domain solver shares its equations, and calls it for the time-independent
/// measures.
SharedSolver common_cause_transform_of(std::shared_ptr<const CommonCauseEquations> equations);

}  // namespace standfast::detail
