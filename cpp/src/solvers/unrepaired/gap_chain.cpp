// Two active units with any independent lives, in time proportional to the number of units.
//
// Just after a unit starts, two are running. The gap x between their failure times is a Markov chain. The next unit
// starts at the earlier one: a life v <= x leaves the gap x - v, and a life x + y moves the later failure on by y, the
// new gap. The lifetime is the sum of these moves. With u_k(x) the transform of the moves still to come after unit k,
//
//     u_{k-1}(x) = ∫_0^x u_k(x - v) dF_k(v) + ∫_0^∞ exp(-s y) u_k(y) dF_k(x + y),
//
// with u_n = 1 and E exp(-s T) = u_0(0). That replaces the 2^(n-2) integrals of Theorem 1 in the paper that
// unit_sequence.hpp cites. Neither operator depends on s, so each is built once per distribution. The moments converge
// fast for any lives; the curves do so unless they have kinks nearby.
#include <algorithm>
#include <cmath>

#include "distributions/law_kernels.hpp"
#include "distributions/special.hpp"
#include "numerics/integral/convolution.hpp"
#include "numerics/integral/low_rank.hpp"
#include "numerics/linear/products.hpp"
#include "renewal/oscillation.hpp"
#include "solvers/transform_solver.hpp"
#include "solvers/unrepaired/gap_mesh.hpp"
#include "solvers/unrepaired/lifetime_solver.hpp"
#include "standfast/detail/once.hpp"
#include "support/cache.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

/// Functions on the mesh, each as two rows, its real and imaginary parts, so that products run along the nodes.
using Parts = Matrix<double>;

Parts product(const Parts& parts, const Matrix<double>& matrix, std::size_t columns) {
    Parts result(parts.rows(), columns);
    add_product(parts.rows(), parts.columns(), columns, {parts.entries().data(), parts.columns()},
                {matrix.entries().data(), matrix.columns()}, {result.entries().data(), columns});
    return result;
}

void set(Parts& parts, std::size_t function, std::size_t node, Complex value) {
    parts(2 * function, node) = value.real();
    parts(2 * function + 1, node) = value.imag();
}

/// gains + discounts · value
Parts after_move(const Parts& value, const Parts& discounts, Parts gains) {
    for (std::size_t real = 0, imaginary = 1; real < value.rows(); real += 2, imaginary += 2) {
        for (std::size_t n = 0; n < value.columns(); ++n) {
            gains(real, n) += discounts(real, n) * value(real, n) - discounts(imaginary, n) * value(imaginary, n);
            gains(imaginary, n) += discounts(real, n) * value(imaginary, n) + discounts(imaginary, n) * value(real, n);
        }
    }
    return gains;
}

/// The two operators of one life, transposed.
class Step {
  public:
    /// The Hankel operator has a low rank, which is used if an absolute error of `tolerance` may be added.
    Step(const Kernel& life, const Mesh& mesh, std::optional<double> tolerance) : beyond_(hankel(life, mesh)) {
        const Convolution convolution(life, mesh);
        for (std::size_t panel = 0; panel < mesh.panels(); ++panel)
            within_.push_back(convolution.strip(panel).transposed());
        if (tolerance) {
            const std::vector<double> ones(mesh.size(), 1);
            LowRank factors = low_rank(std::move(beyond_), ones, ones, *tolerance);
            reduction_ = factors.right.transposed();
            beyond_ = std::move(factors.left);
        }
        beyond_ = beyond_.transposed();
    }

    /// ∫ value(x - v) dF(v) + ∫ moved(y) dF(x + y), on as many panels as `value` has.
    [[nodiscard]] Parts operator()(const Parts& value, const Parts& moved) const {
        const std::size_t size = value.columns();
        Parts sum = reduction_ ? product(product(moved, *reduction_, reduction_->columns()), beyond_, size)
                               : product(moved, beyond_, size);
        for (std::size_t panel = 0, order = within_[0].columns(); panel < size / order; ++panel) {
            add_product(value.rows(), within_[panel].rows(), order, {&value(0, 0), size},
                        {&within_[panel](0, 0), order}, {&sum(0, panel * order), size});
        }
        return sum;
    }

  private:
    std::vector<Matrix<double>> within_;  ///< by the panel of x
    std::optional<Matrix<double>> reduction_;
    Matrix<double> beyond_;
};

