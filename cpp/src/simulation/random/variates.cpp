// Seeds are mixed by the output function of SplitMix64: Steele, Lea and Flood (2014), "Fast splittable pseudorandom
// number generators". Erlang variates follow Marsaglia and Tsang (2000), "A simple method for generating gamma
// variables".
#include "simulation/random/variates.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "distributions/traits.hpp"
#include "simulation/random/rescaled.hpp"
#include "standfast/distributions/families.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

std::uint64_t scramble(std::uint64_t x) {
    x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
    x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
    return x ^ (x >> 31);
}

template <class Family>
const Family* as(const Law& law) {
    return dynamic_cast<const Family*>(&*law);
}

std::optional<Recipe> recipe_for(const Law& law) {
    using enum Recipe::Base;
    if (const auto rate = exponential_rate(law)) return Recipe{exponential, 0, 1 / *rate};
    if (const auto* known = as<Weibull>(law)) return Recipe{weibull, 0, known->scale(), 1 / known->shape()};
    if (const auto* known = as<LogNormal>(law)) return Recipe{lognormal, 0, known->median(), known->sigma()};
    if (const auto* known = as<Uniform>(law)) return Recipe{uniform, known->low(), known->high() - known->low()};
    if (const auto* known = as<Deterministic>(law)) return Recipe{uniform, known->value(), 0};
    if (const auto* rescaled = as<Rescaled>(law)) {
        std::optional<Recipe> recipe = recipe_for(rescaled->law());
        if (recipe) {
            recipe->offset = snapped(recipe->offset * rescaled->factor());
            recipe->scale *= rescaled->factor();
        }
        return recipe;
    }
    const auto* shifted = as<Shifted>(law);
    std::optional<Recipe> recipe = shifted != nullptr ? recipe_for(shifted->law()) : std::nullopt;
    if (recipe) recipe->offset += shifted->shift();
    return recipe;
}

}  // namespace

Seed Seed::operator[](std::uint64_t branch) const {
    return Seed(scramble(scramble(key_) + (branch + 1) * 0x9E3779B97F4A7C15));
}

Generator Seed::generator() const {
    Generator result{};
    std::uint64_t branch = 0;
    for (auto& row : result.state) {
        for (auto& word : row) word = (*this)[branch++].key_;
    }
    return result;
}

Sampler::Sampler(const Law& law) {
    constexpr int octaves = 12;  // one draw in 2,000 then calls the distribution
    if (const auto recipe = recipe_for(law)) {
        recipe_ = *recipe;
    } else if (as<Empirical>(law) != nullptr) {
        empirical_ = law;
    } else {
        table_ = std::make_shared<const QuantileTable>(law, octaves);
    }
}

Sampler Sampler::exponential(double rate) { return Sampler({Recipe::Base::exponential, 0, 1 / rate}); }

void Sampler::draw(Generator& generator, double* out) const {
    loops_->draw(generator, recipe_, out);
    if (table_) {
        poll_interrupt();  // the distribution may be slow where the table calls it
        table_->transform(out, block_size);
    } else if (empirical_) {
        const std::vector<double>& samples = static_cast<const Empirical&>(**empirical_).samples();
        const auto size = static_cast<double>(samples.size());
        for (int i = 0; i < block_size; ++i)
            out[i] = samples[static_cast<std::size_t>(std::min(out[i] * size, size - 1))];
    }
}

Variates::Variates(Sampler sampler, Seed seed) : generator_(seed.generator()), sampler_(std::move(sampler)) {}

void Variates::refill() {
    made_ += block_size;
    double* block = &buffer_[lane_count];
    next_ = std::copy_backward(next_, end(), block);
    sampler_.draw(generator_, block);
}

CompoundDraws::CompoundDraws(Seed seed)
    : uniform_(Sampler(), seed[0]),
      exponential_(Sampler::exponential(1), seed[1]),
      normal_(Sampler({Recipe::Base::normal}), seed[2]) {}

double CompoundDraws::stages(double minus_log_r) { return 1 + std::floor(exponential() / minus_log_r); }

double CompoundDraws::erlang(double stages) {
    if (stages == 1) return exponential();
    const double d = stages - 1.0 / 3;
    const double c = 1 / std::sqrt(9 * d);
    while (true) {
        const double z = normal_.next();
        const double root = 1 + c * z;
        if (root <= 0) continue;
        const double v = root * root * root;
        const double u = uniform();
        if (u < 1 - 0.0331 * z * z * z * z || std::log(u) < z * z / 2 + d * (1 - v + std::log(v))) return d * v;
    }
}

}  // namespace standfast::detail
