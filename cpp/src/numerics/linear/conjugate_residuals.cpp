#include "numerics/linear/conjugate_residuals.hpp"

#include <cmath>
#include <utility>

#include "support/parallel.hpp"

namespace standfast::detail {

bool ConjugateResiduals::reduce(const Map& map, std::vector<double>& solution, std::vector<double>& residual,
                                double tolerance, std::size_t max_steps) {
    constexpr double least_progress = 0.1;  // the share of the residual that a step removes
    directions_.add_combination(solution, 1, images_.orthogonalise(residual));
    bool stalled = false;
    for (std::size_t step = 0; !(length(residual) <= tolerance); ++step) {
        if (step == max_steps) return false;
        poll_interrupt();
        // A residual that has hardly changed would repeat the last direction, so the last image is taken, as in GMRES.
        std::vector<double> direction = stalled ? images_.back() : residual;
        if (images_.size() == most_) forget();
        std::vector<double> image = map(direction);
        directions_.add_combination(direction, -1, images_.orthogonalise(image));
        const double size = length(image);
        if (!std::isnormal(size)) return false;
        scale(image, 1 / size);
        scale(direction, 1 / size);
        const double share = dot(image, residual);
        stalled = std::abs(share) < least_progress * length(residual);
        add_multiple(solution, share, direction);
        add_multiple(residual, -share, image);
        directions_.append(std::move(direction));
        images_.append(std::move(image));
    }
    return true;
}

}  // namespace standfast::detail
