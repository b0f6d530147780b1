// Pools of exponential lives, independent or joint. Their transforms are exact and free of subtraction, so equal or
// widely different rates do no harm, as they would to partial fractions.
//
// The joint distributions are those of Marshall and Olkin 1967, "A multivariate exponential distribution", and of
// Downton 1970, "Bivariate exponential distributions in reliability theory".
#include <algorithm>
#include <cmath>
#include <map>

#include "distributions/traits.hpp"
#include "numerics/markov/markov_chain.hpp"
#include "solvers/transform_solver.hpp"
#include "solvers/unrepaired/unit_sequence.hpp"
#include "support/by_kind.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

constexpr std::size_t max_states = 300'000;

/// The lifetime of a chain that starts in state 0 and only moves to later states, until its exit.
class AcyclicLifetime : public Equations {
  public:
    /// `depth` is the number of moves on a path, each of which rounds.
    AcyclicLifetime(MarkovChain chain, std::size_t depth) : chain_(std::move(chain)), depth_(depth) {}

    void transform(const Query& query, Complex s, std::span<Complex> values) const override {
        std::vector<Complex> entries(chain_.size());
        entries[0] = 1;
        Complex sum = 0;
        for (std::size_t state = 0; state < chain_.size(); ++state) {
            const Complex stay = entries[state] / (s + chain_.totals()[state]);
            sum += query.measure == Measure::reliability ? stay : stay * chain_.exits()[state];
            chain_.push(state, stay, entries);
        }
        values[0] = sum;
    }

    [[nodiscard]] double precision() const override {
        return epsilon * (16 + static_cast<double>(depth_) / 2 + std::sqrt(static_cast<double>(chain_.size())));
    }
    [[nodiscard]] double cost() const override { return 0.1 + 0.01 * static_cast<double>(chain_.moves()); }

  private:
    MarkovChain chain_;
    std::size_t depth_;
};

/// The rates of the running units, ascending, each with the number of units that have it.
using Running = std::vector<std::pair<double, int>>;

void change(Running& running, double rate, int by) {
    auto entry = std::ranges::lower_bound(running, rate, {}, &Running::value_type::first);
    if (entry == running.end() || entry->first != rate) entry = running.insert(entry, {rate, 0});
    entry->second += by;
    if (entry->second == 0) running.erase(entry);
}

/// A state is the number of failures and the set of running rates. There is no chain past the limit on states.
std::shared_ptr<const Equations> pool_chain(const UnitSequence& sequence) {
    Running first;
    for (std::size_t unit = 0; unit < sequence.active; ++unit)
        change(first, *exponential_rate(sequence.lives[unit]), 1);
    MarkovChain chain;
    std::vector<Running> level{first};
    std::size_t stored = 0;
    for (std::size_t spare = sequence.active; !level.empty(); ++spare) {
        const auto spare_rate = spare < sequence.lives.size() ? exponential_rate(sequence.lives[spare]) : std::nullopt;
        const std::size_t next_start = chain.size() + level.size();
        std::map<Running, std::size_t> numbers;
        std::vector<Running> next_level;
        for (const Running& running : level) {
            poll_interrupt();
            double exit_rate = 0;
            for (const auto& [rate, count] : running) {
                Running next = running;
                change(next, rate, -1);
                if (spare_rate) change(next, *spare_rate, 1);
                if (next.empty()) {
                    exit_rate = rate;
                    continue;
                }
                const auto [entry, added] = numbers.try_emplace(next, next_start + numbers.size());
                chain.add_move(entry->second, rate * count);
                if (!added) continue;
                stored += next.size();
                if (entry->second > max_states || stored > 12 * max_states) return nullptr;
                next_level.push_back(std::move(next));
            }
            chain.end_state(exit_rate);
        }
        level = std::move(next_level);
    }
    return std::make_shared<const AcyclicLifetime>(std::move(chain), sequence.lives.size());
}

/// The first shock comes at the total rate. If the lives follow each other, the time until then counts for both.
std::shared_ptr<const Equations> shock_chain(const MarshallOlkin& lives, bool together) {
    const double speed = together ? 1 : 0.5;
    MarkovChain chain;
    chain.add_move(1, speed * lives.rate2());
    chain.add_move(2, speed * lives.rate1());
    chain.end_state(speed * lives.common_rate());
    chain.end_state(lives.rate1() + lives.common_rate());
    chain.end_state(lives.rate2() + lives.common_rate());
    return std::make_shared<const AcyclicLifetime>(std::move(chain), 2);
}

