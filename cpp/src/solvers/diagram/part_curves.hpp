// The parts of a diagram at any instants, each from its solvers, its proof tests, its preventive maintenance or a
// table.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "numerics/panels/refine.hpp"
#include "renewal/alternation.hpp"
#include "renewal/proof_tests.hpp"
#include "solvers/diagram/parts.hpp"
#include "support/checks.hpp"
#include "system/decision_diagram.hpp"
#include "system/diagram.hpp"

namespace standfast::detail {

/// Whether a chance cannot be told from 0: its error is a quarter of it or more.
inline bool is_lost(double value, double error) { return value <= 4 * error && error < infinity; }

std::vector<Instant> instants_at(const std::vector<double>& times);
/// The Lobatto nodes of each panel, as one-sided limits from inside the panel.
std::vector<Instant> instants_of(std::span<const Subinterval> panels);

/// The rounds in which a quadrature refines its panels. Each asks every part afresh, so they are limited: by the
/// budget, and in number if some part misses its tolerance, as it then spends seconds on every round.
class RefinementRounds {
  public:
    explicit RefinementRounds(PartQuestions& questions) : questions_(questions) {}

    /// The values at the nodes of the panels, which are unreached if there is to be no further round.
    Solution next(std::span<const Subinterval> panels, const std::function<Solution(std::span<const Instant>)>& values);

  private:
    PartQuestions& questions_;
    int hard_rounds_ = 0;
    double last_work_ = 0;
};

class PartCurves {
  public:
    /// The arguments are those of DiagramCurves.
    PartCurves(const DiagramParts& parts, double horizon, PartQuestions& questions);

    struct Reading {
        Probabilities probabilities;
        double error = 0;
        Approximate rate = {};
        Approximate failures =
            {};  ///< the expected number so far; of a tested unit, and in the long run, since the last date
    };
    /// One for each instant, or one for all.
    struct Readings : std::vector<Reading> {
        [[nodiscard]] const Reading& at_point(std::size_t point) const { return (*this)[size() == 1 ? 0 : point]; }
    };
    struct Wanted {
        bool down;
        bool rates;
        bool with_stops = false;  ///< whether the rates are of planned stops too
        bool without_lost = false;
        bool without_costly = false;
        const std::function<double(double)>* raised_floor = nullptr;  ///< see Query
    };

    Readings read(std::size_t part, std::span<const Instant> instants, Wanted wanted);

    /// Says that the curves will be integrated, up to this time or further. Their small early values then need few
    /// digits.
    void integrate_to(double time) { integrated_to_ = time; }

    /// Solves a single unit with a crew of its own up to the last of these ascending times, and reads it from that
    /// table from then on. Null for any other component, or if it cannot be solved so far.
    const Piecewise* tabulate(const Component& component, std::span<const double> times);

    /// The same for each other part that has no proof tests, from its solvers' values on panels that start from these
    /// edges. Its curve is then read at little cost, however many kinks and tests the other parts have.
    void tabulate_untested(const std::vector<double>& edges, std::span<const double> times, bool only_costly);

    [[nodiscard]] const DiagramParts& parts() const { return parts_; }
    /// Of each part; null unless it has proof tests that count.
    [[nodiscard]] const TestedUnit* tested(std::size_t part) const { return tested_[part] ? &*tested_[part] : nullptr; }
    /// Null unless the part `is_replaced`.
    [[nodiscard]] ReplacedUnit* replaced(std::size_t part) const { return replaced_[part].get(); }
    /// The number of blocks whose curves depend on the dates of proof tests or of preventive maintenance.
    [[nodiscard]] std::ptrdiff_t dated_blocks() const { return dated_blocks_; }
    [[nodiscard]] bool is_long_run() const { return long_run_; }
    /// Whether a part's rate of failures is to be had as the slope of their expected number.
    [[nodiscard]] bool is_counted(std::size_t part) const;

  private:
    /// The failure rate of a single unit with an exponential life and no preventive maintenance. None for long-run and
    /// lifetime measures.
    [[nodiscard]] std::optional<double> constant_hazard(std::size_t part) const;
    Readings from_downtime(std::size_t part, std::span<const Instant> instants, Solution down) const;
    Readings read_tested(std::size_t part, std::span<const Instant> instants, Wanted wanted);
    Readings read_replaced(std::size_t part, std::span<const Instant> instants, Wanted wanted);
    [[nodiscard]] bool is_dated(std::size_t part) const;
    Readings read_table(std::size_t part, std::span<const Instant> instants);
    Reading read_long_run(const Part& part, Wanted wanted);
    /// See Query::reference_row.
    double reference_size(const Part& part, Measure measure);
    /// At any instants, with `at_start` as the value at time 0.
    Solution ask_curve(const Part& part, Measure measure, std::span<const Instant> instants,
                       std::optional<double> at_start, const std::function<double(double)>* raised_floor = nullptr);
    Readings read_curve(const Part& part, std::span<const Instant> instants, Wanted wanted);

    const DiagramParts& parts_;
    PartQuestions& questions_;
    bool long_run_;
    bool is_tested_ = has_tests(parts_.diagram);
    double integrated_to_ = 0;
    std::map<std::pair<const Part*, Measure>, double> reference_sizes_;
    std::ptrdiff_t dated_blocks_ = 0;
    std::vector<std::unique_ptr<ReplacedUnit>> replaced_;
    std::vector<std::optional<TestedUnit>> tested_;
    std::map<std::size_t, CurveTable> tables_;  ///< by part
    std::vector<std::optional<Reading>> steady_;
};

}  // namespace standfast::detail
