#include "solvers/diagram/importance.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>
#include <stdexcept>
#include <utility>

#include "solvers/diagram/averages.hpp"
#include "support/checks.hpp"
#include "system/cut_sets.hpp"
#include "system/diagram.hpp"
#include "system/upkeep.hpp"

namespace standfast::detail {
namespace {

/// Of all different blocks together: 400 MB.
constexpr std::size_t most_stored_chances = 50'000'000;

[[noreturn]] void refuse_ranking(const std::string& why) {
    throw std::invalid_argument("the blocks cannot be ranked: " + why);
}

/// The chance that each block is down, at the instants that an average is taken over.
class BlockChances {
  public:
    BlockChances(const Composition& given, const Diagram& whole, std::optional<double> time, PartQuestions& questions) {
        if (given.logic->decisions() == nullptr || whole.logic->decisions() == nullptr)
            refuse_ranking(DecisionDiagram::too_large());
        for (const Component* component : Kinds(whole).components) {
            const SingleUnit* unit = unit_in(*component);
            const Measure measure = time ? Measure::unavailability : Measure::steady_unavailability;
            const Reasons obstacles = unit != nullptr ? replacement_obstacles(*unit, measure, false) : Reasons();
            if (!obstacles.empty()) refuse_ranking(obstacles[0]);
        }
        std::vector<Instant> instants{{time.value_or(0)}};
        if (!time) instants = over_period(uncoupled(whole), questions);
        const std::size_t different = std::set(given.blocks.begin(), given.blocks.end()).size();
        std::map<const Diagram*, std::size_t> indices;
        for (std::size_t block = 0; block < given.blocks.size(); ++block) {
            const auto [entry, is_new] = indices.emplace(given.blocks[block].get(), curves_.size());
            curve_of_.push_back(entry->second);
            if (!is_new) continue;
            if (indices.size() * instants.size() > most_stored_chances) {
                refuse_ranking("the period of their proof tests is too long for so many; ask at a time t");
            }
            if (given.blocks[block]->logic->decisions() == nullptr) refuse_ranking(DecisionDiagram::too_large());
            DiagramParts parts(uncoupled(*given.blocks[block]), false);
            for (Part& part : parts.parts) part.name = "block '" + given.names[block] + "'";
            const BudgetShare share(questions.budget(), 1 / static_cast<double>(different - curves_.size()));
            Solution found = DiagramCurves(parts, time.value_or(infinity), questions).chances(instants, true);
            if (std::ranges::max(found.error) == infinity) refuse_ranking(questions.limit());
            curves_.push_back(std::move(found.value));
        }
    }

    [[nodiscard]] std::size_t points() const { return weights_.size(); }
    [[nodiscard]] double weight(std::size_t point) const { return weights_[point]; }
    [[nodiscard]] const std::vector<double>& of(std::size_t block) const { return curves_[curve_of_[block]]; }

  private:
    /// The nodes that resolve the curves of the system and of its units.
    std::vector<Instant> over_period(const Diagram& whole, PartQuestions& questions) {
        if (const Reasons obstacles = long_run_obstacles(whole, Measure::steady_unavailability); !obstacles.empty()) {
            refuse_ranking(obstacles[0]);
        }
        const double period = common_period(whole).value();
        if (period == 0) return {{0}};
        const RunningMean mean =
            long_run_average(DiagramParts(whole, false), Measure::steady_unavailability, questions, true);
        if (questions.has(Status::unreached)) refuse_ranking(questions.limit());
        LobattoSeries shares;
        for (std::size_t n = 0; n < lobatto_order; ++n) {
            LobattoSeries only{};
            only[n] = 1;
            shares[n] = lobatto_expand(only)[0];
        }
        weights_.clear();
        for (const Subinterval& panel : mean.panels) {
            for (const double share : shares) weights_.push_back(share * panel.width() / period);
        }
        return instants_of(mean.panels);
    }

