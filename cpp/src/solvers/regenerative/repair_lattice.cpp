#include "solvers/regenerative/repair_lattice.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <numeric>
#include <utility>

#include "numerics/linear/dense.hpp"
#include "numerics/linear/products.hpp"
#include "renewal/lattice.hpp"
#include "support/checks.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

constexpr double cut_off = 1e-45;  ///< the Poisson probability at which series end
/// Each cell loses up to `cut_off`. This factor stands for the number of cells with a wide margin: the limit on work in
/// embedded_chain.cpp keeps that under 1e7.
constexpr double cut_off_cells = 1e10;

using Levels = std::vector<double>;

void add_scaled(std::span<double> sum, double factor, std::span<const double> term) {
    for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += factor * term[i];
}

/// The plant within one cell. Row k of a matrix is the coefficient of Poisson(k; rate · time into the cell).
class Cell {
  public:
    Cell(const RepairLattice& lattice, std::size_t cells, std::size_t first_level)
        : lattice_(lattice), levels_(lattice.growth.size()), whole_(poisson(lattice.cell)), before_(levels_) {
        over_cell_ = Matrix<double>(levels_, levels_);
        for (std::size_t level = 1; level < levels_; ++level) {
            Levels start(levels_);
            start[level] = 1;
            const Matrix<double> none(lattice.terms + 1, levels_);
            std::ranges::copy(whole_ * grow(std::move(start), none), over_cell_.row(level).begin());
        }
        auto power = Matrix<double>::identity(levels_);
        for (std::size_t length = 0; const auto& [longer, mass] : lattice.durations) {
            if (longer > cells) break;
            for (; length < longer; ++length) {
                poll_interrupt();
                power = power * over_cell_;
            }
            for (double& entry : endings_.emplace_back(power).entries()) entry *= mass;
        }
        Levels begun(levels_);
        begun[first_level] = 1;
        fill(0, begun, Levels(levels_));
    }

    void advance() {
        add_scaled(before_, 1, time_within(whole_));
        const double idle = (whole_ * probabilities_)[0];
        fill(idle, Levels(levels_), whole_ * grow(Levels(levels_), starts_.front()));
    }

    /// Weights of the coefficients at this time into the cell.
    [[nodiscard]] std::vector<double> poisson(double time) const {
        std::vector<double> weights{std::exp(-lattice_.rate * time)};
        while (weights.size() < lattice_.terms) {
            weights.push_back(weights.back() * lattice_.rate * time / static_cast<double>(weights.size()));
        }
        return weights;
    }

    [[nodiscard]] const Matrix<double>& probabilities() const { return probabilities_; }
    [[nodiscard]] const Matrix<double>& ends() const { return ends_; }  ///< rates at which repairs end, by level

    /// The time spent at each level since 0.
    [[nodiscard]] Levels time_spent(const std::vector<double>& weights) const {
        Levels time = time_within(weights);
        add_scaled(time, 1, before_);
        return time;
    }

  private:
    /// Poisson(k) integrates to the sum of the later ones, over the rate.
    [[nodiscard]] Levels time_within(std::vector<double> weights) const {
        double later = 0;
        for (std::size_t k = weights.size(); k-- > 0;) later += std::exchange(weights[k], later / lattice_.rate);
        return weights * probabilities_;
    }

    /// The series of the probabilities that grow from `now` and are fed at these rates, level 0 aside.
    [[nodiscard]] Matrix<double> grow(Levels now, const Matrix<double>& inflow) const {
        Matrix<double> series(lattice_.terms, levels_);
        for (std::size_t k = 0; k < lattice_.terms; ++k) {
            std::ranges::copy(now, series.row(k).begin());
            for (std::size_t level = levels_; --level > 0;) {
                const double share = std::abs(now[level]) > 1e-200 ? now[level] / lattice_.rate : 0;
                now[level] =
                    share * (lattice_.rate - lattice_.growth.totals()[level]) + inflow(k, level) / lattice_.rate;
                lattice_.growth.push(level, share, now);
            }
        }
        return series;
    }

