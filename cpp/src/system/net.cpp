#include "system/net.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <stdexcept>

#include "distributions/traits.hpp"
#include "numerics/clocks/mode_classes.hpp"
#include "support/checks.hpp"

namespace standfast::detail {
namespace {

/// About a third of a second, and 400 MB at the very most.
constexpr double most_listing_work = 3e8;

ClockProcess untied_process(const Net& net, const Query& query) { return process_of(net, query, Ties::excluded); }

/// Where clocks can tie, no time may ever pass in a listed marking. A fault there is left for a simulation to meet.
std::shared_ptr<const ModeGraph> list_modes(const Net& net, ModeLister& lister) {
    try {
        return lister.list();
    } catch (const std::invalid_argument&) {
        if (std::ranges::none_of(net.delays, has_atoms)) throw;
        return nullptr;
    }
}

Markings list_markings(const Net& net, const Query& query) {
    const ClockProcess process = untied_process(net, query);
    ModeLister lister(process, false, most_listing_work, max_markings);
    Markings found{
        .graph = list_modes(net, lister), .index = {}, .closed_classes = {}, .is_recurrent = {}, .is_safe = {}};
    if (!found.graph) return found;
    found.index = std::move(lister).index();
    found.closed_classes = closed_classes(*found.graph);
    found.is_recurrent.resize(found.graph->size());
    for (const std::vector<std::size_t>& members : found.closed_classes) {
        for (const std::size_t mode : members) found.is_recurrent[mode] = true;
    }
    for (const std::size_t distance : moves_to_failure(*found.graph)) found.is_safe.push_back(distance == unreachable);
    return found;
}

bool allows_every_move(const Net& net, const Query& query) {
    const ListedProcess listed = listed_net(net, query);
    return listed.graph && listed.allows_every_move();
}

}  // namespace

NetProgram::NetProgram(const NetStructure& structure, const std::string& reward_expression,
                       const std::string& transition)
    : net(structure), expressions(net.places), takers(net.places.size()) {
    const auto for_none = static_cast<Expressions::Index>(net.transitions.size());
    const Expressions::Index one = expressions.add("1", "", for_none);
    for (const NetTransition& own : net.transitions) {
        const std::size_t index = steps.size();
        const auto add = [&](const std::string& text, const std::string& what) {
            return text == "1" ? one
                               : expressions.add(text, "the " + what + " of transition " + quoted_name(own.name),
                                                 static_cast<Expressions::Index>(index));
        };
        const Expressions::Index when = add(own.when, "condition `when`");
        steps.push_back({when, own.is_timed ? add(own.speed, "speed") : add(own.weight, "weight"), {}, {}, no_kind});
        for (const Arc& arc : own.takes) takers[arc.place].push_back(index);
        if (own.is_timed) timed.push_back(index);
        if (own.name == transition) counted = index;
    }
    up = expressions.add(net.up, "up", for_none);
    reward_name = "the expression " + quoted_name(reward_expression);
    reward = expressions.add(reward_expression, "the expression", for_none);

    std::ranges::stable_sort(timed, std::greater(), [this](std::size_t k) { return net.transitions[k].priority; });
    for (std::size_t kind = 0; kind < timed.size(); ++kind) steps[timed[kind]].kind = kind;
    const auto is_followed = [this](std::size_t place) { return !takers[place].empty() || expressions.reads(place); };
    for (std::size_t place = 0; place < net.places.size(); ++place) {
        if (is_followed(place)) followed.push_back(place);
    }
    for (std::size_t index = 0; index < steps.size(); ++index) {
        std::map<std::size_t, double> changes;
        for (const auto [place, tokens] : net.transitions[index].gives) changes[place] = tokens;
        for (const auto [place, tokens] : net.transitions[index].takes) {
            if (changes.contains(place)) steps[index].returned.push_back({place, tokens});
            changes[place] -= tokens;
        }
        for (const auto& [place, tokens] : changes) {
            if (is_followed(place)) steps[index].changes.push_back({place, tokens});
        }
    }
    first_values = expressions.values(net.tokens);
}

std::shared_ptr<const NetProgram> program_of(const Net& net, const Query& query) {
    const NetStructure& structure = *net.structure;
    if (!query.term) return structure.plain.share([&] { return NetProgram(structure, "0", ""); });
    const bool counts = is_event_count(query.measure);
    if (counts &&
        std::ranges::find(structure.transitions, *query.term, &NetTransition::name) == structure.transitions.end())
        throw std::invalid_argument("transition " + quoted_name(*query.term) + " is not among the net's transitions");
    const std::pair key = counts ? std::pair(std::string("0"), *query.term) : std::pair(*query.term, std::string());
    return structure.others.get(key, [&] { return NetProgram(structure, key.first, key.second); });
}

const Markings& markings_of(const Net& net) {
    return program_of(net)->whole.get([&] { return list_markings(net, {}); });
}

ListedProcess listed_net(const Net& net, const Query& query) {
    const std::shared_ptr<const NetProgram> program = program_of(net, query);
    ClockProcess process = untied_process(net, query);
    if (!is_until_failure(query))
        return {std::move(process.kinds), program->whole.get([&] { return list_markings(net, query); }).graph};
    const auto list = [&] {
        ModeLister lister(process, true, most_listing_work, max_markings);
        return list_modes(net, lister);
    };
    std::shared_ptr<const ModeGraph> graph = program->until_failure.get(list);
    return {std::move(process.kinds), std::move(graph)};
}

std::vector<SpeedRange> speed_ranges(const Net& net, const Query& query) {
    const std::shared_ptr<const ModeGraph> graph = listed_net(net, query).graph;
    std::vector ranges(net.delays.size(), graph ? SpeedRange() : SpeedRange{1, 1});
    for (std::size_t mode = 0; graph && mode < graph->size(); ++mode) {
        for (const auto [kind, count, speed] : graph->modes[mode].clocks) {
            if (speed > 0)
                ranges[kind] = {std::min(ranges[kind].slowest, speed), std::max(ranges[kind].fastest, speed)};
        }
    }
    return ranges;
}

std::optional<std::string> most_grown_place(const Net& net, const Query& query, const Mode& mode) {
    const std::vector<std::size_t> places = program_of(net, query)->followed;
    std::vector<double> gains;
    mode.describe(gains);
    for (std::size_t k = 0; k < places.size(); ++k) gains[k] -= net.structure->tokens[places[k]];
    double largest_arc = 0;
    for (const NetTransition& transition : net.structure->transitions) {
        for (const Arc& arc : transition.gives) largest_arc = std::max(largest_arc, arc.tokens);
    }
    const auto most = std::ranges::max_element(gains);
    if (most == gains.end() || *most <= largest_arc) return {};
    return net.structure->places[places[static_cast<std::size_t>(most - gains.begin())]];
}

bool net_starts_up(const Net& net) {
    const ClockProcess process = untied_process(net, {});
    const ModeLister lister(process, true, most_listing_work);
    const auto is_up = [](const ClockMove& start) { return start.target != ModeLister::failure; };
    const auto takes_time = [](const Law& delay) { return delay->cdf(0) == 0; };
    return !lister.is_exhausted() && std::ranges::all_of(lister.starts(), is_up) &&
           std::ranges::all_of(net.delays, takes_time);
}

bool net_never_fails(const Net& net) {
    const std::shared_ptr<const ModeGraph> graph = listed_net(net, {}).graph;
    if (!graph || graph->lost_at_start() > 0) return false;
    const std::vector<std::size_t> distances = moves_to_failure(*graph);
    return std::cmp_equal(std::ranges::count(distances, unreachable), graph->size());
}

bool net_may_last(const Net& net) {
    if (net_never_fails(net)) return true;
    if (!allows_every_move(net, {})) return false;
    return std::ranges::count(moves_to_failure(*listed_net(net, {}).graph), unreachable) > 0;
}

bool net_may_end_down(const Net& net) {
    const Markings& markings = markings_of(net);
    const auto is_down = [&](const std::vector<std::size_t>& members) {
        return members[0] >= markings.graph->up_modes;
    };
    return std::ranges::any_of(markings.closed_classes, is_down) && allows_every_move(net, {Measure::availability});
}

std::optional<bool> net_ends_down(const Net& net) {
    const Markings& markings = markings_of(net);
    if (!markings.graph) return {};
    const std::size_t up_modes = markings.graph->up_modes;
    const bool down = markings.closed_classes[0][0] >= up_modes;
    const auto is_alike = [&](const std::vector<std::size_t>& members) {
        return down ? members.front() >= up_modes : members.back() < up_modes;
    };
    if (!std::ranges::all_of(markings.closed_classes, is_alike)) return {};
    const bool is_always = up_modes == 0 || up_modes == markings.graph->size();
    return is_always || allows_every_move(net, {Measure::availability}) ? std::optional(down) : std::nullopt;
}

double first_expiry(const Net& net) {
    const ClockProcess process = untied_process(net, {});
    const ModeLister lister(process, false, most_listing_work);
    double first = lister.is_exhausted() ? 0 : infinity;
    for (const ListedMode& mode : lister.modes()) {
        for (const auto [kind, count, speed] : mode.clocks) {
            if (speed > 0) first = std::min(first, net.delays[kind]->ppf(0) / speed * (1 - same_instant));
        }
    }
    return first;
}

}  // namespace standfast::detail
