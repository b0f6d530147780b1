// With the distribution F, its mass p and the first distribution F1 (p F unless the process is delayed), all three
// problems are
//
//     Z = g + p F * Z,       Z* = g* / (1 - p f*),
//
// where g is F1 for the renewal function, its density for the renewal density, and otherwise the user's. After very
// many cycles the bounds of Lorden (1970), "On excess over the boundary", are close enough to serve.
#include "standfast/distributions/renewal.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "distributions/law_kernels.hpp"
#include "distributions/table_error.hpp"
#include "distributions/traits.hpp"
#include "numerics/integral/kernel_algebra.hpp"
#include "numerics/times.hpp"
#include "renewal/cycle.hpp"
#include "renewal/lattice.hpp"
#include "renewal/oscillation.hpp"
#include "support/double_double.hpp"
#include "support/parallel.hpp"

namespace standfast {

using namespace detail;

namespace {

using Times = std::span<const double>;

constexpr double count_floor = 1e-12;    ///< the floor of the renewal function
constexpr double floor_fraction = 1e-2;  ///< that of the other two, as a share of their mean size so far
constexpr std::size_t bracket_points = 1U << 18U;
constexpr double max_lattice_sums = 3e8;
constexpr std::size_t max_marched_atoms = 16;

enum class Kind : std::uint8_t { function, density, forced };

class Renewal {
  public:
    Renewal(Kind kind, const Law& law, const RenewalOptions& options)
        : kind_(kind),
          law_(duration_law("law", law)),
          first_(law),
          mass_(probability("mass", options.mass)),
          first_mass_(mass_),
          rtol_(tolerance(options.rtol)),
          at_once_(mass_ * law->cdf(0)) {
        if (at_once_ >= 1) throw std::invalid_argument("law must not be always 0, for then renewals never end");
        if (kind == Kind::density) need_density("law", law);
    }

    Renewal& delayed(const Law& first) {
        first_ = duration_law("first", first);
        first_mass_ = 1;
        if (kind_ == Kind::density) need_density("first", first);
        return *this;
    }

    Renewal& forced(BatchFunction<double> forcing) {
        forcing_ = std::move(forcing);
        return *this;
    }

    [[nodiscard]] Estimates solve(const std::vector<double>& t) const {
        check_times("t", t);
        const std::vector<double> times = distinct_times(t);
        CurveAttempts attempts(times, rtol_);
        const auto by = [this](Solution (Renewal::*method)(Times) const) { return std::bind_front(method, this); };
        attempts.attempt_between("closed_form", by(&Renewal::start), -1, 0);
        const bool discrete = is_discrete(law_);
        const bool invertible = kind_ != Kind::forced && !discrete;
        if (discrete) attempts.attempt_by_window("lattice", by(&Renewal::on_lattice));
        attempts.attempt_all("closed_form", by(&Renewal::asymptote));
        const double smooth = std::max(smooth_from({&law_, 1}), smooth_after_first());
        if (invertible) attempts.attempt_between("transform", by(&Renewal::invert), smooth, infinity);
        const bool pulsed = invertible && has_fine_structure(law_);
        if (!discrete || law_->atoms().size() <= max_marched_atoms) {
            attempts.attempt(
                "renewal", [&](auto rows) { return march(selected(times, rows)); },
                [&](std::size_t row) { return !pulsed || worth_marching(attempts, row); });
        }
        if (invertible) attempts.attempt_between("transform", by(&Renewal::invert), 0, smooth);
        if (discrete) attempts.attempt_by_window("lattice", by(&Renewal::bracket));

        Solution solution = attempts.best();
        add_table_errors(law_, times, solution);
        if (is_delayed()) add_table_errors(first_, times, solution);
        solution.scatter(times, t);
        const std::string methods = attempts.methods();
        return report(std::move(solution), methods.empty() ? "renewal" : methods, rtol_,
                      kind_ == Kind::forced ? -infinity : 0, infinity);
    }