    /// Each repair that ends starts the next, one level down. Returns the flow into level 0, where the crew becomes
    /// idle.
    double restart(std::span<double> ends, std::span<double> starts) const {
        for (std::size_t level = levels_; --level > 0;) {
            ends[level] += lattice_.instant * starts[level];
            starts[level - 1] += ends[level];
        }
        return std::exchange(starts[0], 0);
    }

    /// The repairs in progress as the cell begins. They are added up afresh for each cell. If they were carried on from
    /// the last, no repair would ever end their rounding errors, which would drift up and swamp the rarest levels.
    [[nodiscard]] Levels in_progress() const {
        Levels sum(levels_);
        double lasting = 0;
        auto longer = lattice_.durations.rbegin();
        for (std::size_t age = cohorts_.size(); age-- > 0;) {
            for (; longer != lattice_.durations.rend() && longer->cells > age; ++longer) lasting += longer->mass;
            // In place, as the levels only rise.
            const double* cohort = cohorts_[age].data();
            for (std::size_t level = levels_; level-- > 0;) {
                double grown = 0;
                for (std::size_t from = 1; from <= level; ++from) grown += sum[from] * over_cell_(from, level);
                sum[level] = grown + lasting * cohort[level];
            }
        }
        return sum;
    }

    /// Row `terms` of the starts and ends is not a rate but the probability of one at the very beginning of the cell.
    void fill(double idle, const Levels& begun, Levels cohort) {
        const std::size_t terms = lattice_.terms;
        ends_ = Matrix<double>(terms + 1, levels_);
        for (std::size_t k = 0; k < endings_.size() && lattice_.durations[k].cells <= starts_.size(); ++k) {
            const Matrix<double>& earlier = starts_[lattice_.durations[k].cells - 1];
            add_product(terms + 1, levels_, levels_, {&earlier(0, 0), levels_}, {&endings_[k](0, 0), levels_},
                        {&ends_(0, 0), levels_});
        }
        Matrix<double>& starts = starts_.emplace_front(terms + 1, levels_);
        std::ranges::copy(begun, starts.row(terms).begin());
        idle += restart(ends_.row(terms), starts.row(terms));
        add_scaled(cohort, 1, starts.row(terms));
        cohorts_.push_front(std::move(cohort));

        Levels first_failures(levels_);
        lattice_.growth.push(0, 1.0, first_failures);
        std::vector<double> idle_series;
        for (std::size_t k = 0; k < terms; ++k) {
            idle_series.push_back(idle);
            add_scaled(starts.row(k), idle, first_failures);
            const double returns = restart(ends_.row(k), starts.row(k));
            idle = (idle * (lattice_.rate - lattice_.growth.totals()[0]) + returns) / lattice_.rate;
            if (idle < 1e-200) idle = 0;
        }
        Matrix<double> net = starts;
        add_scaled(net.entries(), -1, ends_.entries());
        probabilities_ = grow(in_progress(), net);
        for (std::size_t k = 0; k < terms; ++k) probabilities_(k, 0) = idle_series[k];
        if (starts_.size() <= lattice_.durations.back().cells) return;
        starts_.pop_back();
        cohorts_.pop_back();
    }

    const RepairLattice& lattice_;
    std::size_t levels_;
    std::vector<double> whole_;            ///< the weights at the end of a cell
    Matrix<double> over_cell_;             ///< growth over one cell
    std::vector<Matrix<double>> endings_;  ///< growth over each duration, times its probability
    std::deque<Matrix<double>> starts_;    ///< rates at which repairs start, in this cell and those before
    std::deque<Levels> cohorts_;           ///< the repairs begun in each earlier cell, as they stood at its end
    Matrix<double> ends_;
    Matrix<double> probabilities_;
    Levels before_;  ///< the time spent at each level in earlier cells
};

