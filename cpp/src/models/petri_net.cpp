#include "standfast/models/petri_net.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <stdexcept>

#include "distributions/traits.hpp"
#include "models/analysis.hpp"
#include "models/explanation.hpp"
#include "solvers/plant_measures.hpp"
#include "support/by_kind.hpp"
#include "system/net.hpp"

namespace standfast {
namespace detail {
namespace {

constexpr long long max_arcs = 1'000'000;

class NetReader {
  public:
    explicit NetReader(const PetriNet::Parameters& given) {
        between("the number of places", std::ssize(given.places), 1, PetriNet::max_places);
        between("the number of transitions", std::ssize(given.transitions), 1, PetriNet::max_transitions);
        for (const auto& [name, tokens] : given.places) {
            check_name("place", name, places_.emplace(name, places_.size()).second);
            structure_->places.push_back(name);
            structure_->tokens.push_back(static_cast<double>(
                between("the tokens in place " + quoted_name(name), tokens, 0, PetriNet::max_tokens)));
        }
        std::set<std::string> names;
        for (const auto& [name, transition] : given.transitions) {
            check_name("transition", name, names.insert(name).second);
            add(name, transition);
        }
        structure_->up = given.up;
        net_.structure = structure_;
        for (const std::size_t timed : program_of(net_)->timed) {
            const auto& [name, transition] = given.transitions[timed];
            net_.delays.push_back(duration_law("the delay of transition " + quoted_name(name), *transition.delay));
        }
    }

    Net net() && { return std::move(net_); }

  private:
    static void check_name(const std::string& what, const std::string& name, bool is_new) {
        if (name.empty()) throw std::invalid_argument("the name of a " + what + " must not be empty");
        if (!is_new) throw std::invalid_argument("the " + what + " " + quoted_name(name) + " is defined twice");
    }

    std::vector<Arc> arcs(const std::vector<Transition::Tokens>& given, const std::string& what) {
        between("the number of arcs", arcs_ += std::ssize(given), 0, max_arcs);
        std::map<std::size_t, long long> counts;
        for (const auto& [name, count] : given) {
            const auto place = places_.find(name);
            if (place == places_.end())
                throw std::invalid_argument(what + " " + quoted_name(name) + ", which is not among the places");
            const std::string tokens = "the number of tokens that " + what + " " + quoted_name(name);
            between(tokens, counts[place->second] += between(tokens, count, 0, PetriNet::max_tokens), 0,
                    PetriNet::max_tokens);
        }
        std::vector<Arc> found;
        for (const auto& [place, count] : counts) {
            if (count > 0) found.push_back({place, static_cast<double>(count)});
        }
        return found;
    }

    void add(const std::string& name, const Transition& given) {
        const std::string transition = "transition " + quoted_name(name);
        const auto expression = [&](const std::string& what, const Transition::Number& number) {
            return by_kind(
                number, [&](double value) { return text(non_negative("the " + what + " of " + transition, value)); },
                [](const std::string& own) { return own; });
        };
        if (given.servers && *given.servers < 1) reject("the servers of " + transition, "at least 1", *given.servers);
        structure_->transitions.push_back(
            {name, arcs(given.takes, transition + " takes from"), arcs(given.gives, transition + " gives to"),
             given.delay.has_value(), given.when == "True" ? "1" : given.when, expression("speed", given.speed),
             expression("weight", given.weight), given.servers ? *given.servers : infinity, given.priority});
    }

    std::shared_ptr<NetStructure> structure_ = std::make_shared<NetStructure>();
    std::map<std::string, std::size_t> places_;
    long long arcs_ = 0;
    Net net_;
};

}  // namespace
}  // namespace detail

using detail::Measure;

PetriNet::PetriNet(const Parameters& parameters)
    : RepairableModel(std::make_shared<const detail::Analysis>(detail::NetReader(parameters).net())) {}

Estimate PetriNet::steady_mean(const std::string& expression, const Options& options) const {
    return detail::ask(*this, {.measure = Measure::steady_reward, .term = expression}, options)[0];
}

Estimates PetriNet::transient_mean(const std::string& expression, const Times& t, const Options& options) const {
    return detail::ask(*this, {.measure = Measure::reward, .t = t, .term = expression}, options);
}

Estimate PetriNet::steady_firing_rate(const std::string& transition, const Options& options) const {
    return detail::ask(*this, {.measure = Measure::steady_event_rate, .term = transition}, options)[0];
}

Estimates PetriNet::expected_firings(const std::string& transition, const Times& t, const Options& options) const {
    return detail::ask(*this, {.measure = Measure::count_mean, .t = t, .term = transition}, options);
}

std::string PetriNet::explain() const {
    const auto& net = detail::mechanics_of<detail::Net>(*this);
    const std::shared_ptr<const detail::ModeGraph> whole = markings_of(net).graph;
    const std::shared_ptr<const detail::ModeGraph> working = listed_net(net, {}).graph;
    std::string text =
        whole ? "The net has " + std::to_string(whole->size()) + (whole->size() == 1 ? " marking" : " markings") +
                    " in which time passes, and is up in " + std::to_string(whole->up_modes) + ".\n"
              : "The net is unbounded, or has too many markings to list: over " + std::to_string(detail::max_markings) +
                    ", or fewer in a net with many places and transitions.\n";
    if (!whole && working) text += "Of those, " + std::to_string(working->size()) + " come before its first failure.\n";
    std::vector<detail::NamedQuery> questions = detail::questions_about(detail::diagram_measures);
    questions.insert(questions.end(), {{"transient_mean", {Measure::reward}},
                                       {"expected_firings", {Measure::count_mean}},
                                       {"steady_mean", {Measure::steady_reward}},
                                       {"steady_firing_rate", {Measure::steady_event_rate}}});
    return text + explanation(detail::Analysis::of(*this).solvers(), questions);
}

}  // namespace standfast