/// Downton's lives are sums of the same geometric number of exponential stages, at the rates α and β.
class DowntonPair : public Equations {
  public:
    DowntonPair(const Downton& lives, bool together)
        : scale_(std::max(lives.alpha(), lives.beta())),
          alpha_(lives.alpha() / scale_),
          beta_(lives.beta() / scale_),
          r_(lives.r()),
          together_(together) {}

    void transform(const Query& query, Complex s, std::span<Complex> values) const override {
        const Transforms found = together_ ? longer(s / scale_) : sum(s / scale_);
        values[0] = query.measure == Measure::reliability ? found.survival / scale_ : found.density;
    }

    [[nodiscard]] double precision() const override { return 16 * epsilon / std::sqrt(1 - r_); }

  private:
    struct Transforms {
        Complex density;
        Complex survival;
    };

    [[nodiscard]] Transforms sum(Complex s) const {
        const double last = (1 - r_) * alpha_ * beta_;
        const Complex denominator = s * (s + alpha_ + beta_) + last;
        return {last / denominator, (s + alpha_ + beta_) / denominator};
    }

    /// While both run, the lead of one in completed stages is a random walk. It stops with probability 1 - r whenever
    /// the leader completes a stage, and then the other has to catch up. The walk's transform from a lead d is that of
    /// the other's remaining life, plus a multiple of z^d, with z the transform of losing one stage of the lead.
    [[nodiscard]] Transforms longer(Complex s) const {
        const Complex total = s + alpha_ + beta_;
        const double gap = alpha_ - beta_;
        const Complex root =
            std::sqrt((gap * gap + 4 * alpha_ * beta_ * (1 - r_) + s * (s + 2 * (alpha_ + beta_))) / (total * total));
        Transforms result{0, 1.0 / total};
        for (const auto& [leader, other] : {std::pair(alpha_, beta_), std::pair(beta_, alpha_)}) {
            const Complex leads = leader / total;
            const Complex stage = other / (other + s);
            const Complex life = 1.0 / (s + other * (1 - r_));  // the transform of the other's survival function
            const Complex z = 2 * other / (total * (1.0 + root));
            const Complex behind = r_ * life * (stage - z);
            result.density += leads * (1 - r_) * (stage + other * behind);
            result.survival += leads * (1.0 / (other + s) + behind);
        }
        return {result.density / root, result.survival / root};
    }

    double scale_;
    double alpha_;
    double beta_;
    double r_;
    bool together_;
};

/// None if the chain would be too large.
std::shared_ptr<const Equations> pool_equations(const Pool& pool) {
    const bool together = pool.active > 1;
    return by_kind(
        pool.lives, [&](const std::vector<Law>&) { return pool_chain(sequence_of(pool)); },
        [&](const MarshallOlkin& lives) { return shock_chain(lives, together); },
        [&](const Downton& lives) -> std::shared_ptr<const Equations> {
            return std::make_shared<const DowntonPair>(lives, together);
        });
}

class ExponentialSolver : public TransformSolver {
  public:
    explicit ExponentialSolver(const Pool& pool) : equations_(pool_equations(pool)) {}

    [[nodiscard]] Solution solve(const Query& query, double rtol) const override {
        Solution solution = TransformSolver::solve(query, rtol);
        if (!equations_) solution.limit = "the chain has more than " + std::to_string(max_states) + " states";
        return solution;
    }

  private:
    [[nodiscard]] std::shared_ptr<const Equations> equations(const Query& /*query*/, int /*digits*/) const override {
        return equations_;
    }
    [[nodiscard]] bool exact() const override { return true; }

    std::shared_ptr<const Equations> equations_;
};

template <class Joint>
Reasons joint_law_limits(const Mechanics& system, const Query& /*query*/) {
    return std::holds_alternative<Joint>(std::get<Pool>(system).lives) ? Reasons()
                                                                       : Reasons{"it needs another joint distribution"};
}

Declaration pool_declaration(std::string_view name, std::string_view scope, Feature lives,
                             Reasons (*limits)(const Mechanics&, const Query&) = nullptr) {
    return {.name = name,
            .scope = scope,
            .measures = lifetime_measures,
            .needs = {lives},
            .allows = {Feature::spares, Feature::active_redundancy},
            .limits = limits,
            .make = made_from<Pool, ExponentialSolver>};
}

}  // namespace

Declaration exponential_pool() {
    return pool_declaration("markov_chain", "a pool of exponential lives", Feature::different_lives);
}

Declaration marshall_olkin_pair() {
    return pool_declaration("markov_chain", "two Marshall-Olkin lives", Feature::joint_lives,
                            joint_law_limits<MarshallOlkin>);
}

Declaration downton_pair() {
    return pool_declaration("transform", "two Downton lives", Feature::joint_lives, joint_law_limits<Downton>);
}

}  // namespace standfast::detail
