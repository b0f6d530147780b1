// Functions of a single time, tabulated as piecewise polynomials to be convolved with one another.
#pragma once

#include <algorithm>
#include <functional>
#include <string>
#include <vector>

#include "solvers/common_cause/time_domain.hpp"

namespace standfast::detail {

/// The size under which a table's relative accuracy does not matter.
struct TableFloor {
    double level = 0;
    double slope = 0;
    double operator()(double t) const { return std::max(level + slope * t, 1e-290); }
};

/// Time-domain solutions and the tables made from them, with the sum of their relative errors.
class TimeDomainTables {
  public:
    using Curve = std::function<double(double)>;

    TimeDomainTables(const CommonCause& common_cause, double rtol) : system(common_cause), rtol_(rtol) {}

    Sources sources(bool from_one_down, bool through_outages, const std::vector<double>& times);

    /// Tabulates a bounded curve whose kinks are those of the time-domain solutions, possibly delayed by a breakpoint
    /// of the repair distribution.
    Kernel table(const Curve& curve, const std::vector<double>& times, TableFloor floor) {
        return table(curve, times, floor, kinks_);
    }

    Kernel table(const Curve& curve, const std::vector<double>& times, TableFloor floor, std::vector<double> kinks);

    const CommonCause& system;
    double error = 0;
    std::string limit;

  private:
    void note(double accuracy, double reached, const std::vector<double>& times, const std::string& why);

    double rtol_;
    double noise_ = 0;  ///< of the time-domain solutions, below which a table made from them cannot be refined
    std::vector<double> kinks_;
};

}  // namespace standfast::detail
