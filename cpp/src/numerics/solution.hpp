// The solvers' internal result type (values with error estimates), and the one rule for whether it meets a tolerance.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "standfast/estimate.hpp"

namespace standfast::detail {

struct Approximate {
    double value = 0;
    double error = 0;
};

/// What became of one row of a result.
enum class Status : std::uint8_t {
    met,            ///< meets the tolerance
    simulated,      ///< to the looser tolerance of a simulation
    at_limit,       ///< its method can do no better, but another may
    out_of_budget,  ///< only more work would do better
    unreached,
};

/// Row-major values with absolute errors. Entry i meets `rtol` if error[i] <= rtol * max(|value[i]|, floor[i]). An
/// infinite error marks an entry that the method could not reach at all.
struct Solution {
    Solution() = default;
    explicit Solution(std::size_t size, double common_floor = 0)
        : value(size), error(size), floor(size, common_floor) {}
    static Solution scalar(double value, double error);
    /// Entries with infinite errors, which no method has computed yet. If none will, `limit` says why.
    static Solution unreached(std::size_t size, double common_floor = 0, std::string limit = "");

    std::vector<double> value;
    std::vector<double> error;
    std::vector<double> floor;  ///< Below this magnitude, the tolerance is absolute.
    std::string limit;          ///< What stopped the refinement, as a clause; shown only if the tolerance is missed.
    Status shortfall = Status::at_limit;  ///< The status of the rows that miss the tolerance.

    [[nodiscard]] std::size_t size() const { return value.size(); }
    [[nodiscard]] double relative_error(std::size_t index) const;
    [[nodiscard]] double worst_relative_error() const;
    [[nodiscard]] std::string cause() const { return limit.empty() ? "rounding errors dominate" : limit; }

    // These leave the `limit` and the `shortfall` alone.
    void take(std::size_t index, const Solution& found, std::size_t source);
    /// Takes the entry if it has the smaller error.
    void keep_better(std::size_t index, const Solution& found, std::size_t source);
    void append(const Solution& later);
    /// Turns a row for each of the `distinct` times into one for each time `asked`.
    void scatter(std::span<const double> distinct, std::span<const double> asked);
};

/// The warning for a result that is worse than the `rtol` that the caller named, or than a call without one accepts.
std::string missed_tolerance(const std::string& method, double reached, std::optional<double> rtol,
                             const std::string& cause);

/// Adds the intervals value ± error, clamped to [least, most]. Throws rather than pass on a NaN.
Estimates with_intervals(Solution& solution, std::string method, double least, double most);

/// The same, and the warning if `rtol` is missed.
Estimates report(Solution solution, std::string method, double rtol, double least, double most);
Estimates report(Solution solution, std::string method, double rtol);

/// "15155.6977 ± 0.0001"
std::string rounded(double value, double error);

}  // namespace standfast::detail
