#include "solvers/phases/deviation_levels.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <utility>

#include "distributions/traits.hpp"
#include "renewal/density_fit.hpp"
#include "renewal/oscillation.hpp"
#include "solvers/phases/deviation_measures.hpp"
#include "solvers/phases/fit_levels.hpp"
#include "solvers/phases/sparse_grid.hpp"
#include "solvers/phases/time_panels.hpp"
#include "solvers/plant_measures.hpp"
#include "system/diagram.hpp"
#include "system/process/shallow_modes.hpp"

namespace standfast::detail {
namespace {

enum Direction : std::uint8_t { of_panels, of_phases, of_exponentials, of_degree, of_depth, of_queue };

/// The iteration and the tables of the renewal densities get these shares of the tolerance.
constexpr double iteration_share = 1.0 / 300;
constexpr double loosest_iteration = 1e-6;
constexpr double table_share_of_rtol = 0.01;
/// With its iteration a chain holds up to some twenty vectors of this many complex numbers.
constexpr double most_entries_of_chain = 2e6;
constexpr std::size_t finest_panels = 7;
/// An error estimate costs about `least_solves` times the coarsest solve, plus `solves_per_reference` times for each
/// ageing kind beyond the second.
constexpr double least_solves = 20;
constexpr double solves_per_reference = 10;

/// The speed at which a kind runs from the start, if its clocks are kept as deviations; and else 0.
double reference_speed(const ListedProcess& process, const FailurePaths& paths, std::size_t kind) {
    if (!paths.kinds[kind].is_failure || exponential_rate(process.law(kind))) return 0;
    const ModeGraph& graph = *process.graph;
    double speed = 0;
    for (const ClockMove& start : graph.starts) {
        if (start.target < graph.size() && graph.modes[start.target].count(kind) > 0)
            speed = std::max(speed, graph.modes[start.target].speed(kind));
    }
    return speed;
}

Calendar calendar_of(const ListedProcess& process, double shortest_repair) {
    Calendar calendar{.repair = shortest_repair};
    for (std::size_t kind = 0; kind < process.kinds.size(); ++kind) {
        if (const std::optional<Dates>& dates = process.kinds[kind].dates) calendar.entries.push_back({kind, *dates});
    }
    if (!calendar.entries.empty()) calendar.period = common_period(std::get<Diagram>(*process.system)).value_or(0);
    return calendar;
}

class DeviationLevels final : public Refinable {
  public:
    DeviationLevels(const ListedProcess& process, const FailurePaths& paths, const Query& query, double crew_frequency,
                    double rtol)
        : process_(process), paths_(paths), query_(query), span_(span_of(query)), rtol_(rtol) {
        if (process.system) shallow_.emplace(*process.system, query);
        double shortest = infinity;
        for (const FailurePaths::Kind& use : paths.kinds) {
            time_scale_ = std::max(time_scale_, use.longest_time());
            if (use.most_clocks > 0) shortest = std::min(shortest, use.shortest_time());
            if (use.most_clocks > 0 && use.is_failure && span_.last == infinity)
                span_.first = std::min(span_.first, use.shortest_time() / static_cast<double>(use.most_clocks));
        }
        if (span_.first == infinity) span_.first = shortest;
        calendar_ = calendar_of(process, shortest);
        const double frequency = std::max(crew_frequency, find_sharp_stretches());
        const std::vector<ReducedLaw> laws = reduced_laws(process, paths, query, frequency);
        for (std::size_t kind = 0; kind < process.kinds.size(); ++kind) {
            if (process.kinds[kind].dates) continue;
            if (add_single_life(kind)) continue;
            const double speed = reference_speed(process, paths, kind);
            if (std::ranges::any_of(process.law(kind)->breakpoints(), [](double age) { return age > 0; }))
                has_kinks_[speed > 0 ? of_exponentials : of_phases] = true;
            if (speed > 0) {
                add_reference(kind, speed, std::min(shortest, span_.first));
            } else {
                with_phases_.push_back(kind);
                phases_.add(laws[kind]);
            }
        }
        if (is_long_run(query) || table_error() == infinity) return;
        std::vector<ReferenceClock> clocks;
        clocks.reserve(single_lives_.size() + references_.size());
        for (const auto& [kind, density] : single_lives_) clocks.push_back({process.law(kind), 1, &density});
        for (const Reference& own : references_)
            clocks.push_back({process.law(own.kind), own.speed, &tables_[own.law]});
        panels_.emplace(std::move(clocks), calendar_, span_, paths.failures,
                        span_.last < infinity && query.floor() < traits(Measure::reliability).floor);
    }