    std::vector<double> weights_{1};
    std::vector<std::vector<double>> curves_;
    std::vector<std::size_t> curve_of_;
};

/// Where the system is never down, no block changes that.
double ratio_of(double part, double whole, double if_neither) {
    return part == 0 && whole == 0 ? if_neither : part / whole;
}

}  // namespace

std::vector<BlockImportance> block_importances(const Composition& given, const Diagram& whole,
                                               std::optional<double> time, PartQuestions& questions) {
    const BlockChances chances(given, whole, time, questions);
    const DecisionDiagram& decisions = *given.logic->decisions();
    const std::size_t count = given.blocks.size();
    struct Means {
        double down = 0;
        double critical = 0;
        double down_and_critical = 0;
        double system_if_down = 0;
        double system_if_up = 0;
    };
    std::vector<Means> means(count);
    double system = 0;
    std::vector<Probabilities> probabilities(count);
    std::vector<double> critical(count);
    std::vector<double> scratch;
    for (std::size_t point = 0; point < chances.points(); ++point) {
        for (std::size_t block = 0; block < count; ++block)
            probabilities[block] = {chances.of(block)[point], 1 - chances.of(block)[point]};
        const double down = decisions.chance(probabilities, true, scratch);
        const double weight = chances.weight(point);
        system += weight * down;
        decisions.critical_chances(probabilities, critical, scratch);
        for (std::size_t block = 0; block < count; ++block) {
            poll_interrupt();
            const Probabilities own = probabilities[block];
            double if_up = down - own.down * critical[block];
            constexpr double cancelled = 1e-3;
            if (if_up < cancelled * down) {
                probabilities[block] = {0, 1};
                if_up = decisions.chance(probabilities, true, scratch);
                probabilities[block] = own;
            }
            means[block].down += weight * own.down;
            means[block].critical += weight * critical[block];
            means[block].down_and_critical += weight * own.down * critical[block];
            means[block].system_if_down += weight * (down + own.up * critical[block]);
            means[block].system_if_up += weight * if_up;
        }
    }
    std::vector<BlockImportance> rows;
    rows.reserve(count);
    for (const Means& mean : means) {
        rows.push_back({given.names[rows.size()], mean.down, mean.critical, ratio_of(mean.down_and_critical, system, 0),
                        ratio_of(mean.system_if_down, system, 1), ratio_of(system, mean.system_if_up, 1)});
    }
    return rows;
}

// The mean of a product over a period is not the product of the means. It is at most the product
// of the greatest values, so sets are drawn in the order of that until none can be among the likeliest.
std::vector<CutSet> likeliest_cut_sets(const Composition& given, const Diagram& whole, std::optional<double> time,
                                       std::size_t limit, PartQuestions& questions) {
    const BlockChances chances(given, whole, time, questions);
    std::vector<double> greatest(given.blocks.size());
    for (std::size_t block = 0; block < greatest.size(); ++block) greatest[block] = std::ranges::max(chances.of(block));
    MinimalCutSets sets(*given.logic->decisions(), greatest);
    std::vector<CutSet> likeliest;
    constexpr double most_work = 2e9;
    for (double work = 0;;) {
        poll_interrupt();
        const std::vector<std::size_t> blocks = sets.next();
        double bound = 1 - 1e-12;  // of sets that tie, those drawn first will do
        for (const std::size_t block : blocks) bound *= greatest[block];
        if (blocks.empty() || (likeliest.size() == limit && bound <= likeliest.back().probability)) return likeliest;
        work += static_cast<double>(blocks.size() * (chances.points() + 100 * blocks.size()));
        if (work > most_work && chances.points() > 1)
            refuse_ranking(
                "too many cut sets are about equally likely over the period of the proof tests; ask at a time t");
        CutSet found;
        for (std::size_t point = 0; point < chances.points(); ++point) {
            double product = chances.weight(point);
            for (const std::size_t block : blocks) product *= chances.of(block)[point];
            found.probability += product;
        }
        for (const std::size_t block : blocks) found.blocks.push_back(given.names[block]);
        const auto position =
            std::ranges::upper_bound(likeliest, found.probability, std::greater(), &CutSet::probability);
        likeliest.insert(position, std::move(found));
        if (likeliest.size() > limit) likeliest.pop_back();
    }
}

}  // namespace standfast::detail
