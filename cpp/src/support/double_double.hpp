// A number as the sum of two doubles, which has about 31 digits on every machine: Dekker (1971), "A floating-point
// technique for extending the available precision". A `long double` is only a double on some, such as Apple's Arm
// chips.
#pragma once

#include <cmath>

namespace standfast::detail {

class DoubleDouble {
  public:
    DoubleDouble(double value = 0) : high_(value) {}

    /// The nearest double. A sum that has overflowed stays infinite.
    [[nodiscard]] double value() const { return std::isfinite(high_) ? high_ + low_ : high_; }

    /// Compensated summation, for long sums. It accumulates the rounding errors without renormalising, which is as
    /// quick as a plain sum.
    DoubleDouble& operator+=(double term) {
        const double sum = high_ + term;
        const double taken = sum - high_;
        low_ += (high_ - (sum - taken)) + (term - taken);
        high_ = sum;
        return *this;
    }

    friend DoubleDouble operator-(DoubleDouble x) { return {-x.high_, -x.low_}; }
    friend DoubleDouble operator+(DoubleDouble x, DoubleDouble y) {
        x += y.high_;
        return DoubleDouble(x.high_) += x.low_ + y.low_;
    }
    friend DoubleDouble operator-(DoubleDouble x, DoubleDouble y) { return x + -y; }
    friend DoubleDouble operator*(DoubleDouble x, DoubleDouble y) {
        const double product = x.high_ * y.high_;
        return DoubleDouble(product) += std::fma(x.high_, y.high_, -product) + (x.high_ * y.low_ + x.low_ * y.high_);
    }
    friend DoubleDouble operator/(DoubleDouble x, DoubleDouble y) {
        const double quotient = x.value() / y.value();
        return DoubleDouble(quotient) += (x - y * quotient).value() / y.value();
    }
    friend bool operator<(DoubleDouble x, DoubleDouble y) { return (x.high_ - y.high_) + (x.low_ - y.low_) < 0; }

  private:
    DoubleDouble(double high, double low) : high_(high), low_(low) {}

    double high_;
    double low_ = 0;
};

}  // namespace standfast::detail
