#include "simulation/runner.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <stdexcept>
#include <thread>

#include "support/parallel.hpp"

namespace standfast::detail {

// Both the number of batches and their size grow with the work: many threads need many batches, and lanes idle at the
// end of each.
std::vector<Batch> split_runs(std::uint64_t runs, std::size_t sums, Seed seed) {
    const auto wanted = static_cast<std::uint64_t>(std::sqrt(static_cast<double>(runs)) / 24);
    const std::uint64_t affordable = std::max<std::uint64_t>(runs / sums, 2);
    const std::uint64_t count = std::clamp<std::uint64_t>(std::min(wanted + wanted % 2, affordable), 1, 1024);
    std::vector<Batch> batches;
    batches.reserve(count);
    for (std::uint64_t k = 0; k < count; ++k) batches.push_back({seed[k], runs / count + (k < runs % count ? 1 : 0)});
    return batches;
}

Runner::Runner(const MonteCarlo& settings, const Workers* workers)
    : settings_(settings), workers_(workers), threads_(settings.threads ? *settings.threads : default_threads()) {}

void Runner::run(const Plan& plan, const Experiment& experiment, const std::vector<Batch>& batches, Tally& total) {
    const auto take = [&](const Tally& tally) {
        if (tally.sums.size() != total.sums.size())
            throw std::runtime_error("a worker runs another version of standfast");
        total.runs += tally.runs;
        total.events += tally.events;
        for (std::size_t k = 0; k < total.sums.size(); ++k) total.sums[k] += tally.sums[k];
        done_ += static_cast<std::uint64_t>(tally.runs);
    };
    if (workers_ == nullptr) return run_here(experiment, batches, take);
    workers_->run(plan, batches, [&](const Tally& tally) {
        take(tally);
        report(done_);
    });
}

void Runner::report(std::uint64_t done) const {
    if (settings_.progress) settings_.progress(done, planned_);
}

void Runner::run_here(const Experiment& experiment, const std::vector<Batch>& batches,
                      const std::function<void(const Tally&)>& take) {
    std::mutex mutex;
    std::map<std::size_t, Tally> early;
    std::size_t next = 0;
    parallel_for(batches.size(), threads_, [&, caller = std::this_thread::get_id()](std::size_t index) {
        Tally tally = experiment.tally(batches[index]);
        std::unique_lock lock(mutex);
        early.emplace(index, std::move(tally));
        for (; !early.empty() && early.begin()->first == next; ++next) take(early.extract(early.begin()).mapped());
        const std::uint64_t done = done_;
        lock.unlock();
        if (std::this_thread::get_id() == caller) report(done);
    });
    report(done_);
}

}  // namespace standfast::detail
