#include "solvers/registry.hpp"

#include <algorithm>

#include "solvers/law_error.hpp"
#include "solvers/plant_measures.hpp"
#include "solvers/reliable_life.hpp"
#include "system/degenerate.hpp"

namespace standfast::detail {

// Each is defined beside its solver.
Declaration extreme_plant();
Declaration final_state();
Declaration common_cause_transform();
Declaration common_cause_renewal();
Declaration common_cause_chain();
Declaration standby_mixture();
Declaration standby_nystrom();
Declaration pair_atoms();
Declaration pair_nystrom();
Declaration pair_lattice();
Declaration all_active();
Declaration exponential_pool();
Declaration marshall_olkin_pair();
Declaration downton_pair();
Declaration enumeration();
Declaration renewal_counts();
Declaration gap_chain();
Declaration failure_lattice();
Declaration two_active_states();
Declaration phase_chain();
Declaration independent_units();
Declaration embedded_chain();
Declaration cold_pair_lattice();
Declaration cold_pair();
Declaration before_repairs();
Declaration reduced_phases();
Declaration priority_transform();
Declaration diagram_of_parts();
Declaration diagram_conditioning();
Declaration diagram_chain();
Declaration diagram_output();
Declaration net_chain();
Declaration net_phases();

namespace {

/// An entry applies to systems that have all the features `with` and none of `without`. A solver listed twice is tried
/// at its first entry that applies.
struct Entry {
    Declaration (*declare)();
    Features with = {};
    Features without = {};
    Declaration declaration = declare();
};

/// Best first: closed forms, then the published systems, whose solvers know most about them, then the general methods.
/// Breakpoints of a distribution are kinks and jumps of the curves, where a method in the time domain beats an
/// inversion.
const std::vector<Entry>& registry() {
    static const std::vector<Entry> entries{
        {extreme_plant},
        {final_state},
        {common_cause_renewal, {Feature::kinked_repair}},
        {common_cause_transform},
        {common_cause_renewal},
        {common_cause_chain},
        {standby_mixture},
        {pair_atoms},
        {pair_lattice, {Feature::kinked_life}},
        {pair_nystrom, {Feature::ageing_life}},
        {all_active},
        {exponential_pool},
        {marshall_olkin_pair},
        {downton_pair},
        {phase_chain, {}, {Feature::ageing_life, Feature::many_phase_repair}},
        {enumeration},
        {renewal_counts},
        {failure_lattice, {Feature::kinked_life}},
        {gap_chain},
        {failure_lattice},
        {two_active_states},
        {standby_nystrom},
        {embedded_chain, {Feature::many_phase_repair}},
        {phase_chain},
        {independent_units},
        {embedded_chain},
        {cold_pair_lattice},
        {cold_pair},
        {pair_nystrom},
        {pair_lattice},
        {before_repairs},
        {reduced_phases},
        {priority_transform},
        {diagram_of_parts},
        {diagram_conditioning},
        {diagram_chain},
        {diagram_output},
        {net_chain},
        {net_phases},
    };
    return entries;
}

/// Whether entry `index` is the first of its solver's entries that applies to a system with these `features`.
bool takes_turn(std::size_t index, Features features) {
    const auto is_met = [&](const Entry& entry) {
        return entry.declare == registry()[index].declare && (entry.with - features).empty() &&
               (entry.without & features).empty();
    };
    return std::ranges::find_if(registry(), is_met) == registry().begin() + static_cast<std::ptrdiff_t>(index);
}

/// The question that a solver has to be able to answer.
Query basis_of(const Query& query) {
    return query.measure == Measure::reliable_life ? query.about(Measure::reliability) : query;
}

Reasons limits_of(const Declaration& solver, const Mechanics& system, const Query& query) {
    return solver.limits != nullptr ? solver.limits(system, query) : Reasons();
}

bool applies(const Declaration& solver, const Mechanics& system, const Description& description, const Query& query) {
    return solver.measures.has(query.measure) && matches(description, solver.needs, solver.allows, solver.layout) &&
           limits_of(solver, system, query).empty();
}

/// A simpler form may have features that the user's system has not, as fewer crews. Those are not given as reasons.
Reasons true_mismatches(const Declaration& solver, const Description& form, const Description& own) {
    const Reasons of_own = mismatches(own, solver.needs, solver.allows, solver.layout);
    Reasons of_both = mismatches(form, solver.needs, solver.allows, solver.layout);
    if (of_both.empty()) return {};
    std::erase_if(of_both,
                  [&](const std::string& reason) { return std::ranges::find(of_own, reason) == of_own.end(); });
    return of_both.empty() ? of_own : of_both;
}

/// No solver is asked for an infinite moment, or for a long run that is spent in one state.
std::optional<Solution> degenerate_answer(const Mechanics& system, const Query& query) {
    if (const std::optional<double> value = infinite_lifetime(system, query)) return Solution::scalar(*value, 0);
    const Plant* plant = plant_of(system);
    if (plant == nullptr || !long_run_measures.has(query.measure)) return {};
    const bool is_always_whole = plant->repair && (*plant->repair)->sf(0) == 0 && never_fails(system);
    const std::optional<int> state = is_always_whole ? 0 : long_run_state(*plant);
    return state ? std::optional(in_one_state(*plant, query, *state)) : std::nullopt;
}

Solution solve_with(const Solver& solver, const Mechanics& system, const Query& query, double rtol, bool for_search) {
    std::optional<Solution> known = degenerate_answer(system, query);
    Solution solution = known ? std::move(*known) : solver.solve(query, rtol);
    for (double& floor : solution.floor) floor = floor > 0 ? std::max(floor, query.reference_row.size) : query.floor();
    query.raise_floors(solution.floor);
    // The search for `reliable_life` needs the errors of tabulated distributions now. Other measures get them once the
    // best solver is known, as no solver can reduce them.
    if (for_search) add_law_errors(system, query, solution);
    return solution;
}

}  // namespace

const std::vector<Solvers::Form>& Solvers::forms(const Query& query) const {
    Horizon horizon = traits(query.measure).horizon;
    // Where the forms are the same, one solver keeps what it has found for both.
    if (horizon == Horizon::steady && !is_simpler_in_long_run(system_)) horizon = Horizon::transient;
    return forms_.at(static_cast<std::size_t>(horizon)).get([&] {
        std::vector<Form> found;
        for (const Mechanics& form : equivalent_forms(system_, horizon)) {
            found.push_back({form, describe(form), std::vector<Once<SharedSolver>>(registry().size())});
        }
        return found;
    });
}

std::vector<Verdict> Solvers::verdicts(const Query& query) const {
    const Query basis = basis_of(query);
    const std::vector<Form>& all = forms(query);
    const Description own = describe(system_);
    std::vector<Verdict> found;
    for (std::size_t index = 0; index < registry().size(); ++index) {
        if (!takes_turn(index, all[0].description.features)) continue;
        const Declaration& solver = registry()[index].declaration;
        const auto differs = [&](Feature kind) { return solver.needs.has(kind) != own.features.has(kind); };
        if (differs(Feature::diagram) || differs(Feature::net)) continue;
        Reasons& reasons =
            found.emplace_back(Verdict{std::string(solver.name), std::string(solver.scope), solver.partial, {}})
                .reasons;
        const auto fits = [&](const Form& form) { return applies(solver, form.system, form.description, basis); };
        if (std::ranges::any_of(all, fits)) continue;
        reasons = true_mismatches(solver, all[0].description, own);
        if (!solver.measures.has(basis.measure)) reasons.push_back(no_formula);
        if (reasons.empty()) reasons = limits_of(solver, all[0].system, basis);
    }
    return found;
}

std::string_view Solvers::attempt(const Query& query, std::string_view method, Attempts& attempts) const {
    const Query basis = basis_of(query);
    const std::vector<Form>& all = forms(query);
    std::string_view first;
    for (std::size_t index = 0; index < registry().size() && (first.empty() || !attempts.finished()); ++index) {
        const Declaration& declared = registry()[index].declaration;
        if (method != "auto" && method != declared.name) continue;
        if (!takes_turn(index, all[0].description.features)) continue;
        // A method requested by name solves the system as given, if it can. Under "auto", a long-run measure tries the
        // equivalent forms from the last, which is the simplest.
        const bool takes_last = method == "auto" && is_long_run(query);
        const Form* form = nullptr;
        for (std::size_t k = 0; k < all.size() && form == nullptr; ++k) {
            const Form& one = all[takes_last ? all.size() - 1 - k : k];
            if (applies(declared, one.system, one.description, basis)) form = &one;
        }
        if (form == nullptr) continue;
        if (first.empty()) first = declared.name;
        const auto by_solver = [&](std::span<const std::size_t> rows) {
            const Solver& solver = *form->solvers[index].get([&] { return declared.make(form->system); });
            const auto solve = [&](const Query& asked, double rtol) {
                return solve_with(solver, form->system, asked, rtol, query.measure == Measure::reliable_life);
            };
            if (query.measure != Measure::reliable_life) return solve(rows_of(query, rows), attempts.rtol());
            const bool has_mean = applies(declared, form->system, form->description, query.about(Measure::mttf));
            return solve_reliable_life(solve, has_mean, rows_of(query, rows), attempts.rtol());
        };
        // The solvers that cost most come last, so none can help a row that an earlier one could not afford.
        // Nor is a row that has enough digits tried again once half of the budget is gone.
        const Budget& budget = query.budget();
        const bool is_late = budget.left() < budget.spent;
        attempts.attempt(declared.name, by_solver, [&](std::size_t row) {
            if (is_late && attempts.relative_error(row) <= budget.relaxed(attempts.rtol())) return false;
            return attempts.status(row) == Status::at_limit || attempts.status(row) == Status::unreached;
        });
    }
    return first;
}

Solution Solvers::solve(const Query& query, double rtol) const {
    Attempts attempts(query.rows(), columns_of(query, system_), rtol);
    attempt(query, "auto", attempts);
    return attempts.best();
}

Query rows_of(const Query& query, std::span<const std::size_t> rows) {
    Query part = query;
    if (!query.t.empty()) part.t = selected(query.t, rows);
    // The one lag of a `recovery_rate` serves all its rows.
    if (traits(query.measure).times == 2) part.lag = selected(query.lag, rows);
    if (!query.limits.empty()) part.limits = selected(query.limits, rows);
    return part;
}

std::size_t columns_of(const Query& query, const Mechanics& system) {
    if (traits(query.measure).per_level()) return query.rewards.size();
    return traits(query.measure).per_state() ? state_count(system) : 1;
}

}  // namespace standfast::detail
