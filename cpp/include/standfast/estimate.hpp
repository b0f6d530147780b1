// What every measure and numerical method returns: values with their absolute errors.
//
// A solver's error covers discretisation, truncation, inversion and rounding; it is an estimate, not a proof. A
// simulation's error is the wider side of its 95% interval [low, high].
#pragma once

#include <cstddef>
#include <iosfwd>
#include <string>
#include <vector>

namespace standfast {

/// One number.
struct Estimate {
    double value = 0;
    double error = 0;
    double low = 0;
    double high = 0;
    std::string method;
    std::string warning;  ///< Empty if the tolerance was reached; else why not, and what to try.
};

/// One row per time asked for, in the order given, each of `columns` numbers (the states, or just one).
struct Estimates {
    std::vector<double> value;
    std::vector<double> error;
    std::vector<double> low;
    std::vector<double> high;
    std::size_t columns = 1;
    std::string method;
    std::string warning;

    [[nodiscard]] std::size_t size() const { return value.size(); }
    [[nodiscard]] Estimate operator[](std::size_t index) const;
};

/// Writes "15155.6977 ± 0.0001 (nystrom)": the value rounded to its error.
std::ostream& operator<<(std::ostream& stream, const Estimate& estimate);

}  // namespace standfast