/// One row of a measure, from the weights of a time within the cell.
std::vector<double> observe(const Cell& cell, const Observable& failures, std::size_t up, Measure measure,
                            std::vector<double> weights, double time) {
    const auto down = [up](const Levels& levels) {
        return std::accumulate(levels.begin() + static_cast<std::ptrdiff_t>(up), levels.end(), 0.0);
    };
    Levels probabilities = weights * cell.probabilities();
    switch (measure) {
        case Measure::reliability: {
            const double failed = failures(cell.time_spent(weights));
            return {failed < 0.5 ? 1 - failed : std::accumulate(probabilities.begin(), probabilities.end(), 0.0)};
        }
        case Measure::unreliability:
        case Measure::expected_failures:
            return {failures(cell.time_spent(weights))};
        case Measure::failure_density:
            return {failures(probabilities)};
        case Measure::availability:
            return {1 - down(probabilities)};
        case Measure::unavailability:
            return {down(probabilities)};
        case Measure::mean_availability:
            return {1 - down(cell.time_spent(weights)) / time};
        case Measure::mean_unavailability:
            return {down(cell.time_spent(weights)) / time};
        case Measure::recovery_rate:
            weights.push_back(0);
            return {(weights * cell.ends())[up]};
        default:
            return probabilities;
    }
}

}  // namespace

std::optional<RepairLattice> RepairLattice::make(MarkovChain growth, const Law& repair) {
    const std::vector<Atom> atoms = repair->atoms();
    std::vector<double> times;
    double total = 0;
    for (const auto& [time, mass] : atoms) {
        if (time > 0) times.push_back(time);
        total += mass;
    }
    if (times.empty() || total < 1 - 1e-12) return {};
    const double rate = std::ranges::max(growth.totals());
    const std::optional<double> unit = common_unit(times, times.back() / 1e5);
    if (!unit || rate * times.back() > 1e5) return {};
    RepairLattice lattice{std::move(growth), rate, *unit / std::ceil(rate * *unit / 2)};
    for (double chance = 1; chance > cut_off;) chance *= rate * lattice.cell / static_cast<double>(++lattice.terms);
    lattice.terms += 1;
    for (const auto& [time, mass] : atoms) {
        if (time == 0) lattice.instant = mass / total;
        if (time > 0)
            lattice.durations.push_back({static_cast<std::size_t>(std::round(time / lattice.cell)), mass / total});
    }
    return lattice;
}

double RepairLattice::work(double time) const {
    const auto levels = static_cast<double>(growth.size());
    const double cells = 1 + time / cell;
    const double history = std::min(cells, static_cast<double>(durations.back().cells));
    const auto lengths = static_cast<double>(durations.size());
    const auto series = static_cast<double>(terms);
    if ((history * series + lengths * levels) * levels > 2e7) return infinity;
    const double products = lengths * series * (levels * levels + 100) / 4 + history * levels * (levels + 4) / 2;
    const double recurrences = 3 * series * (static_cast<double>(growth.moves()) + 4 * levels);
    return cells * (products + recurrences + 1000) + levels * (recurrences + history * levels * levels / 4);
}

Solution RepairLattice::solve(const Plant& plant, const std::vector<double>& failure_rates, const Query& query) const {
    const Observable failures{0, failure_rates};
    const MeasureTraits& measure = traits(query.measure);
    const std::size_t columns = measure.per_state() ? growth.size() : 1;
    const std::size_t up = up_levels(plant);
    Solution solution(query.rows() * columns, measure.floor);
    Cell current(*this, static_cast<std::size_t>(query.t.back() / cell),
                 static_cast<std::size_t>(plant.initially_failed));
    double index = 0;
    for (std::size_t row = 0; row < query.rows(); ++row) {
        const double time = query.t[row];
        poll_interrupt();
        for (; index + 1 <= time / cell; index += 1) {
            current.advance();
            poll_interrupt();
        }
        const auto values = observe(current, failures, up, query.measure, current.poisson(time - index * cell), time);
        // What is subtracted within a cell is no larger than what is there at its beginning.
        const auto sizes = observe(current, failures, up, query.measure, current.poisson(0), time);
        const bool complement = query.measure == Measure::availability || query.measure == Measure::mean_availability;
        const double rounding = 4 * epsilon * (index + static_cast<double>(terms + growth.size()));
        const double truncation =
            cut_off_cells * cut_off * (measure.range == Range::density ? rate : 1) * (time > 0 ? 1 : 0);
        for (std::size_t k = 0; k < columns; ++k) {
            solution.value[row * columns + k] = values[k];
            const double size = complement ? 1 : std::abs(values[k]) + std::abs(sizes[k]);
            solution.error[row * columns + k] = rounding * size + truncation;
        }
    }
    return solution;
}

}  // namespace standfast::detail
