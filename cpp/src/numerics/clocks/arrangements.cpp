#include "numerics/clocks/arrangements.hpp"

#include <type_traits>
#include <utility>

#include "numerics/clocks/complex_vectors.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

/// One step along the links of an arrangement, for the doubles from `at` to `width` of its run.
template <bool Raises, std::size_t Width, class Weight>
[[gnu::always_inline]] inline void add_along_links(std::span<const Arrangements::Link> links, const Weight* weights,
                                                   double factor, const double* from, double* to, std::size_t at,
                                                   std::size_t width) {
    for (; at + Width <= width; at += Width) {
        if constexpr (Raises) {
            Vector<Width> sum{};
            for (const auto link : links) {
                const Vector<Width> term = vector_at<Width>(from + link.fewer * width + at).lanes;
                add_weighted<Width>(sum, weights[link.phase], term);
            }
            vector_at<Width>(to + at).lanes += factor * sum;
        } else {
            const Vector<Width> term = factor * vector_at<Width>(from + at).lanes;
            for (const auto link : links) {
                Vector<Width> sum = vector_at<Width>(to + link.fewer * width + at).lanes;
                add_weighted<Width>(sum, static_cast<double>(link.count) * weights[link.phase], term);
                vector_at<Width>(to + link.fewer * width + at).lanes = sum;
            }
        }
    }
    if constexpr (Width > 2) add_along_links<Raises, Width / 2>(links, weights, factor, from, to, at, width);
}

template <bool Raises, class Weight>
void add_along_all(const Arrangements& all, Range32 range, const Weight* weights, double factor, const Complex* from,
                   Complex* to, std::size_t width, std::size_t blocks) {
    vectorised([=, &all](auto lanes) {
        for (std::size_t block = 0; block < blocks; ++block) {
            const std::size_t fewer = block * all.fewer_size() * width;
            for (std::size_t index = range.first; index < range.end; ++index) {
                const std::size_t own = (block * all.size() + index) * width;
                const auto* source = reinterpret_cast<const double*>(from + (Raises ? fewer : own));
                auto* target = reinterpret_cast<double*>(to + (Raises ? own : fewer));
                if (width == 1) {
                    add_along_links<Raises, 2>(all.links(index), weights, factor, source, target, 0, 2);
                } else {
                    add_along_links<Raises, lanes>(all.links(index), weights, factor, source, target, 0, 2 * width);
                }
            }
        }
    });
}

}  // namespace

std::vector<Arrangements> Arrangements::tables_up_to(const SignedPhases& phases, std::size_t most) {
    std::vector<Arrangements> all(1);
    std::vector<std::uint32_t> raised;
    while (all.size() <= most) all.push_back(all.back().next(phases, raised));
    return all;
}

/// Each arrangement is made once, from the one that lacks a clock of its last phase.
Arrangements Arrangements::next(const SignedPhases& phases, std::vector<std::uint32_t>& raised) const {
    const std::size_t order = phases.size();
    Arrangements more{};
    more.fewer_size_ = size();
    more.first_links_ = {0};
    more.grades_.clear();
    more.decays_.clear();
    more.masses_.clear();
    std::vector<std::uint32_t> now(size() * order);
    const auto add = [&](std::uint32_t from, std::uint16_t phase) {
        Link last{from, phase, 1};
        for (const Link link : links(from)) {
            if (link.phase == phase) {
                last.count += link.count;
            } else {
                more.links_.push_back({raised[link.fewer * order + phase], link.phase, link.count});
            }
        }
        more.links_.push_back(last);
        more.first_links_.push_back(static_cast<std::uint32_t>(more.links_.size()));
        for (const Link link : more.links(more.size())) {
            now[link.fewer * order + link.phase] = static_cast<std::uint32_t>(more.size());
        }
        more.decays_.push_back(decays_[from] - phases.poles[phase]);
        more.masses_.push_back(times(masses_[from], phases.closing[phase]));
    };
    for (std::size_t grade = 0; grade < grades_.size() + order - 1; ++grade) {
        poll_interrupt();
        const auto first = static_cast<std::uint32_t>(more.size());
        for (std::uint16_t phase = 0; phase < order && phase <= grade; ++phase) {
            if (grade - phase >= grades_.size()) continue;
            for (auto [from, end] = grades_[grade - phase]; from < end; ++from) {
                if (links(from).empty() || links(from).back().phase <= phase) add(from, phase);
            }
        }
        more.grades_.push_back({first, static_cast<std::uint32_t>(more.size())});
    }
    raised = std::move(now);
    return more;
}

template <class Weight>
void Arrangements::raise(Range32 range, const Weight* weights, double factor, const Complex* fewer, Complex* more,
                         std::size_t width, std::size_t blocks) const {
    // For the first clock on the last axis, as for one crew, the phases themselves lie side by side.
    if (std::is_same_v<Weight, Complex> && width == 1 && fewer_size_ == 1) {
        return vectorised([=, count = size()](auto lanes) {
            for (std::size_t block = 0; block < blocks; ++block) {
                add_run<lanes>(factor * fewer[block], reinterpret_cast<const double*>(weights),
                               reinterpret_cast<double*>(more + block * count), 2UL * range.first, 2UL * range.end);
            }
        });
    }
    add_along_all<true>(*this, range, weights, factor, fewer, more, width, blocks);
}

template <class Weight>
void Arrangements::lower(Range32 range, const Weight* weights, double factor, const Complex* more, Complex* fewer,
                         std::size_t width, std::size_t blocks) const {
    add_along_all<false>(*this, range, weights, factor, more, fewer, width, blocks);
}

template void Arrangements::raise(Range32, const double*, double, const Complex*, Complex*, std::size_t,
                                  std::size_t) const;
template void Arrangements::raise(Range32, const Complex*, double, const Complex*, Complex*, std::size_t,
                                  std::size_t) const;
template void Arrangements::lower(Range32, const double*, double, const Complex*, Complex*, std::size_t,
                                  std::size_t) const;
template void Arrangements::lower(Range32, const Complex*, double, const Complex*, Complex*, std::size_t,
                                  std::size_t) const;

}  // namespace standfast::detail
