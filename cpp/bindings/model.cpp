// Every measure of every model passes through one call, as a Query. The simulator's private entries are here too.
#include <chrono>

#include "bindings.hpp"
#include "models/analysis.hpp"
#include "models/upkeep_arguments.hpp"
#include "simulation/engines/timeline.hpp"
#include "simulation/shared_runs.hpp"
#include "simulation/workers.hpp"

namespace standfast::bindings {
namespace {

using detail::Analysis;
using detail::Measure;
using detail::Query;

/// Calls `send(measure, term, times, lags, limits, approach, tuning, [(seed, runs), ...], take)`, which calls
/// `take(runs, events, sums)` for each.
class PythonWorkers : public detail::Workers {
  public:
    explicit PythonWorkers(const py::object& send) : send_(send) {}

    void run(const detail::Plan& plan, const std::vector<detail::Batch>& batches,
             const std::function<void(const detail::Tally&)>& take) const override {
        const GilHeld held;
        py::list jobs;
        for (const auto& batch : batches) jobs.append(py::make_tuple(batch.seed.key(), batch.runs));
        call(send_, detail::traits(plan.query.measure).name, plan.query.term, to_array(plan.query.t),
             to_array(plan.query.lag), to_array(plan.query.limits), static_cast<int>(plan.approach),
             to_array(plan.findings()), jobs,
             py::cpp_function([&](double runs, double events, const Array<double>& sums) {
                 take({runs, events, to_vector(sums)});
             }));
    }