  private:
    [[nodiscard]] bool is_delayed() const { return &*first_ != &*law_; }

    static void need_density(const std::string& name, const Law& law) {
        if (law->atoms().empty()) return;
        throw std::invalid_argument(name + " must be continuous for a renewal density to exist, got " +
                                    law->describe() + "; use renewal_function");
    }

    /// A tabulated distribution enters through its mean, and through its probability of ending in time.
    void add_table_errors(const Law& law, Times times, Solution& solution) const {
        if (!is_tabulated(law)) return;
        ErrorsByHorizon cycle_error([&](double horizon) {
            const auto in_time = [horizon](double x) { return x > horizon ? -infinity : 0; };
            return moment_error(law, 1, horizon) + weighted_table_error(law, Tail::lower, in_time);
        });
        const double cycle = law_->ppf(0.5);
        const double width = std::max(central_width(law_), central_width(law));
        const double before = solution.worst_relative_error();
        for (std::size_t row = 0; row < times.size(); ++row) {
            poll_interrupt();
            const double t = times[row];
            const double value = std::abs(solution.value[row]);
            if (t == 0 || !std::isfinite(value)) continue;
            const double size = kind_ == Kind::forced ? std::max(value, solution.floor[row]) : value;
            const double gain = cycle_gain(cycle, width, t);
            if (size > 0) solution.error[row] += size * gain * cycle_error(t);
            if (kind_ != Kind::density) continue;
            solution.error[row] += density_error(law, t, value);
            if (mass_ < 1) solution.error[row] += gain * survival_error(law, t, value * width) / width;
        }
        if (solution.worst_relative_error() > 2 * before) solution.limit = table_limit;
    }

    [[nodiscard]] double smooth_after_first() const {
        const std::vector<double> points = first_->breakpoints();
        return points.empty() || !is_delayed() ? 0 : smoothing_lengths * points.back();
    }

    [[nodiscard]] std::vector<double> forcing(Times times) const {
        std::vector<double> values = kind_ == Kind::forced ? forcing_(times) : std::vector<double>(times.size());
        for (std::size_t k = 0; k < times.size(); ++k) {
            if (kind_ != Kind::forced && first_mass_ > 0)
                values[k] = first_mass_ * (kind_ == Kind::density ? first_->pdf(times[k]) : first_->cdf(times[k]));
            if (std::isnan(values[k])) reject("forcing at t = " + text(times[k]), "a number", values[k]);
        }
        return values;
    }

    [[nodiscard]] Solution unsolved(Times times) const {
        return Solution::unreached(times.size(), kind_ == Kind::function ? count_floor : 0);
    }

    [[nodiscard]] Solution start(Times times) const {
        const double value = forcing(times)[0] / (1 - at_once_);
        return Solution::scalar(value, at_once_ > 0 ? 2 * epsilon * std::abs(value) / (1 - at_once_) : 0);
    }

    [[nodiscard]] Solution invert(Times times) const {
        const auto transform = [this](Complex s) {
            const Transforms cycle = transforms_of(law_, s);
            const Complex first = first_mass_ * (is_delayed() ? first_->laplace(s) : cycle.laplace);
            const Complex density = first / (1 - mass_ + mass_ * s * cycle.sf_laplace);
            return kind_ == Kind::density ? density : density / s;
        };
        FrequencyBound bound = cycle_bound({law_});
        if (is_delayed() && has_fine_structure(first_)) bound.add(cycle_bound({first_}));
        Inversion problem = cycle_inversion(std::move(bound), transform, rtol_);
        problem.monotone = kind_ == Kind::function;
        if (kind_ == Kind::function) {
            problem.floor = count_floor;
        } else {
            problem.floor = count_floor / times.back();
            problem.floor_fraction = floor_fraction;
        }
        return detail::invert(problem, times).solution;
    }

