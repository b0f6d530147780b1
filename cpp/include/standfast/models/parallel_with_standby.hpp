// Two units in parallel and a cold standby, with two repair crews or one and any repair distribution. The source is
// Vanderperre (1998), "On the reliability of Gaver's parallel system sustained by a cold standby unit and attended by
// two repairmen".
#pragma once

#include <complex>
#include <string>
#include <vector>

#include "standfast/distributions/law.hpp"
#include "standfast/models/model.hpp"

namespace standfast {

/// The reliability as the sum of coefficients[k] exp(exponents[k] t), the slowest term first. Complex terms come in
/// conjugate pairs. The slowest term is relatively accurate; the others have small absolute errors, on the scale of
/// R(0) = 1.
struct SurvivalTerms {
    std::vector<std::complex<double>> exponents;
    std::vector<std::complex<double>> coefficients;
    std::string warning;  ///< Empty unless exponents lie so close that single terms are uncertain by more than 1e-8.
};

/// Each running unit fails at `failure_rate`, and the standby takes its place at once. The system is down while all
/// three units are failed.
class ParallelWithStandby : public RepairableModel {
  public:
    struct Parameters {
        double failure_rate;
        Law repair;
        int crews = 2;  ///< or 1
    };
    explicit ParallelWithStandby(const Parameters& parameters);

    /// For a repair distribution with a rational transform, of at most 24 phases with two crews or 150 with one. Throws
    /// std::invalid_argument for other distributions, and if exponents repeat so that the reliability is no such sum.
    [[nodiscard]] SurvivalTerms survival_terms() const;
};

}  // namespace standfast
