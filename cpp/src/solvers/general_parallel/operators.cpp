#include "solvers/general_parallel/operators.hpp"

#include <utility>

#include "distributions/law_kernels.hpp"
#include "numerics/integral/nystrom.hpp"
#include "numerics/linear/products.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {

PairLaws::PairLaws(Law life_law, Law repair_law)
    : life(std::move(life_law)),
      repair(std::move(repair_law)),
      life_kernel(law_kernel(life)),
      repair_kernel(law_kernel(repair)),
      repair_survival(survival_kernel(repair)),
      median_life(life->ppf(0.5)) {}

PairOperators::PairOperators(const PairLaws& laws, Mesh mesh, const PairOperators* earlier)
    : laws_(&laws),
      mesh_(std::move(mesh)),
      live_(laws.life_kernel, mesh_, earlier != nullptr ? &earlier->live_ : nullptr),
      repair_(laws.repair_kernel, mesh_, earlier != nullptr ? &earlier->repair_ : nullptr),
      stay_in_repair_(laws.repair_survival, mesh_, earlier != nullptr ? &earlier->stay_in_repair_ : nullptr),
      life_density_(laws.life_kernel.project(mesh_)),
      life_cdf_(mesh_.sample([&](double x) { return laws.life->cdf(x); })),
      life_survival_(mesh_.sample([&](double x) { return laws.life->sf(x); })) {}

PairHistories PairOperators::histories(const Matrix<double>& sources, bool outages) const {
    const std::size_t columns = starts + sources.columns();
    const auto first_restart = laws_->repair_kernel.project(mesh_);
    const auto first_repair = laws_->repair_survival.project(mesh_);

    // After an outage the source is a point mass at age 0, whose first repair is added explicitly.
    Matrix<double> failures(mesh_.size(), columns);
    Matrix<double> partner_used(mesh_.size(), columns);  // the mass that has entered, whatever it does now
    PairHistories result;
    result.restarts = Matrix<double>(mesh_.size(), columns);
    for (std::size_t n = 0; n < mesh_.size(); ++n) {
        failures(n, both_new) = 2 * life_density_[n];
        partner_used(n, both_new) = 1 + life_cdf_[n];
        result.restarts(n, after_outage) = first_restart[n];
        partner_used(n, after_outage) = 1;
    }
    const Matrix<double> by_source = sources.transposed();
    for (std::size_t j = 0; j < sources.columns(); ++j) {
        const auto arrived = mesh_.running_integral(by_source.row(j));
        for (std::size_t n = 0; n < mesh_.size(); ++n) {
            failures(n, starts + j) = sources(n, j);
            partner_used(n, starts + j) = arrived[n];
        }
    }

    solve_coupled_volterra(mesh_, live_, repair_, nullptr, failures, result.restarts);
    Matrix<double> in_repair = stay_in_repair_(failures);
    for (std::size_t n = 0; n < mesh_.size(); ++n) in_repair(n, after_outage) += first_repair[n];
    result.failure = scaled_rows(in_repair, life_density_);
    result.repairs = scaled_rows(failures, life_survival_);
    result.alive = scaled_rows(std::move(partner_used), life_survival_);
    result.one_down = scaled_rows(std::move(in_repair), life_survival_);
    if (outages) {
        result.outage = outage(failures);
        for (std::size_t n = 0; n < mesh_.size(); ++n) result.outage(n, after_outage) += life_cdf_[n] * first_repair[n];
    }
    return result;
}

/// ∫ h(x) Ḡ(w - x) (F(w) - F(x)) dx. As the difference of two convolutions it would be lost when repairs are short.
Matrix<double> PairOperators::outage(const Matrix<double>& failures) const {
    const std::size_t order = mesh_.order();
    Matrix<double> result(failures.rows(), failures.columns());
    for (std::size_t panel = 0; panel < mesh_.panels(); ++panel) {
        poll_interrupt();
        Matrix<double> strip = stay_in_repair_.strip(panel);
        for (std::size_t k = 0, n = panel * order; k < order; ++k, ++n) {
            const bool early = life_cdf_[n] < 0.5;
            for (std::size_t m = 0; m < strip.columns(); ++m) {
                strip(k, m) *= early ? life_cdf_[n] - life_cdf_[m] : life_survival_[m] - life_survival_[n];
            }
        }
        add_product(order, strip.columns(), failures.columns(), {&strip(0, 0), strip.columns()},
                    {&failures(0, 0), failures.columns()}, {&result(panel * order, 0), result.columns()});
    }
    return result;
}

}  // namespace standfast::detail
