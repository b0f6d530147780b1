// Transforms of distributions that have no formula for them, in a few microseconds at any s with Re s >= 0.
//
// Both classes replace all the mass that lies within 2 / |s| of one point by a power series in s. That is what makes
// them fast, and it leaves no subtraction in the transform of the survival function at small s.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "distributions/power_tail.hpp"
#include "numerics/panels/piecewise.hpp"
#include "standfast/distributions/law.hpp"
#include "support/checks.hpp"

namespace standfast::detail {

/// The integrals of exp(-s x) and of (1 - exp(-s x)) / s with respect to a measure.
struct Transforms {
    Complex laplace = 0;
    Complex sf_laplace = 0;

    Transforms& operator+=(const Transforms& other);
    /// The transforms of the same measure, of total `mass`, shifted to the right by `delay`.
    [[nodiscard]] Transforms delayed(double delay, double mass, Complex s) const;
};

/// A measure on [0, width], represented by its moments.
class PowerMoments {
  public:
    static constexpr double reach = 2;  ///< the largest |s| width

    explicit PowerMoments(double width) : width_(width) {}
    [[nodiscard]] PowerMoments widened(double width) const;
    void add(double x, double mass);

    [[nodiscard]] double width() const { return width_; }
    [[nodiscard]] double mass() const { return moments_[0]; }
    [[nodiscard]] Transforms operator()(Complex s) const;

  private:
    double width_;
    std::array<double, 25> moments_{};  ///< of x / width
};

/// The transforms of any number of point masses, grouped in a binary tree.
class AtomTree {
  public:
    explicit AtomTree(std::vector<Atom> atoms);
    [[nodiscard]] Transforms operator()(Complex s) const;

  private:
    /// The point masses from `first` to before `last`. Its two halves follow it, unless it is a leaf, and then comes
    /// `next`.
    struct Node {
        std::size_t first;
        std::size_t last;
        std::size_t next;
        PowerMoments moments;
    };
    void grow(std::size_t first, std::size_t last);

    std::vector<Atom> atoms_;
    std::vector<Node> nodes_;
};

/// A distribution's density as polynomials, out to where the rest of its second moment is negligible. It is made from
/// `pdf`, `cdf`, `ppf`, `breakpoints` and `atoms` alone. A tail that extends beyond the table is continued as a
/// PowerTail.
class DensityTable {
  public:
    explicit DensityTable(const Distribution& law);
    static const DensityTable& of(const Distribution& law) { return law.table(); }

    /// The `law` is the one that it was made from.
    [[nodiscard]] Transforms operator()(const Distribution& law, Complex s) const;
    /// At s, s + i step, ..., with Re s > 0: one quadrature rule serves them all, and each factor exp(-s x) follows
    /// from the one before. That is several times quicker, and has `line_precision`. Returns nothing if the rule would
    /// need too many nodes to save time.
    [[nodiscard]] std::optional<std::vector<Transforms>> along_line(Complex s, double step, std::size_t count) const;
    /// Relative to the transforms at Re s. Each of a hundred steps rounds, but differently at each node.
    static constexpr double line_precision = 32 * epsilon;

    [[nodiscard]] double sf(double x) const;
    [[nodiscard]] double moment(int power, double centre) const;  ///< E (X - centre)^power, for a power of 1 or 2

  private:
    template <class Visit>
    void for_nodes(std::size_t panel, double from, Visit visit) const;
    [[nodiscard]] Transforms beyond_table(const Distribution& law, Complex s) const;

    Piecewise density_;
    std::vector<PowerMoments> heads_;  ///< the continuous mass below each edge
    std::vector<double> tails_;        ///< and above it
    PowerTail far_tail_;               ///< past the last edge
    bool heavy_ = false;               ///< whether the mass past the table shows in the second moment
    Once<Piecewise> far_survival_;
    std::vector<Atom> atoms_;
    AtomTree atom_tree_;
};

}  // namespace standfast::detail
