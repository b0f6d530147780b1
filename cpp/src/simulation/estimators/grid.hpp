// Ascending times with a bucket index, so that locating a time among them takes a few steps however many there are.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "support/checks.hpp"

namespace standfast::detail {

class Grid {
  public:
    explicit Grid(std::vector<double> times) : times_(std::move(times)), size_(times_.size()), starts_(2 * size_ + 2) {
        scale_ = last() > 1e-290 ? static_cast<double>(2 * size_ - 1) / last() : 1;
        for (const double time : times_) ++starts_[cell(time) + 1];
        for (std::size_t k = 1; k < starts_.size(); ++k) starts_[k] += starts_[k - 1];
        times_.push_back(infinity);
    }

    [[nodiscard]] std::size_t size() const { return size_; }
    [[nodiscard]] double last() const { return times_[size_ - 1]; }
    /// Infinite at `size()`.
    [[nodiscard]] double operator[](std::size_t index) const { return times_[index]; }

    /// The number of times before this one.
    [[nodiscard]] std::size_t before(double time) const {
        const std::size_t k = cell(time);
        const std::size_t first = starts_[k];
        if (starts_[k + 1] - first <= 1) return first + (times_[first] < time ? 1 : 0);
        return static_cast<std::size_t>(std::lower_bound(&times_[first], &times_[starts_[k + 1]], time) -
                                        times_.data());
    }

  private:
    [[nodiscard]] std::size_t cell(double time) const {
        const auto top = static_cast<double>(static_cast<std::ptrdiff_t>(2 * size_));
        return static_cast<std::size_t>(static_cast<std::ptrdiff_t>(std::min(time * scale_, top)));
    }

    std::vector<double> times_;
    std::size_t size_;
    std::vector<std::size_t> starts_;  ///< the first time in each of some equal cells
    double scale_;
};

}  // namespace standfast::detail