    /// Renewals that follow at once are summed first, as a geometric series.
    [[nodiscard]] Solution march(Times times) const {
        Volterra equations = cycle_equations({&law_, 1});
        Kernel& kernel = equations.terms[0].kernel;
        std::erase_if(kernel.atoms, [](const PointMass& atom) { return atom.at == 0; });
        kernel = scaled(kernel, mass_ / (1 - at_once_));
        equations.forcing[0] = [this](Times points) {
            std::vector<double> values = forcing(points);
            for (double& value : values) value /= 1 - at_once_;
            return values;
        };
        equations.kinks = first_->breakpoints();
        if (is_delayed()) std::ranges::copy(peak_times(first_), std::back_inserter(equations.peaks));
        if (equations.cycle == 0) equations.cycle = infinity;
        if (kind_ != Kind::forced) equations.floor = kind_ == Kind::function ? count_floor : count_floor / times.back();
        if (kind_ != Kind::function) equations.floor_fraction = floor_fraction;
        // Twice the mass that the kernel's table leaves out, in the unit of the solution, which its floor has.
        equations.negligible = 2 * negligible_kernel_mass / count_floor * equations.floor;
        return detail::march(equations, times, rtol_).solution;
    }

    [[nodiscard]] bool counts_on_lattice() const { return kind_ == Kind::function && is_discrete(first_); }

    [[nodiscard]] Solution on_lattice(Times times) const {
        const std::vector<Law> laws = counts_on_lattice() ? std::vector{law_, first_} : std::vector{law_};
        const std::optional<Lattice> lattice = Lattice::holding(laws, times.back());
        return lattice ? lattice_sums(*lattice, false, times) : unsolved(times);
    }

    /// Moving every point mass to the left, and then to the right, brackets the solution for a monotone forcing.
    [[nodiscard]] Solution bracket(Times times) const {
        const double affordable = counts_on_lattice() ? infinity : max_lattice_sums / static_cast<double>(times.size());
        const auto size = static_cast<std::size_t>(std::min<double>(bracket_points, affordable));
        const Lattice lattice{times.back() / static_cast<double>(size), size + 1};
        Solution solution = lattice_sums(lattice, false, times);
        const Solution early = lattice_sums(lattice, true, times);
        // A forcing that is not monotone is not bracketed, and gets an empirical margin over the gap instead.
        const double widening = kind_ == Kind::forced ? 4 : 1;
        for (std::size_t row = 0; row < times.size(); ++row) {
            const double half_gap = (early.value[row] - solution.value[row]) / 2;
            solution.value[row] += half_gap;
            solution.error[row] += early.error[row] + widening * std::abs(half_gap);
        }
        solution.limit = "the values of the discrete distribution share no grid that is coarse enough for this horizon";
        return solution;
    }

    [[nodiscard]] Solution lattice_sums(const Lattice& lattice, bool early, Times times) const {
        Solution solution = unsolved(times);
        LatticeValues masses{lattice.masses(law_, early), epsilon};
        for (double& mass : masses.values) mass *= mass_;
        if (masses.values[0] > 1 - 1e-9) return solution;
        LatticeValues source{std::vector<double>(lattice.size), epsilon};
        if (counts_on_lattice()) {
            const std::vector<double> first = lattice.masses(first_, early);
            DoubleDouble sum = 0;
            for (std::size_t k = 0; k < first.size(); ++k) source.values[k] = (sum += first_mass_ * first[k]).value();
        } else {
            source.values[0] = 1;
        }
        const LatticeValues solved = lattice_renewal(masses, std::move(source));
        if (!counts_on_lattice()) return forced_sums(lattice, solved, times);
        for (std::size_t row = 0; row < times.size(); ++row) {
            solution.value[row] = solved.values[lattice.index(times[row])];
            solution.error[row] = solved.error_of(solution.value[row]);
        }
        return solution;
    }