    /// The relative error that the tables leave in a chance of failure.
    [[nodiscard]] double table_error() const {
        double worst = 0;
        for (const RenewalDensityTable& table : tables_) worst = std::max(worst, table.error());
        return 2 * paths_.failures * worst;
    }

    [[nodiscard]] bool has(const Point& point) override {
        if (point[of_panels] > 0 && !panels_) return false;
        const bool refines_panels = !calendar_.entries.empty() && sharp_.longest > 0;
        if (point[of_phases] > 0 && !phases_.has(point[of_phases]) && !refines_panels) return false;
        if (point[of_exponentials] > 0 && !exponentials_.has(fit_level(point[of_exponentials]) - 1)) return false;
        if (point[of_degree] > 0 && (fit_level(point[of_exponentials]) == 0 || point[of_degree] >= deviating_clocks_))
            return false;
        if (point[of_depth] > 0 && (!shallow_ || shallow_->is_whole(point[of_depth] - 1))) return false;
        return point[of_queue] == 0 ||
               (point[of_queue] == 1 && shallow_ && point[of_depth] < depths_ && shallow_->has_queue(point[of_depth]));
    }

    /// Units that never wait for a crew are independent, and in the long run only the means of their distributions
    /// matter.
    [[nodiscard]] bool is_unforeseen(const Point& point) const override {
        return point[of_depth] > 0 && shallow_->has_waiting(point[of_depth]) && !shallow_->has_waiting(0);
    }

    /// The dates make the panels far finer than the lives need.
    [[nodiscard]] bool only_confirms(const Point& point) const override {
        return !calendar_.entries.empty() && point == Point{1};
    }

    [[nodiscard]] LeastError least_error(const Point& point, std::size_t direction) const override {
        const std::size_t level = point[direction];
        LeastError least;
        if (is_unsettled(point, direction)) least.absolute = 1;
        if (direction == of_depth) least.of_value = shallow_->undone_share(level);
        // At a kink the error falls only as 1 / phases, so the levels to come add up to twice the last one or more.
        constexpr double margin_at_kinks = 6;
        if (has_kinks_[direction] || (direction == of_phases && !sharp_.stretches.empty()))
            least.of_last_surpluses = margin_at_kinks;
        if (direction == of_phases) {
            for (const ReducedLaw& law : phases_.at(level))
                least.of_value = std::max(least.of_value, law.unseen_error());
        }
        if (direction == of_exponentials && fit_level(level) > 0) {
            double& share = fit_level(0) > 0 ? least.of_value : least.of_first_surplus;
            for (const RenewalDensityFit& fit : exponentials_.at(fit_level(level) - 1))
                share = std::max(share, ReducedLaw::plateau_margin * fit.misfit());
        }
        return least;
    }

