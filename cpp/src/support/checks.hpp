// Argument checks. Each throws std::invalid_argument naming the parameter, its value and the valid range, and returns
// the value so that it can stand in an initialiser. The constants that all layers use are here too.
#pragma once

#include <cmath>
#include <cstddef>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace standfast::detail {

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double epsilon = std::numeric_limits<double>::epsilon();
inline constexpr double default_solver_rtol = 1e-8;
inline constexpr double default_simulation_rtol = 1e-3;
inline constexpr std::size_t max_time_points = 10'000'000;

/// Whether `time` equals `other` up to the rounding of a few operations, so that no quadrature panel fits between the
/// two.
inline bool same_up_to_rounding(double time, double other) {
    return std::abs(other - time) <= 16 * epsilon * std::abs(time);
}

/// The shortest text that reads back as `value`, or `value` to a number of significant digits.
std::string text(double value);
std::string text(double value, int digits);

/// A user's name or text for a message: in quotes, cut short if it is long, and without control characters.
std::string quoted_name(std::string_view name);

/// Throws "<name> must be <range>, got <value>".
[[noreturn]] void reject(std::string_view name, std::string_view range, double value);

double finite(std::string_view name, double value);
double positive(std::string_view name, double value);      ///< and finite
double non_negative(std::string_view name, double value);  ///< and finite
double probability(std::string_view name, double value);
long long between(std::string_view name, long long value, long long least, long long most);
double tolerance(double rtol);
void check_times(std::string_view name, std::span<const double> times);

}  // namespace standfast::detail
