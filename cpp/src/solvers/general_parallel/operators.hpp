// Equations (9) and (10) of Ohashi and Nishida 1980, "A two-unit paralleled system with general distribution", on a
// mesh, apart from the one term that depends on s. Equation numbers in this folder are that paper's.
//
// Time is measured as the age x of the unit that has run longest, the survivor. Meanwhile its partner alternates
// between repair and work. If the source term b(x) is the density of the partner's first failure, then
//
//     failures  h = b + f * k        the partner fails and its repair starts (the paper's H2 without its discount)
//     restarts  k = g * h            the partner is back (H1)
//     in repair m = Ḡ * h            the partner is down
//
// with f and g the densities of life and repair, Ḡ the repair's survival function and * a convolution.
#pragma once

#include <vector>

#include "numerics/integral/convolution.hpp"
#include "numerics/integral/kernel.hpp"
#include "numerics/linear/dense.hpp"
#include "numerics/panels/mesh.hpp"
#include "standfast/distributions/law.hpp"

namespace standfast::detail {

struct PairLaws {
    PairLaws(Law life, Law repair);

    Law life;
    Law repair;
    Kernel life_kernel;
    Kernel repair_kernel;
    Kernel repair_survival;
    double median_life;
};

/// Functions of the survivor's age, one column per source. Their transforms are what one survivor adds to the measures.
struct PairHistories {
    Matrix<double> restarts;
    Matrix<double> failure;   ///< the survivor fails while its partner is down
    Matrix<double> alive;     ///< the survivor still runs
    Matrix<double> one_down;  ///< and its partner is in repair
    Matrix<double> repairs;   ///< a repair starts while the survivor runs
    Matrix<double> outage;    ///< the survivor has failed during the repair in progress; only if asked for
};

class PairOperators {
  public:
    /// The first two columns of every result: both units new, and the end of an outage, when one unit is new and the
    /// other's repair starts.
    static constexpr std::size_t both_new = 0;
    static constexpr std::size_t after_outage = 1;
    static constexpr std::size_t starts = 2;

    /// Work on the panels that it has in common with an `earlier` mesh is reused.
    PairOperators(const PairLaws& laws, Mesh mesh, const PairOperators* earlier = nullptr);

    [[nodiscard]] const Mesh& mesh() const { return mesh_; }

    /// For the two starts, and then for each column of `sources`.
    [[nodiscard]] PairHistories histories(const Matrix<double>& sources, bool outages) const;

  private:
    [[nodiscard]] Matrix<double> outage(const Matrix<double>& failures) const;

    const PairLaws* laws_;
    Mesh mesh_;
    Convolution live_;
    Convolution repair_;
    Convolution stay_in_repair_;
    std::vector<double> life_density_;
    std::vector<double> life_cdf_;
    std::vector<double> life_survival_;
};

}  // namespace standfast::detail