    [[nodiscard]] std::optional<Solution> solve(const Point& point, double allowed, double& spent) override {
        const double end = spent + allowed;
        spent += std::exchange(work_of_tables_, 0);
        const std::size_t halvings = point[of_panels] + (sharp_.stretches.empty() ? 0 : point[of_phases]);
        if (halvings > finest_panels || table_error() == infinity || (panels_ && !panels_->is_laid()) ||
            !phases_.reach(point[of_phases], spent))
            return {};
        if (fit_level(point[of_exponentials]) > 0 && !exponentials_.reach(fit_level(point[of_exponentials]) - 1, spent))
            return {};
        const Queueing queueing = point[of_queue] > 0 ? Queueing::in_order : Queueing::at_random;
        const std::shared_ptr<const ModeGraph> graph =
            shallow_ ? shallow_->graph(point[of_depth], queueing, (end - spent) / 2, spent) : process_.graph;
        if (!graph) return {};
        depths_ = std::max(depths_, point[of_depth] + 1);
        const DeviationModel model = model_of(point, *graph);
        SweepAccount account{model.sweep_cost(), end - spent};
        PanelEdges edges = panels_ ? panels_->edges(point[of_panels], sharp_, point[of_phases]) : PanelEdges{{0}};
        const auto panels = static_cast<double>(edges.first.size());
        const double expected = sweeps_ * panels * account.per_sweep;
        // No error is known until the first levels of every direction have been solved.
        const double reserve =
            point == Point{} ? least_solves + solves_per_reference *
                                                  static_cast<double>(references_.size() -
                                                                      std::min<std::size_t>(references_.size(), 2))
                             : 1;
        if (model.entries() > most_entries_of_chain || reserve * expected > account.allowed) return {};
        // Some tens of solves like this one would pass the work after which the tolerance is relaxed.
        constexpr double like_solves = 20;
        DeviationQuestion question{query_, time_scale_, 0, calendar_};
        question.tolerance = std::min(iteration_share * query_.budget().relaxed(rtol_, spent + like_solves * expected),
                                      loosest_iteration) /
                             std::exp2(halvings);
        question.edges = std::move(edges);
        std::optional<DeviationAnswer> found = deviation_measure(question, model, account);
        if (found && point == Point{}) {
            without_deviations_ = fit_level(0) == 0 ? found
                                                    : deviation_measure(question,
                                                                        {model.graph, model.phases, model.deviating, 0,
                                                                         model.points, model.counts_earnings},
                                                                        account);
        }
        if (!without_deviations_) found.reset();
        if (found) allow_for_cancellation(*found);
        constexpr double building = 3;  // sweeps' worth
        spent += account.spent + building * account.per_sweep;
        if (!found) return {};
        sweeps_ = account.spent / account.per_sweep / panels;
        times_survived_[point] = found->time_survived;
        return std::move(*found);
    }

  private:
    struct Reference {
        std::size_t kind;
        double speed;
        std::size_t law;  ///< among the tables and the fits
    };

    /// 0 stands for no deviations at all. That is too coarse a start for a spare, which is new just when it matters.
    [[nodiscard]] std::size_t fit_level(std::size_t level) const {
        return level + (paths_.spares.empty() || references_.empty() ? 0 : 1);
    }

    /// Finds where the answer feels the kinks or the narrow peak of a repair: soon after the start, or after a date.
    /// Returns the frequency up to which the fits must then follow the repairs.
    double find_sharp_stretches() {
        constexpr double widest_peak = 0.7;  // its interquartile range over its median; two panels resolve a wider one
        constexpr double repairs_in_turn = 3;
        constexpr double longest_reach = 100;  // in repairs; from there on only their first few moments matter
        constexpr double radians_per_repair = 8;
        constexpr double radians_at_step = 24;
        double frequency = 0;
        for (std::size_t kind = 0; kind < process_.kinds.size(); ++kind) {
            const FailurePaths::Kind& use = paths_.kinds[kind];
            if (use.is_failure || use.most_clocks == 0 || process_.kinds[kind].dates) continue;
            const Law& law = process_.law(kind);
            const std::vector<double> kinks = law->breakpoints();
            if (kinks.empty() && interquartile_range(law) > widest_peak * use.typical) continue;
            const double length = std::max(kinks.empty() ? 0 : kinks.back(), law->ppf(0.99)) / use.slowest;
            sharp_.longest = std::max(sharp_.longest, length);
            if (!query_.t.empty() && query_.t.back() < kinks_outlasted * length)
                sharp_.stretches.push_back({0, infinity});
            const std::vector<TimeSpan> stretches = calendar_.stretches_within(repairs_in_turn * length, query_.t);
            sharp_.stretches.insert(sharp_.stretches.end(), stretches.begin(), stretches.end());
            if (stretches.empty()) {
                // The time from a date is to the fit what the first time is without dates.
                for (double reach = 2 * repairs_in_turn * length; reach < longest_reach * length; reach *= 2) {
                    if (!calendar_.stretches_within(reach, query_.t).empty())
                        frequency = std::max(frequency, 2 * radians_at_step / reach);
                }
                continue;
            }
            // A repair that ends by the next date, or by the time of a value, shows as a step. Else it is integrated.
            const bool is_step = stretches[0].last == infinity || is_of_an_instant(query_.measure);
            frequency = std::max(frequency, (is_step ? radians_at_step : radians_per_repair) / use.longest_time());
        }
        return frequency;
    }

