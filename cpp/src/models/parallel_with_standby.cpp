#include "standfast/models/parallel_with_standby.hpp"

#include "distributions/traits.hpp"
#include "models/analysis.hpp"
#include "models/plant_solvers.hpp"
#include "numerics/checks.hpp"

namespace standfast {
namespace {

std::shared_ptr<const detail::Analysis> analyse(const ParallelWithStandby::Parameters& parameters) {
    const detail::Plant plant{
        .units = 3,
        .crews = static_cast<int>(detail::between("crews", parameters.crews, 1, 2)),
        .life = detail::exponential_life(detail::non_negative("failure_rate", parameters.failure_rate)),
        .repair = detail::duration_law("repair", parameters.repair)};
    return std::make_shared<const detail::Analysis>(plant, detail::parallel_with_standby_solvers(plant));
}

}  // namespace

detail::Solvers detail::parallel_with_standby_solvers(const Plant&) { return {}; }

ParallelWithStandby::ParallelWithStandby(const Parameters& parameters) : RepairableModel(analyse(parameters)) {}

}  // namespace standfast
