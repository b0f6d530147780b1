// Makes the runs of an experiment, in batches, on threads or workers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

#include "simulation/plan.hpp"
#include "simulation/workers.hpp"
#include "standfast/simulation/monte_carlo.hpp"

namespace standfast::detail {

/// The batches depend only on the arguments, so the result does not depend on the number of threads or workers.
std::vector<Batch> split_runs(std::uint64_t runs, std::size_t sums, Seed seed);

/// Adds up the tallies in a fixed order, and reports progress.
class Runner {
  public:
    Runner(const MonteCarlo& settings, const Workers* workers);

    void expect(std::uint64_t runs) { planned_ += runs; }
    void run(const Plan& plan, const Experiment& experiment, const std::vector<Batch>& batches, Tally& total);

  private:
    void report(std::uint64_t done) const;
    void run_here(const Experiment& experiment, const std::vector<Batch>& batches,
                  const std::function<void(const Tally&)>& take);

    const MonteCarlo& settings_;
    const Workers* workers_;
    unsigned threads_;
    std::uint64_t planned_ = 0;
    std::uint64_t done_ = 0;
};

}  // namespace standfast::detail