  private:
    const py::object& send_;
};

/// Without a `solver` name it simulates. The other settings also serve if "auto" has to.
Packed evaluate(const Model& model, Query query, const std::optional<std::string>& solver, std::optional<double> rtol,
                std::optional<std::uint64_t> runs, std::uint64_t seed, std::optional<unsigned> threads,
                const py::object& progress, const py::object& send, std::optional<detail::Budget*> budget,
                std::optional<detail::SharedRuns*> shared) {
    using Clock = std::chrono::steady_clock;
    const PythonWorkers workers(send);
    Clock::time_point due;
    const auto report = [&](std::uint64_t done, std::uint64_t planned) {
        if (done < planned && Clock::now() < due) return;  // taking the GIL may mean waiting for it
        const GilHeld held;
        call(progress, done, planned);
        due = Clock::now() + std::chrono::milliseconds(50);
    };
    const MonteCarlo settings{runs, seed, threads, report};
    Options options{settings, rtol, query.until};
    if (solver) options.method = *solver;
    const detail::SimulationSetup setup{settings, send.is_none() ? nullptr : &workers, shared.value_or(nullptr)};
    query.shared_budget = budget.value_or(nullptr);
    return pack(released([&] { return Analysis::of(model).evaluate(query, options, setup); }));
}

std::tuple<double, double, py::array_t<double>> run_batch(const Model& model, const Query& query, int approach,
                                                          const Array<double>& tuning, std::uint64_t seed,
                                                          std::uint64_t runs) {
    const auto plan = detail::Plan::from_findings(query, static_cast<detail::Approach>(approach), to_vector(tuning));
    const auto tally = released(
        [&] { return detail::run_batch(Analysis::of(model).asked_system(query), plan, {detail::Seed(seed), runs}); });
    return {tally.runs, tally.events, to_array(tally.sums)};
}

/// Rows of unit, activity, start and end; and rows of the start and end of each outage.
std::pair<py::array_t<double>, py::array_t<double>> timeline(const Model& model, double horizon, std::uint64_t seed) {
    detail::check_answerable(Analysis::of(model).mechanics(), Measure::availability);
    const auto history = released([&] { return detail::timeline(Analysis::of(model).mechanics(), horizon, seed); });
    std::vector<double> spans;
    std::vector<double> outages;
    for (const auto& [unit, activity, start, end] : history.spans) {
        spans.insert(spans.end(), {static_cast<double>(unit), static_cast<double>(activity), start, end});
    }
    for (const auto& [start, end] : history.outages) outages.insert(outages.end(), {start, end});
    return {py::array_t<double>({std::ssize(history.spans), py::ssize_t{4}}, spans.data()),
            py::array_t<double>({std::ssize(history.outages), py::ssize_t{2}}, outages.data())};
}

/// The columns of Periods.
std::vector<py::array_t<double>> sample_periods(const Model& model, double t, double duration, std::size_t runs,
                                                std::uint64_t seed) {
    const auto [downtime, failures, longest_outage, production, cost] =
        released([&] { return Analysis::of(model).sample_periods(t, duration, runs, seed); });
    return {to_array(downtime), to_array(failures), to_array(longest_outage), to_array(production), to_array(cost)};
}

/// The simulator's speed limit, for the benchmarks: draws the variates, and averages one from each block.
double draw_variates(const Law& law, std::size_t count) {
    const detail::Sampler sampler(law);
    detail::Generator generator = detail::Seed(0).generator();
    alignas(64) std::array<double, detail::block_size> block{};
    const std::size_t blocks = count / block.size() + 1;
    double sum = 0;
    for (std::size_t k = 0; k < blocks; ++k) {
        sampler.draw(generator, block.data());
        sum += block[k % block.size()];
    }
    return sum / static_cast<double>(blocks);
}

void register_query(py::module_& module) {
    py::enum_<Measure> measures(module, "Measure");
    for (const auto& measure : detail::all_measures())
        measures.value(std::string(measure.name).c_str(), measure.measure);
    py::enum_<Event>(module, "Event")
        .value("all_up", Event::all_up)
        .value("one_down", Event::one_down)
        .value("system_failure", Event::system_failure)
        .value("common_cause_failure", Event::common_cause_failure)
        .value("sequential_failure", Event::sequential_failure);
    py::enum_<Until>(module, "Until")
        .value("both_failed", Until::both_failed)
        .value("first_outage", Until::first_outage);

    py::class_<Query>(module, "Query")
        .def(py::init([](Measure measure, const std::optional<Array<double>>& t,
                         const std::optional<Array<double>>& lag, Event first, Event second,
                         std::vector<double> rewards, Until until, std::optional<std::string> term,
                         const std::optional<Array<double>>& limits, std::optional<double> longer_than) {
                 const auto times = [](const auto& array) { return array ? to_vector(*array) : std::vector<double>(); };
                 return Query{measure, times(t),        times(lag),    first,      second, std::move(rewards),
                              until,   std::move(term), times(limits), longer_than};
             }),
             py::arg("measure"), py::arg("t"), py::arg("lag"), py::arg("first"), py::arg("second"), py::arg("rewards"),
             py::arg("until"), py::arg("term"), py::arg("limits"), py::arg("longer_than"));
}

}  // namespace

void register_model(py::module_& module) {
    register_query(module);
    py::class_<detail::Budget>(module, "Budget")
        .def(py::init<double, double, double, bool>(), py::arg("work"), py::arg("simulation_rtol"),
             py::arg("leniency") = 1.0, py::arg("may_give_up") = false)
        .def_readonly("spent", &detail::Budget::spent)
        .def_readonly("ran_out", &detail::Budget::ran_out);
    py::class_<detail::SharedRuns>(module, "SharedRuns")
        .def(py::init([](const Array<double>& times) { return detail::SharedRuns(to_vector(times)); }),
             py::arg("times"));
    py::class_<Model>(module, "Model")
        .def("evaluate", &evaluate, py::arg("query"), py::arg("solver"), py::arg("rtol"), py::arg("runs"),
             py::arg("seed"), py::arg("threads"), py::arg("progress"), py::arg("send"), py::arg("budget"),
             py::arg("shared"))
        .def("run_batch", &run_batch, py::arg("query"), py::arg("approach"), py::arg("tuning"), py::arg("seed"),
             py::arg("runs"))
        .def("sample_periods", &sample_periods, py::arg("t"), py::arg("duration"), py::arg("runs"), py::arg("seed"))
        .def("timeline", &timeline, py::arg("horizon"), py::arg("seed"))
        .def(
            "sample_lifetimes",
            [](const Model& model, std::size_t runs, std::uint64_t seed, Until until) {
                return to_array(released([&] { return model.sample_lifetimes(runs, seed, until); }));
            },
            py::arg("runs"), py::arg("seed"), py::arg("until"));
    module.def("draw_variates", &draw_variates, py::arg("law"), py::arg("count"));
    module.def("instruction_set", [] { return detail::best_vector_loops().name; });
}

}  // namespace standfast::bindings
