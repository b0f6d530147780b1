// Pools. Every pool uses its units in the same order, so a whole block of them advances in step.
#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include "simulation/engines/histories.hpp"
#include "support/by_kind.hpp"

namespace standfast::detail {
namespace {

class PoolHistories : public Histories {
  public:
    explicit PoolHistories(const Pool& pool)
        : lives_(pool), active_(std::min(pool.active, static_cast<int>(lives_.units()))) {}

    double lifetimes(const Batch& batch, double horizon, const LifetimeSink& sink) const override {
        const VectorLoops& loops = best_vector_loops();
        Generator generator = batch.seed[0].generator();
        CompoundDraws draws(batch.seed[1]);
        EventCounter counter(batch, event_cost());
        std::vector<double> failures(static_cast<std::size_t>(active_) * block_size);
        bool going = true;
        for (std::uint64_t done = 0; done < batch.runs && going; done += block_size) {
            const std::size_t runs = std::min<std::uint64_t>(block_size, batch.runs - done);
            std::ranges::fill(failures, 0);  // the first units replace ones that failed at time 0
            lives_.draw(generator, draws, [&](const double* lives) {
                loops.pool_step(failures.data(), active_, lives);
                going = counter.add(static_cast<double>(runs));
            });
            counter.run_ended(0);
            const std::span<double> last = std::span(failures).last(block_size).first(runs);
            for (double& time : last) time = time <= horizon ? time : infinity;
            sink(last);
        }
        return counter.total();
    }

    double paths(const Batch&, Watch, PathObserver&) const override {
        throw std::invalid_argument("a pool has only the measures of its lifetime");
    }

    [[nodiscard]] double event_cost() const override { return 1 + active_ / 40.0; }

  private:
    PoolLives lives_;
    int active_;
};

}  // namespace

PoolLives::PoolLives(const Pool& pool) : pool_(pool) {
    const std::span<const Law> laws = independent_lives(pool);
    for (std::size_t unit = 0; unit < laws.size(); ++unit) {
        // Units with the same distribution share its table.
        const auto address = [](const Law& law) { return &*law; };
        const auto first = static_cast<std::size_t>(std::ranges::find(laws, &*laws[unit], address) - laws.begin());
        samplers_.push_back(first < unit ? samplers_[first] : Sampler(laws[unit]));
    }
}

void PoolLives::draw(Generator& generator, CompoundDraws& draws, const std::function<void(const double*)>& use) const {
    alignas(64) std::array<double, block_size> first;
    alignas(64) std::array<double, block_size> second;
    const auto independent = [&](const std::vector<Law>&) {
        for (const Sampler& sampler : samplers_) {
            sampler.draw(generator, first.data());
            use(first.data());
        }
    };
    const auto downton = [&](const Downton& law) {
        const double minus_log_r = -std::log(law.r());
        for (std::size_t i = 0; i < block_size; ++i) {
            const double stages = draws.stages(minus_log_r);
            first[i] = draws.erlang(stages) / law.alpha();
            second[i] = draws.erlang(stages) / law.beta();
        }
        use(first.data());
        use(second.data());
    };
    const auto marshall_olkin = [&](const MarshallOlkin& law) {
        for (std::size_t i = 0; i < block_size; ++i) {
            const double common = draws.exponential() / law.common_rate();
            first[i] = std::min(common, draws.exponential() / law.rate1());
            second[i] = std::min(common, draws.exponential() / law.rate2());
        }
        use(first.data());
        use(second.data());
    };
    by_kind(pool_.lives, independent, downton, marshall_olkin);
}

std::unique_ptr<const Histories> pool_histories(const Pool& pool) {
    // Every field is named, so that a new one stops the build until this file, timeline.cpp and
    // degenerate_cases.cpp have learnt it.
    [[maybe_unused]] const auto& [lives, active] = pool;
    return std::make_unique<PoolHistories>(pool);
}

}  // namespace standfast::detail