class GapEquations : public Equations {
  public:
    GapEquations(const UnitSequence& sequence, const std::vector<Kernel>& kernels, const GapGoal& goal, Mesh mesh)
        : sequence_(sequence),
          mesh_(std::move(mesh)),
          kinds_(sequence.kinds().second),
          first_life_(mesh_.size(), 1),
          steps_(kernels.size()),
          kinked_(goal.kinked_curve) {
        std::ranges::transform(kernels[0].project(mesh_), mesh_.weights(), first_life_.entries().begin(),
                               std::multiplies());
        const double tolerance = goal.tolerance() / static_cast<double>(10 * kinds_.size());
        const bool reduced = !goal.moments && !kinked_ && goal.relative_from == infinity && tolerance > 4 * epsilon;
        const unsigned threads = mesh_.panels() * kernels.size() > 30 ? default_threads() : 1;
        parallel_for(kernels.size(), threads, [&](std::size_t kind) {
            if (std::find(kinds_.begin() + 1, kinds_.end(), kind) == kinds_.end()) return;
            steps_[kind].emplace(kernels[kind], mesh_, reduced ? std::optional(tolerance) : std::nullopt);
        });
    }

    void transform(const Query& query, Complex s, std::span<Complex> values) const override {
        transforms(query, {&s, 1}, values);
    }

    /// For the reliability the unknown is (1 - u) / s, which starts from 0 and gains (1 - exp(-s y)) / s with a move y.
    void transforms(const Query& query, std::span<const Complex> s, std::span<Complex> values) const override {
        const bool survival = query.measure == Measure::reliability;
        const Parts discounts = this->discounts(s);
        const Parts gains = survival ? this->gains(s, discounts) : Parts(discounts.rows(), discounts.columns());
        Parts value(discounts.rows(), discounts.columns());
        for (std::size_t k = 0; k < s.size() && !survival; ++k) std::ranges::fill(value.row(2 * k), 1);
        for (std::size_t unit = kinds_.size() - 1; unit > 0; --unit) {
            poll_interrupt();
            value = step_back(unit, value, after_move(value, discounts, gains));
        }
        const Parts totals = product(after_move(value, discounts, gains), first_life_, 1);
        for (std::size_t k = 0; k < s.size(); ++k) {
            values[k] = Complex(totals(2 * k, 0), totals(2 * k + 1, 0));
            if (query.measure == Measure::unavailability) values[k] /= s[k];
        }
    }

    [[nodiscard]] double precision() const override { return epsilon * (16 + 2 * static_cast<double>(kinds_.size())); }

    [[nodiscard]] double cost() const override {
        return 5e-4 * static_cast<double>(kinds_.size() * mesh_.size() * mesh_.size());
    }

    /// Fewer than usual: far terms resolve the kinks of the mesh itself, so a finer mesh gains more than they do.
    [[nodiscard]] std::size_t max_terms() const override {
        return std::max<std::size_t>(Equations::max_terms() / (kinked_ ? 16 : 4), 1024);
    }

    /// A sum of a few lifetimes causes no lasting oscillation, unless each density has many peaks.
    [[nodiscard]] FrequencyBound oscillation(const Query& /*query*/) const override {
        return bound_.get([this] {
            FrequencyBound bound;
            for (const Law& life : sequence_.kinds().first) {
                if (has_fine_structure(life)) bound.add(cycle_bound({life}));
            }
            return bound;
        });
    }

  private:
    /// exp(-s y) at the nodes, as it acts under an integral over panels that need not resolve it. Gaps beyond the last
    /// of these nodes come too late to matter.
    [[nodiscard]] Parts discounts(std::span<const Complex> s) const {
        std::vector<std::vector<Complex>> weights;
        std::size_t size = 0;
        for (const Complex point : s)
            size = std::max(size, weights.emplace_back(mesh_.exponential_weights(point)).size());
        Parts factors(2 * s.size(), size);
        for (std::size_t k = 0; k < s.size(); ++k) {
            for (std::size_t n = 0; n < weights[k].size(); ++n) set(factors, k, n, weights[k][n] / mesh_.weights()[n]);
        }
        return factors;
    }

    /// (1 - exp(-s y)) / s likewise. Where the subtraction would cancel, the panel does resolve it.
    [[nodiscard]] Parts gains(std::span<const Complex> s, const Parts& discounts) const {
        Parts factors(2 * s.size(), mesh_.size());
        for (std::size_t k = 0; k < s.size(); ++k) {
            const double size = std::abs(s[k]);
            const Complex reciprocal = 1.0 / s[k];
            for (std::size_t n = 0; n < mesh_.size(); ++n) {
                const double y = mesh_.nodes()[n];
                const Complex discount =
                    n < discounts.columns() ? Complex(discounts(2 * k, n), discounts(2 * k + 1, n)) : 0;
                const bool slow = size * mesh_.edges()[n / mesh_.order() + 1] < 0.5;
                set(factors, k, n, slow ? y * flat_transform(s[k] * y) : times(1.0 - discount, reciprocal));
            }
        }
        return factors;
    }

