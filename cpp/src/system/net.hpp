// A Petri net without the distributions of its delays: its arcs and expressions, and what is known of its markings.
#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "support/cache.hpp"
#include "support/checks.hpp"
#include "system/expressions.hpp"
#include "system/process/mode_lister.hpp"

namespace standfast::detail {

inline constexpr std::size_t max_markings = 200'000;
inline constexpr double max_net_clocks = 4e6;  ///< of all its transitions together
inline constexpr std::size_t max_instant_firings = 3'000'000;

struct Arc {
    std::size_t place;
    double tokens;
};

struct NetTransition {
    std::string name;
    std::vector<Arc> takes;  ///< no place is in either twice
    std::vector<Arc> gives;
    bool is_timed;
    std::string when;  ///< this and the next two are expressions
    std::string speed;
    std::string weight;
    double servers;  ///< may be infinite
    int priority;
};

/// The tangible markings (those in which time passes), their reachability graph and its closed classes.
struct Markings {
    std::shared_ptr<const ModeGraph> graph;  ///< null if there are too many, and then the rest is empty
    ModeIndex index;
    std::vector<std::vector<std::size_t>> closed_classes;
    std::vector<bool> is_recurrent;  ///< of each: whether it is in a closed class
    std::vector<bool> is_safe;       ///< and whether no down marking can follow
};

struct NetStructure;

/// A net compiled for one query. Tokens in a place that nothing takes from and no expression reads are not tracked, so
/// a place that is only a counter does not make the state space infinite.
struct NetProgram {
    struct Step {
        Expressions::Index when;
        Expressions::Index speed;   ///< or for an instant transition, its weight
        std::vector<Arc> returned;  ///< the tokens that it takes from places to which it also gives
        std::vector<Arc> changes;
        std::size_t kind;  ///< among the timed ones, which go by priority
    };

    NetProgram(const NetStructure& structure, const std::string& reward_expression, const std::string& transition);

    const NetStructure& net;
    Expressions expressions;
    std::vector<Step> steps;                       ///< by transition
    std::vector<std::vector<std::size_t>> takers;  ///< by place
    std::vector<std::size_t> timed;                ///< the transition of each kind
    std::vector<std::size_t> followed;             ///< places
    std::vector<double> first_values;
    Expressions::Index up;
    Expressions::Index reward;
    std::string reward_name;
    std::size_t counted = no_kind;  ///< the transition whose firings are counted
    Once<Markings> whole;
    Once<std::shared_ptr<const ModeGraph>> until_failure;
};

struct NetStructure {
    std::vector<std::string> places;
    std::vector<double> tokens;
    std::vector<NetTransition> transitions;
    std::string up;
    Once<NetProgram> plain = {};
    Cache<std::pair<std::string, std::string>, NetProgram> others{2};
};

/// For the query's `term`. It checks every expression, and is valid while the net is.
std::shared_ptr<const NetProgram> program_of(const Net& net, const Query& query = {});

/// Through outages. Listing them raises any error that the rules meet in a marking.
const Markings& markings_of(const Net& net);
/// For the query's horizon and term, and without ties.
ListedProcess listed_net(const Net& net, const Query& query);

/// The least and the greatest positive speed of a delay's clocks. The first is infinite if they never run.
struct SpeedRange {
    double slowest = infinity;
    double fastest = 0;
};
/// Of each delay, in the markings of `listed_net`; 1 if those are too many to tell.
std::vector<SpeedRange> speed_ranges(const Net& net, const Query& query);

/// The name of the place that has gained the most tokens in a mode of the net's process for this query; none
/// if no place has gained more than one arc can bring.
std::optional<std::string> most_grown_place(const Net& net, const Query& query, const Mode& mode);

/// Whether it is sure to be up at time 0.
bool net_starts_up(const Net& net);
/// Whether the net is known never to be down; and whether it is known to stay up for ever on some sample paths.
bool net_never_fails(const Net& net);
bool net_may_last(const Net& net);
/// Whether it is known to end permanently down on some sample paths.
bool net_may_end_down(const Net& net);
/// True if it is known to end permanently down on all sample paths, and false if permanently up.
std::optional<bool> net_ends_down(const Net& net);
/// A time before which none of its first clocks can expire.
double first_expiry(const Net& net);

}  // namespace standfast::detail