    /// Levels that all overestimate the failure rate agree on a reliability of 0. Their mean survival times still
    /// differ.
    [[nodiscard]] bool is_unsettled(Point point, std::size_t direction) const {
        constexpr double settled_change = 0.1;  // within which the surpluses of the curve itself show the error
        if (point[direction] == 0) return false;
        const double finer = times_survived_.at(point);
        --point[direction];
        const auto coarser = times_survived_.find(point);
        return coarser != times_survived_.end() && std::abs(finer - coarser->second) > settled_change * finer;
    }

    /// Where deviations take away most of a rate, the iteration's errors are in proportion to the whole of it.
    void allow_for_cancellation(Solution& found) const {
        const double start = traits(query_.measure).at_zero.value_or(0);
        for (std::size_t row = 0; row < found.size(); ++row) {
            const double own = std::max(std::abs(found.value[row] - start), 1e-300);
            const double whole = std::max(std::abs(without_deviations_->value[row] - start), 1e-300);
            // A mean life is the reciprocal of a rate.
            const double ratio = query_.t.empty() && is_until_failure(query_) ? own / whole : whole / own;
            if (ratio > 1) found.error[row] = std::min(ratio * found.error[row], found.error[row] + own + whole);
        }
    }

    /// A lifetime that is never restarted has the age t at time t. So its hazard rate is used as its exact rate, unless
    /// that grows without bound.
    bool add_single_life(std::size_t kind) {
        const Law& law = process_.law(kind);
        if (!process_.kinds[kind].runs_once || exponential_rate(law)) return false;
        RenewalDensityTable density(law);
        const double end = std::min(density.end(), span_.last);
        if (!(law->pdf(end) / law->sf(end) < infinity)) return false;
        single_lives_.emplace(kind, std::move(density));
        return true;
    }

    void add_reference(std::size_t kind, double speed, double shortest) {
        const Law& law = process_.law(kind);
        deviating_clocks_ += paths_.kinds[kind].most_clocks;
        const auto same = std::ranges::find_if(references_, [&](const Reference& other) {
            return &*process_.law(other.kind) == &*law && other.speed == speed;
        });
        if (same != references_.end()) return references_.push_back({kind, speed, same->law});
        references_.push_back({kind, speed, laws_++});
        // The rate of a spare that starts with a repair is the difference of the reference's and its deviation's.
        const bool has_spares =
            span_.last < infinity && query_.floor() < traits(Measure::reliability).floor && !paths_.spares.empty();
        exponentials_.add(
            {law,
             {speed * shortest, has_spares ? speed * span_.first : infinity, paths_.kinds[kind].fastest * span_.last}});
        if (is_long_run(query_)) return;
        // With a density that falls, the first failures may matter most.
        const double first =
            speed * (law->pdf(speed * shortest) > law->pdf(speed * span_.first) ? shortest : span_.first);
        constexpr double finest_table = 1e-10;
        constexpr double work_per_panel = 2e5;
        tables_.emplace_back(law, first, speed * span_.last, std::max(table_share_of_rtol * rtol_, finest_table));
        work_of_tables_ += work_per_panel * static_cast<double>(tables_.back().edges().size());
    }

