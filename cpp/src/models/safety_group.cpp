#include <stdexcept>
#include <utility>

#include "distributions/traits.hpp"
#include "models/safety_shares.hpp"
#include "support/checks.hpp"

namespace standfast {
namespace detail {
namespace {

constexpr int most_channels = 1000;

BlockDiagram::Parameters safety_diagram(const SafetyGroup::Parameters& given) {
    BlockDiagram::Parameters diagram{"", {}};
    std::vector<std::pair<SafetyShare, Unit>> units;
    for (const SafetyShare& share : safety_shares(given)) {
        units.emplace_back(
            share, Unit({exponential_life(share.rate), share.is_repaired ? std::optional(given.repair) : std::nullopt,
                         share.test_interval}));
    }
    const auto add_series = [&](const std::string& name, bool is_common, std::vector<Structure>& to) {
        std::vector<Structure> parts;
        for (const auto& [share, unit] : units) {
            if (share.is_common == is_common)
                parts.emplace_back(diagram.blocks.emplace_back(name + ", " + share.name, unit).first);
        }
        if (!parts.empty()) to.emplace_back(diagram.blocks.emplace_back(name, Series(parts)).first);
    };
    std::vector<Structure> channels;
    for (int k = 1; k <= given.channels; ++k) add_series("channel " + std::to_string(k), false, channels);
    std::vector<Structure> all;
    if (!channels.empty()) all.push_back(KOutOfN(given.required, channels));
    add_series("common cause", true, all);
    diagram.structure = all.size() == 1 ? all[0] : Series(all);
    return diagram;
}

}  // namespace

std::vector<SafetyShare> safety_shares(const SafetyGroup::Parameters& given) {
    between("channels", given.channels, 1, most_channels);
    if (given.required < 1 || given.required > given.channels)
        reject("required",
               "from 1 to channels (" + std::to_string(given.channels) + "; 1oo2 is channels=2, required=1)",
               given.required);
    const double undetected = non_negative("undetected_rate", given.undetected_rate);
    const double detected = non_negative("detected_rate", given.detected_rate);
    if (undetected + detected == 0) throw std::invalid_argument("undetected_rate or detected_rate must be above 0");
    positive("test_interval", given.test_interval);
    duration_law("repair", given.repair);
    probability("beta", given.beta);
    probability("beta_detected", given.beta_detected);
    const double proof = probability("test_coverage", given.test_coverage);
    const double partial = probability("partial_coverage", given.partial_coverage);
    if (partial > proof)
        reject("partial_coverage", "at most test_coverage (" + text(proof) + "), which includes it", partial);
    if (partial > 0 && !given.partial_interval)
        throw std::invalid_argument("partial_coverage needs a partial_interval");
    if (given.partial_interval) positive("partial_interval", *given.partial_interval);
    if (given.overhaul_interval) positive("overhaul_interval", *given.overhaul_interval);

    std::vector<SafetyShare> shares;
    const auto add = [&](const std::string& name, double rate, double beta, bool is_repaired,
                         std::optional<double> interval) {
        if (rate * (1 - beta) > 0) shares.push_back({name, false, rate * (1 - beta), is_repaired, interval});
        if (rate * beta > 0) shares.push_back({name, true, rate * beta, is_repaired, interval});
    };
    add("detected", detected, given.beta_detected, true, {});
    add("partial test", undetected * partial, given.beta, true, given.partial_interval);
    add("proof test", undetected * (proof - partial), given.beta, true, given.test_interval);
    add(given.overhaul_interval ? "overhaul" : "never found", undetected * (1 - proof), given.beta,
        given.overhaul_interval.has_value(), given.overhaul_interval);
    return shares;
}

}  // namespace detail

SafetyGroup::SafetyGroup(const Parameters& parameters) : BlockDiagram(detail::safety_diagram(parameters)) {}

}  // namespace standfast
