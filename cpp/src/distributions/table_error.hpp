// Error estimates for tabulated distributions (one of SciPy's, or a sum, with any shift). For distributions in closed
// form all of them are 0.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "distributions/power_tail.hpp"
#include "standfast/distributions/law.hpp"
#include "support/checks.hpp"

namespace standfast::detail {

/// The `limit` of a solution whose error comes mostly from such a table.
inline const std::string table_limit =
    "a distribution had to be tabulated, and the table's error dominates (one from SciPy does best with an accurate "
    "_pdf)";

bool is_tabulated(const Law& law);

/// Absolute errors at one time.
struct TableError {
    double tail = 0;  ///< of the cdf or the survival function
    double density = 0;
};

/// The errors at the time where the tail probability is `level`. Indexed by probability instead of time, they carry
/// over to shifts and sums.
TableError table_error(const Law& law, Tail side, double level);

/// The relative error of E w(X), for a weight that grows towards one tail and is given by its logarithm.
double weighted_table_error(const Law& law, Tail side, const std::function<double(double)>& log_weight);

/// The relative error of the mean (`power` 1) or the variance (2) of min(X, `horizon`).
double moment_error(const Law& law, int power, double horizon = infinity);

/// The error that a distribution's density at t leaves in a result of this `size`, of which it is one term.
double density_error(const Law& law, double t, double size);

/// The error that sf(t) causes in a probability of this `size`.
double survival_error(const Law& law, double t, double size);

/// The distance between the 10% and 90% quantiles.
double central_width(const Law& law);

/// The factor by which the error of one cycle is amplified in a result at `horizon`. A relative error e shifts each
/// time by about e widths. Over n cycles that adds up to n e widths, while the time of an event scatters over sqrt(n)
/// widths. So the gain is sqrt(n), until the scatter has smoothed the cycles out.
double cycle_gain(double cycle, double width, double horizon);

/// An error that depends on the horizon, taken at the powers of 2 on either side so that a long curve needs few values.
class ErrorsByHorizon {
  public:
    explicit ErrorsByHorizon(std::function<double(double)> error) : error_(std::move(error)) {}
    /// A horizon of 0 means an infinite one.
    double operator()(double horizon);

  private:
    std::function<double(double)> error_;
    std::map<double, double> known_;
};

/// The times at which a table's density jumps by more than rounding, although the distribution is smooth there.
std::vector<double> table_seams(const Distribution& law);

/// The variance. Throws if it is finite but past the range of doubles, so that it is not taken for infinite.
double checked_variance(const Law& law);

}  // namespace standfast::detail
