#include "standfast/models/parallel_with_standby.hpp"

#include "distributions/traits.hpp"
#include "models/analysis.hpp"
#include "solvers/parallel_with_standby/terms.hpp"
#include "support/checks.hpp"

namespace standfast {
namespace {

std::shared_ptr<const detail::Analysis> analyse_standby(const ParallelWithStandby::Parameters& parameters) {
    const detail::Plant plant{
        .units = 3,
        .crews = static_cast<int>(detail::between("crews", parameters.crews, 1, 2)),
        .life = detail::exponential_life(detail::non_negative("failure_rate", parameters.failure_rate)),
        .repair = detail::duration_law("repair", parameters.repair)};
    return std::make_shared<const detail::Analysis>(plant);
}

}  // namespace

ParallelWithStandby::ParallelWithStandby(const Parameters& parameters) : RepairableModel(analyse_standby(parameters)) {}

SurvivalTerms ParallelWithStandby::survival_terms() const {
    return detail::survival_terms_of(detail::mechanics_of<detail::Plant>(*this));
}

}  // namespace standfast
