#include "simulation/engines/group_walk.hpp"

#include <algorithm>
#include <vector>

#include "simulation/engines/histories.hpp"
#include "simulation/ticks.hpp"
#include "system/plant_rules.hpp"

namespace standfast::detail {
namespace {

/// Times, of which the earliest is at hand.
class Clocks {
  public:
    [[nodiscard]] std::size_t size() const { return heap_.size(); }
    [[nodiscard]] double first() const { return heap_.empty() ? infinity : heap_.front(); }
    void clear() { heap_.clear(); }

    void add(double time) {
        heap_.push_back(time);
        std::ranges::push_heap(heap_, std::greater());
    }
    void remove_first() {
        std::ranges::pop_heap(heap_, std::greater());
        heap_.pop_back();
    }
    void remove_any(double uniform) {
        const auto removed = heap_.begin() + static_cast<std::ptrdiff_t>(any_index(size(), uniform));
        *removed = -infinity;
        std::push_heap(heap_.begin(), removed + 1, std::greater());
        remove_first();
    }

  private:
    std::vector<double> heap_;
};

class PlantWalk : public GroupWalk {
  public:
    PlantWalk(const Plant& plant, const Sampler& life, const Sampler& repair, const Sampler& standby_life,
              double tie_factor, Seed seed)
        : plant_(plant),
          tie_factor_(tie_factor),
          lives_(life, seed[0]),
          repairs_(repair, seed[1]),
          standby_lives_(standby_life, seed[2]),
          uniform_(Sampler(), seed[3]) {}

    Status start() override {
        for (Clocks* clocks : {&running_, &repairing_, &standbys_}) clocks->clear();
        now_ = 0;
        failed_ = plant_.initially_failed;
        shock_ = next_shock();
        return fill_roles();
    }

    Status step() override {
        now_ = next_time();
        const double latest = now_ * tie_factor_;
        if (repairing_.first() <= latest) {
            repairing_.remove_first();
            --failed_;
        } else if (running_.first() <= latest) {
            running_.remove_first();
            fail(1);
        } else if (standbys_.first() <= latest) {
            standbys_.remove_first();
            ++failed_;
        } else {
            fail(running_.size());
            running_.clear();
            shock_ = has_failed_for_good(plant_, failed_) ? infinity : next_shock();
        }
        return fill_roles();
    }

  private:
    [[nodiscard]] double next_time() const {
        return std::min({repairing_.first(), running_.first(), standbys_.first(), shock_});
    }
    double next_shock() {
        return plant_.common_cause_rate > 0 ? now_ - std::log(uniform_.next()) / plant_.common_cause_rate : infinity;
    }

    void fail(std::size_t victims) {
        if (plant_.switch_success < 1) {
            victims +=
                pick(false_starts(victims, Roles(plant_, failed_).standby, plant_.switch_success), uniform_.next());
        }
        failed_ += static_cast<int>(victims);
    }

    Status fill_roles() {
        const Roles roles(plant_, failed_);
        while (running_.size() < roles.running) running_.add(now_ + lives_.next());
        while (repairing_.size() < roles.repairing) repairing_.add(now_ + repairs_.next());
        while (standbys_.size() > roles.standby) standbys_.remove_any(uniform_.next());
        while (plant_.standby_life && standbys_.size() < roles.standby) standbys_.add(now_ + standby_lives_.next());
        return {failed_ >= fatal_failures(plant_), next_time(), repairing_.first() <= next_time() * tie_factor_,
                failed_};
    }

    const Plant& plant_;
    double tie_factor_;  ///< clocks up to this multiple of the earliest expire at the same instant
    Variates lives_;
    Variates repairs_;
    Variates standby_lives_;
    Variates uniform_;
    Clocks running_;
    Clocks repairing_;
    Clocks standbys_;  ///< none for cold standbys
    double shock_ = infinity;
    double now_ = 0;
    int failed_ = 0;
};

/// A pool has one event, and its engine draws the times of that a block at a time.
class PoolWalk : public GroupWalk {
  public:
    PoolWalk(const Histories& histories, Seed seed) : histories_(histories), seed_(seed) {}

    Status start() override {
        if (lifetimes_.empty()) {
            histories_.lifetimes({seed_[blocks_++], block_size}, infinity, [this](std::span<const double> found) {
                lifetimes_.insert(lifetimes_.end(), found.begin(), found.end());
            });
        }
        const double lifetime = lifetimes_.back();
        lifetimes_.pop_back();
        return {false, lifetime};
    }

    Status step() override { return {true, infinity}; }

  private:
    const Histories& histories_;
    Seed seed_;
    std::uint64_t blocks_ = 0;
    std::vector<double> lifetimes_;
};

}  // namespace

GroupWalks plant_walks(const Plant& plant) {
    return [plant, life = Sampler(plant.life), repair = Sampler::if_any(plant.repair),
            standby_life = Sampler::if_any(plant.standby_life), tie_factor = 1 + tie_tolerance(plant)](Seed seed) {
        return std::make_unique<PlantWalk>(plant, life, repair, standby_life, tie_factor, seed);
    };
}

GroupWalks pool_walks(const Pool& pool) {
    return [histories = std::shared_ptr(pool_histories(pool))](Seed seed) {
        return std::make_unique<PoolWalk>(*histories, seed);
    };
}

}  // namespace standfast::detail
