// A table of results that several methods try in turn. Each method gets only the open rows, those that still miss the
// tolerance, and the better answer to each row is kept.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "numerics/solution.hpp"

namespace standfast::detail {

class Attempts {
  public:
    using Method = std::function<Solution(std::span<const std::size_t> rows)>;
    using IsWanted = std::function<bool(std::size_t row)>;

    Attempts(std::size_t rows, std::size_t columns, double rtol);

    /// Gives `method` the open rows, or those of them that are `wanted`, in ascending order. `name` must outlive this
    /// object.
    void attempt(std::string_view name, const Method& method, const IsWanted& wanted = {});

    [[nodiscard]] double rtol() const { return rtol_; }
    [[nodiscard]] bool finished() const { return best_.worst_relative_error() <= rtol_; }
    [[nodiscard]] double relative_error(std::size_t row) const { return row_error(best_, row); }
    [[nodiscard]] const Solution& best() const { return best_; }
    [[nodiscard]] Status status(std::size_t row) const;
    /// The method that gave this row, or nothing.
    [[nodiscard]] std::string_view source(std::size_t row) const;
    /// The names of the methods that gave any row, joined by "+".
    [[nodiscard]] std::string methods() const;

  private:
    [[nodiscard]] double row_error(const Solution& solution, std::size_t row) const;

    std::size_t columns_;
    double rtol_;
    Solution best_;
    std::vector<std::string_view> names_{""};
    std::vector<std::size_t> sources_;  ///< by row, an index of `names_`
    std::vector<Status> shortfalls_;    ///< by row, the `shortfall` of the method that gave it
};

/// The same for a curve at ascending times, whose methods take times.
class CurveAttempts : public Attempts {
  public:
    using CurveMethod = std::function<Solution(std::span<const double> times)>;

    CurveAttempts(std::span<const double> times, double rtol, std::size_t columns = 1)
        : Attempts(times.size(), columns, rtol), times_(times) {}

    /// Gives `method` the open times in (after, until].
    void attempt_between(std::string_view name, const CurveMethod& method, double after, double until);
    void attempt_all(std::string_view name, const CurveMethod& method);
    /// Gives `method` the positive open times in windows that span a factor of 16, the latest first.
    void attempt_by_window(std::string_view name, const CurveMethod& method);

  private:
    std::span<const double> times_;
};

std::vector<double> selected(std::span<const double> values, std::span<const std::size_t> rows);

/// Calls visit(first, end) for the runs of the positive, ascending `times` whose last and first times differ by less
/// than the factor `ratio`, the latest run first.
void for_windows(std::span<const double> times, double ratio,
                 const std::function<void(std::size_t, std::size_t)>& visit);

}  // namespace standfast::detail
