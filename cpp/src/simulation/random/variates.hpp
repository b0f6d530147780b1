// Streams of random variates, drawn a block at a time.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "simulation/random/quantile_table.hpp"
#include "simulation/random/vector_loops.hpp"
#include "standfast/distributions/law.hpp"

namespace standfast::detail {

/// A node in a tree of independent random streams, which makes results independent of the order of the work.
class Seed {
  public:
    explicit Seed(std::uint64_t key) : key_(key) {}
    [[nodiscard]] Seed operator[](std::uint64_t branch) const;
    [[nodiscard]] std::uint64_t key() const { return key_; }
    [[nodiscard]] Generator generator() const;

  private:
    std::uint64_t key_;
};

/// How to draw from a distribution: by a formula where there is one, else by inversion. Threads may share it.
class Sampler {
  public:
    explicit Sampler(const Law& law);
    explicit Sampler(Recipe recipe = {}) : recipe_(recipe) {}

    static Sampler exponential(double rate);
    /// For a distribution that a system may lack, whose stream is then never used.
    static Sampler if_any(const std::optional<Law>& law) { return law ? Sampler(*law) : Sampler(); }

    /// Writes `block_size` variates.
    void draw(Generator& generator, double* out) const;

  private:
    const VectorLoops* loops_ = &best_vector_loops();
    Recipe recipe_;
    std::optional<Law> empirical_;
    std::shared_ptr<const QuantileTable> table_;
};

class Variates {
  public:
    Variates(Sampler sampler, Seed seed);
    Variates(const Variates&) = delete;
    Variates& operator=(const Variates&) = delete;

    double next() {
        if (next_ == end()) refill();
        return *next_++;
    }

    /// At least `lane_count` variates for a vector loop, which then says where it stopped.
    const double* lend() {
        if (end() - next_ < lane_count) refill();
        return next_;
    }
    void resume(const double* next) { next_ = next; }

    /// Skips variates until it has given as many as the other.
    void catch_up_with(const Variates& other) {
        while (given() < other.given()) next();
    }

  private:
    [[nodiscard]] const double* end() const { return &buffer_[lane_count + block_size]; }
    [[nodiscard]] std::int64_t given() const { return made_ - (end() - next_); }
    [[gnu::noinline]] void refill();

    Generator generator_;
    /// Room for what was left of the last block, the block, and the overhang of a vector read.
    alignas(64) std::array<double, lane_count + block_size + 8> buffer_{};
    Sampler sampler_;
    const double* next_ = end();
    std::int64_t made_ = 0;
};

/// One of `count` indices, all equally likely, from a uniform variate.
inline std::size_t any_index(std::size_t count, double uniform) {
    const auto size = static_cast<std::ptrdiff_t>(count);  // signed conversions are the quicker
    return static_cast<std::size_t>(
        std::min(static_cast<std::ptrdiff_t>(uniform * static_cast<double>(size)), size - 1));
}

/// The index on which a number between 0 and the sum of the weights falls, when they are laid end to end.
inline std::size_t pick(std::span<const double> weights, double number) {
    std::size_t chosen = 0;
    for (std::size_t k = 0; k < weights.size() && number > 0; ++k) {
        if (weights[k] > 0) chosen = k;
        number -= weights[k];
    }
    return chosen;
}

/// Draws that need more than one variate.
class CompoundDraws {
  public:
    explicit CompoundDraws(Seed seed);

    double uniform() { return uniform_.next(); }
    double exponential() { return exponential_.next(); }
    /// The number of stages of Downton's distribution: n = 1, 2, ... with probability (1 - r) r^(n - 1), given -log r.
    double stages(double minus_log_r);
    /// The sum of `stages` unit exponential times.
    double erlang(double stages);

  private:
    Variates uniform_;
    Variates exponential_;
    Variates normal_;
};

}  // namespace standfast::detail
