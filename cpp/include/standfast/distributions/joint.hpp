// Joint distributions of two dependent times, from Downton (1970), "Bivariate exponential distributions in reliability
// theory", and Marshall and Olkin (1967), "A multivariate exponential distribution".
#pragma once

namespace standfast {

/// Downton's bivariate exponential: marginal rates alpha (1 - r) and beta (1 - r), and correlation r in [0, 1).
class Downton {
  public:
    struct Parameters {
        double alpha;
        double beta;
        double r;
    };
    explicit Downton(Parameters parameters);

    [[nodiscard]] double alpha() const { return parameters_.alpha; }
    [[nodiscard]] double beta() const { return parameters_.beta; }
    [[nodiscard]] double r() const { return parameters_.r; }

  private:
    Parameters parameters_;
};

/// Marshall and Olkin's bivariate exponential: each time ends by a shock of its own or by a common one.
class MarshallOlkin {
  public:
    struct Parameters {
        double rate1;
        double rate2;
        double common_rate;
    };
    explicit MarshallOlkin(Parameters parameters);

    [[nodiscard]] double rate1() const { return parameters_.rate1; }
    [[nodiscard]] double rate2() const { return parameters_.rate2; }
    [[nodiscard]] double common_rate() const { return parameters_.common_rate; }

  private:
    Parameters parameters_;
};

}  // namespace standfast