    [[nodiscard]] Parts step_back(std::size_t unit, const Parts& value, const Parts& moved) const {
        Parts before = (*steps_[kinds_[unit]])(value, moved);
        if (const double starts = sequence_.start_chance(unit); starts < 1) {
            std::ranges::transform(
                before.entries(), value.entries(), before.entries().begin(),
                [starts](double with, double without) { return starts * with + (1 - starts) * without; });
        }
        return before;
    }

    const UnitSequence& sequence_;
    Mesh mesh_;
    std::vector<std::size_t> kinds_;
    Matrix<double> first_life_;  ///< its masses at the nodes, as a column
    std::vector<std::optional<Step>> steps_;
    bool kinked_;
    Once<FrequencyBound> bound_;
};

class GapChainSolver : public TransformSolver {
  public:
    explicit GapChainSolver(SharedSequence sequence) : sequence_(std::move(sequence)) {}

    [[nodiscard]] Solution solve(const Query& query, double rtol) const override {
        if (query.measure != Measure::failure_density || query.t[0] > 0) return refined(query, rtol);
        // No mesh reaches down to 0, where the unreliability is a power of the time.
        double exponent = 0;
        for (std::size_t unit = 0; unit < sequence_->lives.size(); ++unit) {
            if (sequence_->start_chance(unit) == 1) exponent += onset_exponent(sequence_->lives[unit]);
        }
        // With a power of 1 the density at 0 is finite, and the mesh's value there is returned with no claim of
        // accuracy.
        if (std::abs(exponent - 1) < 1e-9) {
            Solution solution = refined(query, rtol);
            solution.error[0] += std::abs(solution.value[0]);
            return solution;
        }
        Query later = query;
        later.t.erase(later.t.begin());
        Solution solution = Solution::scalar(exponent < 1 ? infinity : 0, 0);
        if (later.t.empty()) return solution;
        const Solution rest = refined(later, rtol);
        solution.append(rest);
        solution.limit = rest.limit;
        return solution;
    }

  private:
    /// Whether the curves have jumps. Every mesh smears them alike, so comparing levels does not show the error.
    [[nodiscard]] bool jumps() const {
        return std::ranges::any_of(sequence_->kinds().first, [](const Law& life) { return !life->atoms().empty(); });
    }

    /// Right at a kink the mesh's error falls so slowly that the change between two levels understates it.
    [[nodiscard]] Solution refined(const Query& query, double rtol) const {
        if (query.measure == Measure::failure_density && jumps()) {
            return Solution::unreached(query.t.size(), 0,
                                       "it needs continuous life distributions for the density after time 0");
        }
        constexpr double kink_margin = 3;  // empirical, from the accuracy sweep
        const double margin = query.t.empty() || sequence_->breakpoints().empty() ? 1 : kink_margin;
        Solution solution = TransformSolver::solve(query, rtol / margin);
        for (double& error : solution.error) error *= margin;
        return solution;
    }

    [[nodiscard]] bool exact() const override { return false; }

    /// Kinks that are not edges of the mesh leave errors of either sign. In a curve, the conjugate sum shows their
    /// size.
    [[nodiscard]] double erratic_ratio(const Query& query) const override {
        return query.t.empty() && !sequence_->breakpoints().empty() ? kink_shrinkage * kink_shrinkage : 0;
    }

    [[nodiscard]] std::shared_ptr<const Equations> equations(const Query& query, int digits) const override {
        const GapGoal goal = gap_goal(*sequence_, query, digits);
        return *equations_.get(goal, [&]() -> std::shared_ptr<const Equations> {
            auto mesh = gap_mesh(*sequence_, goal);
            if (!mesh) return nullptr;
            const auto& kernels = kernels_.get([this] {
                std::vector<Kernel> all;
                for (const Law& life : sequence_->kinds().first) all.push_back(law_kernel(life));
                return all;
            });
            return std::make_shared<const GapEquations>(*sequence_, kernels, goal, std::move(*mesh));
        });
    }

    SharedSequence sequence_;
    Once<std::vector<Kernel>> kernels_;
    Cache<GapGoal, std::shared_ptr<const Equations>> equations_{2};
};

Reasons jump_limits(const Mechanics& system, const Query& query) {
    const Measures curves = reliability_synonyms | Measures{Measure::reliability, Measure::unreliability};
    if (!curves.has(query.measure) || !describe(system).features.has(Feature::life_atoms)) return {};
    return {"it needs continuous life distributions for this curve"};
}

}  // namespace

Declaration gap_chain() {
    return {.name = "gap_chain",
            .scope = "two active units without repair",
            .measures = unrepaired_measures,
            .allows = any_sequence | Features{Feature::active_redundancy},
            .layout = {.active = 2},
            .limits = jump_limits,
            .make = made_from_sequence<GapChainSolver>};
}

}  // namespace standfast::detail
