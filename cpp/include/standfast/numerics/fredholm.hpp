// Fredholm equations of the second kind, u(x) = forcing(x) + ∫ kernel(x, y) u(y) dy, real or complex.
//
// Nyström's method with product integration, on adaptive panels of 16 Gauss nodes. Kinks, jumps and integrable
// singularities of the kernel are handled automatically on the diagonal and at the ends. Jumps and kinks elsewhere are
// found by bisection, which giving `breakpoints` avoids; singularities elsewhere must be given as `breakpoints`. A
// spike far narrower than the interval can be missed, unless it lies on the diagonal, an end or a breakpoint. The mesh
// stops at 2,048 nodes.
#pragma once

#include <algorithm>
#include <complex>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace standfast {

namespace detail {
template <class T>
class Fredholm;
}

/// One end may be infinite.
struct Interval {
    double low = 0;
    double high = 0;
};

struct FredholmOptions {
    double rtol = 1e-8;  ///< relative to the value, or to a hundredth of the solution's typical size if larger
    std::vector<double> breakpoints = {};  ///< where the kernel, in x or in y, or the forcing is not smooth
};

/// The two functions, evaluated at many points at once. T is double or std::complex<double>.
template <class T>
struct FredholmEquation {
    std::function<std::vector<T>(std::span<const double> x, std::span<const double> y)> kernel;
    std::function<std::vector<T>(std::span<const double> x)> forcing;
};

template <class T>
struct FredholmValues {
    std::vector<double> x;
    std::vector<T> value;
    std::vector<double> error;  ///< absolute
    std::string warning;        ///< Empty if the tolerance was reached; else why not, and what to try.
};

template <class T>
class FredholmSolution;

/// Throws std::invalid_argument if the equation is singular, which is when 1 is an eigenvalue of the kernel.
template <class T>
FredholmSolution<T> solve_fredholm(FredholmEquation<T> equation, Interval interval,
                                   const FredholmOptions& options = {});

template <class T>
class FredholmSolution {
  public:
    /// The solution anywhere in the interval, by Nyström interpolation, which calls the kernel and the forcing.
    [[nodiscard]] FredholmValues<T> operator()(const std::vector<double>& x) const;
    [[nodiscard]] FredholmValues<T> at_nodes() const;

  private:
    friend FredholmSolution solve_fredholm<T>(FredholmEquation<T>, Interval, const FredholmOptions&);
    explicit FredholmSolution(std::shared_ptr<const detail::Fredholm<T>> solved) : solved_(std::move(solved)) {}

    std::shared_ptr<const detail::Fredholm<T>> solved_;
};

/// For functions of single points. A complex equation is solve_fredholm<std::complex<double>>(...).
template <class T = double>
FredholmSolution<T> solve_fredholm(std::type_identity_t<std::function<T(double, double)>> kernel,
                                   std::type_identity_t<std::function<T(double)>> forcing, Interval interval,
                                   const FredholmOptions& options = {}) {
    const auto kernels = [kernel](std::span<const double> x, std::span<const double> y) {
        std::vector<T> values(x.size());
        std::ranges::transform(x, y, values.begin(), kernel);
        return values;
    };
    const auto forcings = [forcing](std::span<const double> x) {
        std::vector<T> values(x.size());
        std::ranges::transform(x, values.begin(), forcing);
        return values;
    };
    return solve_fredholm(FredholmEquation<T>{kernels, forcings}, interval, options);
}

}  // namespace standfast