    [[nodiscard]] DeviationModel model_of(const Point& point, const ModeGraph& graph) const {
        DeviationModel model{graph,
                             std::vector<SignedPhases>(graph.kinds),
                             {},
                             point[of_degree] + 1,
                             panels_ ? radau_points : 1,
                             is_event_count(query_.measure)};
        for (std::size_t k = 0; k < with_phases_.size(); ++k)
            model.phases[with_phases_[k]] = phases_.at(point[of_phases])[k].phases();
        for (const auto& [kind, density] : single_lives_) {
            const auto hazard = [&law = process_.law(kind), end = density.end()](double time) {
                return law->pdf(std::min(time, end)) / law->sf(std::min(time, end));
            };
            model.deviating.push_back({kind, 1, 1, 1, {}, hazard});
        }
        for (const auto [kind, speed, law] : references_) {
            DeviatingKind own{kind, paths_.kinds[kind].most_clocks, speed, 1, {}, {}};
            if (fit_level(point[of_exponentials]) > 0) {
                const RenewalDensityFit& fit = exponentials_.at(fit_level(point[of_exponentials]) - 1)[law];
                own.rate = fit.rate();
                own.terms = fit.terms();
            }
            if (panels_) {
                own.renewal_density = std::cref(tables_[law]);
            } else {
                own.renewal_density = [rate = 1 / process_.law(kind)->mean()](double /*time*/) { return rate; };
            }
            model.deviating.push_back(std::move(own));
        }
        return model;
    }

    const ListedProcess& process_;
    const FailurePaths& paths_;
    const Query& query_;
    TimeSpan span_;  ///< for a mean life, from about the first failure on
    double rtol_;
    double time_scale_ = 0;
    std::optional<ShallowModes> shallow_;
    std::size_t depths_ = 0;                    ///< that have been listed
    std::array<bool, directions> has_kinks_{};  ///< among the distributions that each fits
    std::vector<std::size_t> with_phases_;
    /// In the long run a wait for a crew depends on the second moments of the repairs, which two phases miss.
    FitLevels<ReducedLaw> phases_{is_long_run(query_) ? 4U : 2U};
    std::vector<Reference> references_;
    std::map<std::size_t, RenewalDensityTable> single_lives_;  ///< by kind
    std::size_t laws_ = 0;
    std::size_t deviating_clocks_ = 0;
    FitLevels<RenewalDensityFit> exponentials_{2};
    std::deque<RenewalDensityTable> tables_;
    double work_of_tables_ = 0;
    std::optional<DeviationAnswer> without_deviations_;
    std::map<Point, double> times_survived_;
    SharpRepairs sharp_;
    Calendar calendar_;
    std::optional<TimePanels> panels_;
    double sweeps_ = 6;  ///< that the last solve took for each panel
};

}  // namespace

Reasons deviation_limits(const ListedProcess& process, const FailurePaths& paths, const Query& query) {
    const MeasureTraits& measure = traits(query.measure);
    if (measure.per_state() || measure.times == 2) return {"it gives this measure only for a few ageing units"};
    if (paths.most_repairs == 0) return {"it follows many ageing units only if they are repaired"};
    if (process.has_dates() && is_long_run(query)) return {"it has no long run for blocks with proof tests"};
    for (std::size_t kind = 0; kind < process.kinds.size(); ++kind) {
        const Law& law = process.law(kind);
        if (process.has_dates() && is_of_an_instant(query.measure) && has_atoms(law))
            return {"a fixed or logged repair after a proof test makes this curve jump"};
        if (!paths.kinds[kind].is_failure) continue;
        if (has_atoms(law) || (!is_simple_family(*law) && has_fine_structure(law)))
            return {"it follows many ageing units only if their lives have one peak"};
        if (measure.times == 0 && !exponential_rate(law) && std::isinf(law->mean()))
            return {"it needs a life with finite moments"};
    }
    return {};
}

Solution solve_by_deviations(const ListedProcess& process, const FailurePaths& paths, const Query& query,
                             double crew_frequency, double rtol, WorkLimits limits) {
    const WatchedTimes watched(query, query.rows(), 0);
    DeviationLevels levels(process, paths, watched.query(), crew_frequency, rtol);
    Solution found = solve_on_sparse_grid(levels, watched, std::max(rtol - levels.table_error(), rtol / 2), limits);
    // A reliability R moves by |R log R| times the relative error of the rate of failures.
    constexpr double largest_logarithm = 5;
    const double start = traits(query.measure).at_zero.value_or(0);
    for (std::size_t row = 0; row < found.size(); ++row) {
        if (found.error[row] == infinity) continue;
        const double value = found.value[row];
        found.error[row] +=
            levels.table_error() * std::min(std::abs(value - start), largest_logarithm * std::abs(value));
    }
    return found;
}

}  // namespace standfast::detail
