// The rules of a pool: each unit that fails makes way for the next, and the pool is up while any runs.
#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "support/by_kind.hpp"
#include "system/process/clock_process.hpp"

namespace standfast::detail {
namespace {

struct PoolRules {
    std::size_t first_kind;
    std::size_t kinds;                 ///< units of one distribution are of one kind
    std::vector<std::size_t> of_unit;  ///< counted from the first
    std::size_t active;
};

class PoolMode final : public CopiedMode<PoolMode> {
  public:
    explicit PoolMode(const PoolRules* rules) : rules_(rules) {}

    void start(Clocks& clocks) override {
        running_.assign(rules_->kinds, 0);
        failed = state = 0;
        down = false;
        for (std::size_t unit = 0; unit < rules_->active; ++unit) call(unit, clocks);
    }

    void expire(std::size_t kind, Clocks& clocks) override {
        --running_[kind - rules_->first_kind];
        call(rules_->active + static_cast<std::size_t>(failed++), clocks);
        down = failed == std::ssize(rules_->of_unit);
    }

    void describe(std::vector<double>& numbers) const override {
        numbers.push_back(failed);
        numbers.insert(numbers.end(), running_.begin(), running_.end());
    }

  private:
    void call(std::size_t unit, Clocks& clocks) {
        if (unit >= rules_->of_unit.size()) return;
        const std::size_t own = rules_->of_unit[unit];
        clocks.run(rules_->first_kind + own, ++running_[own]);
    }

    const PoolRules* rules_;
    std::vector<std::size_t> running_;
};

/// Two lives with a joint distribution are drawn together, and make one clock.
class JointPairMode final : public CopiedMode<JointPairMode> {
  public:
    JointPairMode(const Pool* pool, std::size_t kind) : pool_(pool), kind_(kind) {}

    void start(Clocks& clocks) override {
        using Lives = std::pair<double, double>;
        const auto downton = [&](const Downton& law) {
            const double stages = 1 + std::floor(clocks.erlang(1) / -std::log(law.r()));
            return Lives{clocks.erlang(stages) / law.alpha(), clocks.erlang(stages) / law.beta()};
        };
        const auto marshall_olkin = [&](const MarshallOlkin& law) {
            const double common = clocks.erlang(1) / law.common_rate();
            return Lives{std::min(common, clocks.erlang(1) / law.rate1()),
                         std::min(common, clocks.erlang(1) / law.rate2())};
        };
        const auto [first, second] =
            by_kind(pool_->lives, [](const std::vector<Law>&) { return Lives(); }, downton, marshall_olkin);
        down = false;
        clocks.start_for(kind_, pool_->active > 1 ? std::max(first, second) : first + second);
    }

    void expire(std::size_t /*kind*/, Clocks& /*clocks*/) override { down = true; }
    void describe(std::vector<double>& numbers) const override { numbers.push_back(down ? 1 : 0); }

  private:
    const Pool* pool_;
    std::size_t kind_;
};

}  // namespace

AnyMode add_pool(ClockProcess& process, const Pool& pool) {
    // Every field is named, so that a new one stops the build until the rules handle it.
    const auto& [any_lives, active] = pool;
    const std::span<const Law> lives = independent_lives(pool);
    if (lives.empty())
        return AnyMode(std::make_unique<JointPairMode>(process.keep(pool), process.add({ClockRole::life})));
    PoolRules rules{process.kinds.size(), 0, {}, static_cast<std::size_t>(active)};
    std::map<const Distribution*, std::size_t> kinds;
    for (const Law& life : lives) {
        const auto [entry, is_new] = kinds.emplace(&*life, kinds.size());
        if (is_new) process.add({ClockRole::life, life});
        rules.of_unit.push_back(entry->second);
    }
    process.mode_size += rules.kinds = kinds.size();
    return AnyMode(std::make_unique<PoolMode>(process.keep(std::move(rules))));
}

}  // namespace standfast::detail
