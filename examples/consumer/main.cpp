// Solves and simulates two pumps in parallel, first with built-in laws and then with a repair law of this program's
// own.
#include <cmath>
#include <iostream>
#include <standfast/standfast.hpp>

namespace {

/// The log-logistic law, which standfast lacks. Its mean, quantiles, transform and samples follow from these functions.
class LogLogistic : public standfast::Distribution {
  public:
    LogLogistic(double shape, double median) : shape_(shape), median_(median) {}

    [[nodiscard]] double pdf(double x) const override { return x > 0 ? shape_ / x * cdf(x) * sf(x) : 0; }
    [[nodiscard]] double cdf(double x) const override { return x > 0 ? 1 / (1 + std::pow(median_ / x, shape_)) : 0; }
    [[nodiscard]] double sf(double x) const override { return x > 0 ? 1 / (1 + std::pow(x / median_, shape_)) : 1; }

  private:
    double shape_;
    double median_;
};

void report(const char* name, const standfast::Law& repair) {
    const standfast::GeneralParallel pumps({.life = standfast::Weibull({.shape = 2, .scale = 1000}), .repair = repair});
    const standfast::MonteCarlo simulation{.runs = 100'000, .seed = 1};
    std::cout << name << " repair\n"
              << "  MTTF solved    " << pumps.mttf() << '\n'
              << "  MTTF simulated " << pumps.mttf({.method = simulation}) << '\n'
              << "  R(8760)        " << pumps.reliability({8760})[0] << '\n';
}

}  // namespace

int main() {
    std::cout << "standfast " << standfast::version << '\n';
    report("lognormal", standfast::LogNormal({.median = 20, .sigma = 0.8}));
    report("log-logistic", LogLogistic(3, 20));
}
