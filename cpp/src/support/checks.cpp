#include "support/checks.hpp"

#include <array>
#include <charconv>
#include <cmath>
#include <stdexcept>

namespace standfast::detail {

std::string text(double value) {
    std::array<char, 32> buffer{};
    const bool plain = std::abs(value) >= 1e-4 && std::abs(value) < 1e16;
    const auto format = plain ? std::chars_format::fixed : std::chars_format::general;
    return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value, format).ptr};
}

std::string text(double value, int digits) {
    std::array<char, 32> buffer{};
    char* end = buffer.data() + buffer.size();
    return {buffer.data(), std::to_chars(buffer.data(), end, value, std::chars_format::general, digits).ptr};
}

std::string quoted_name(std::string_view name) {
    constexpr std::size_t longest = 80;
    const auto continues = [](char c) { return (static_cast<unsigned char>(c) & 0xC0) == 0x80; };  // in UTF-8
    std::string shown = "'";
    for (const char c : name) {
        if (shown.size() > longest && !continues(c)) return shown + "...'";
        shown += static_cast<unsigned char>(c) < ' ' ? ' ' : c;
    }
    return shown + "'";
}

void reject(std::string_view name, std::string_view range, double value) {
    throw std::invalid_argument(std::string(name) + " must be " + std::string(range) + ", got " + text(value));
}

double finite(std::string_view name, double value) {
    if (!std::isfinite(value)) reject(name, "finite", value);
    return value;
}

double positive(std::string_view name, double value) {
    if (!std::isfinite(value) || value <= 0) reject(name, "finite and above 0", value);
    return value;
}

double non_negative(std::string_view name, double value) {
    if (!std::isfinite(value) || value < 0) reject(name, "finite and at least 0", value);
    return value;
}

double probability(std::string_view name, double value) {
    if (std::isnan(value) || value < 0 || value > 1) reject(name, "a probability in [0, 1]", value);
    return value;
}

long long between(std::string_view name, long long value, long long least, long long most) {
    if (value < least || value > most) {
        reject(name, "from " + std::to_string(least) + " to " + std::to_string(most), static_cast<double>(value));
    }
    return value;
}

double tolerance(double rtol) {
    if (std::isnan(rtol) || rtol <= 0 || rtol >= 1) reject("rtol", "above 0 and below 1", rtol);
    return rtol;
}

void check_times(std::string_view name, std::span<const double> times) {
    if (times.size() > max_time_points) {
        reject(name, "at most " + std::to_string(max_time_points) + " points long", static_cast<double>(times.size()));
    }
    for (const double time : times) non_negative(name, time);
}

}  // namespace standfast::detail
