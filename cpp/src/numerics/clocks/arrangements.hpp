// An arrangement gives the number of clocks in each signed phase. Those of n clocks are each linked to those with one
// clock fewer. Every rate of a chain of clocks factors through these links, so its matrix is never stored.
//
// Unlike PhaseCounts, which numbers arrangements by a formula and so reaches hundreds of clocks, this keeps tables and
// sorts by grade, the sum of the clocks' phases. Ageing raises the grade, so one grade can be solved in any order.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "numerics/clocks/signed_phases.hpp"

namespace standfast::detail {

struct Range32 {
    std::uint32_t first;
    std::uint32_t end;
};

class Arrangements {
  public:
    /// One for each phase that holds any clocks.
    struct Link {
        std::uint32_t fewer;  ///< the arrangement with one clock fewer in this phase
        std::uint16_t phase;
        std::uint16_t count;
    };

    /// Entry n holds the arrangements of n clocks, for n up to `most`.
    static std::vector<Arrangements> tables_up_to(const SignedPhases& phases, std::size_t most);

    [[nodiscard]] std::size_t size() const { return decays_.size(); }
    [[nodiscard]] std::size_t fewer_size() const { return fewer_size_; }
    [[nodiscard]] std::span<const Link> links(std::size_t index) const {
        return {links_.data() + first_links_[index], links_.data() + first_links_[index + 1]};
    }
    [[nodiscard]] const std::vector<Range32>& grades() const { return grades_; }
    [[nodiscard]] const std::vector<Complex>& decays() const { return decays_; }  ///< minus the sum of the poles
    [[nodiscard]] const std::vector<Complex>& masses() const { return masses_; }  ///< the product of the closings

    // Each arrangement has a run of `width` entries. These act on `blocks` consecutive arrays of all arrangements.

    /// more[a] += Σ factor · weights[phase] · fewer[link], over the links of a: a clock comes into each phase.
    template <class Weight>
    void raise(Range32 range, const Weight* weights, double factor, const Complex* fewer, Complex* more,
               std::size_t width, std::size_t blocks = 1) const;
    /// fewer[link] += factor · count · weights[phase] · more[a]: a clock leaves each phase.
    template <class Weight>
    void lower(Range32 range, const Weight* weights, double factor, const Complex* more, Complex* fewer,
               std::size_t width, std::size_t blocks = 1) const;

  private:
    /// Replaces `raised`, which has at [a · phases + p] the arrangement a of one clock fewer with one more in phase p,
    /// by the same for the next.
    [[nodiscard]] Arrangements next(const SignedPhases& phases, std::vector<std::uint32_t>& raised) const;

    std::size_t fewer_size_ = 0;
    std::vector<std::uint32_t> first_links_{0, 0};
    std::vector<Link> links_;
    std::vector<Range32> grades_{{0, 1}};
    std::vector<Complex> decays_{0};
    std::vector<Complex> masses_{1};
};

}  // namespace standfast::detail