    /// Z(t) = the sum over the points k of the lattice of visits[k] g(t - k step).
    [[nodiscard]] Solution forced_sums(const Lattice& lattice, const LatticeValues& visits, Times times) const {
        Solution solution = unsolved(times);
        solution.limit = "the grid of the discrete distribution's values is too long for this number of times";
        std::vector<double> ages;
        double work = 0;
        for (std::size_t row = 0; row < times.size() && work <= max_lattice_sums; ++row) {
            poll_interrupt();
            const double position = lattice_position(times[row], lattice.step);
            ages.resize(lattice.index(times[row]) + 1);
            for (std::size_t k = 0; k < ages.size(); ++k)
                ages[k] = std::min((position - static_cast<double>(k)) * lattice.step, times[row]);
            const std::vector<double> values = forcing(ages);
            DoubleDouble sum = 0;
            double size = 0;
            double squares = 0;
            for (std::size_t k = 0; k < ages.size(); ++k) {
                if (visits.values[k] == 0) continue;
                sum += visits.values[k] * values[k];
                size += std::abs(visits.values[k] * values[k]);
                squares += values[k] * values[k];
            }
            const bool finite = std::isfinite(size);
            solution.value[row] = sum.value();
            solution.error[row] =
                finite ? (visits.relative + 4 * epsilon) * size + visits.absolute * std::sqrt(squares) : 0;
            solution.floor[row] = std::max(solution.floor[row], finite ? floor_fraction * size : 0);
            work += static_cast<double>(ages.size());
        }
        return solution;
    }

    /// The middle of Lorden's bounds, t / mean - 1 <= M(t) <= t / mean + variance / mean².
    [[nodiscard]] Solution asymptote(Times times) const {
        Solution solution = unsolved(times);
        if (kind_ != Kind::function || mass_ < 1 || is_delayed() || times.back() < 500 * law_->mean()) return solution;
        const double relative_variance = law_->var() / law_->mean() / law_->mean();
        for (std::size_t row = 0; row < times.size(); ++row) {
            solution.value[row] = times[row] / law_->mean() + (relative_variance - 1) / 2;
            const double error = (relative_variance + 1) / 2 + 4 * epsilon * solution.value[row];
            if (error < 1e-3 * solution.value[row]) solution.error[row] = error;
        }
        solution.limit = "the renewals stay in step for too many cycles";
        return solution;
    }

    Kind kind_;
    Law law_;
    Law first_;
    double mass_;
    double first_mass_;
    double rtol_;
    double at_once_;  ///< the probability that a renewal is followed by another at the same instant
    BatchFunction<double> forcing_;
};

}  // namespace

Estimates renewal_function(const Law& law, const std::vector<double>& t, const RenewalOptions& options) {
    return Renewal(Kind::function, law, options).solve(t);
}

Estimates renewal_function(const Law& law, const Law& first, const std::vector<double>& t,
                           const RenewalOptions& options) {
    return Renewal(Kind::function, law, options).delayed(first).solve(t);
}

Estimates renewal_density(const Law& law, const std::vector<double>& t, const RenewalOptions& options) {
    return Renewal(Kind::density, law, options).solve(t);
}

Estimates renewal_density(const Law& law, const Law& first, const std::vector<double>& t,
                          const RenewalOptions& options) {
    return Renewal(Kind::density, law, options).delayed(first).solve(t);
}

Estimates solve_renewal(const BatchFunction<double>& forcing, const Law& law, const std::vector<double>& t,
                        const RenewalOptions& options) {
    const auto checked = [&](Times points) {
        std::vector<double> values = forcing(points);
        if (values.size() != points.size()) throw std::invalid_argument("forcing must return one value per point");
        return values;
    };
    return Renewal(Kind::forced, law, options).forced(checked).solve(t);
}

Estimates solve_renewal(const std::function<double(double)>& forcing, const Law& law, const std::vector<double>& t,
                        const RenewalOptions& options) {
    return solve_renewal(batch_of(forcing), law, t, options);
}

}  // namespace standfast
