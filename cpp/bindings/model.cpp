// Every measure of every model passes through one call, as a Query.
#include "bindings.hpp"
#include "models/analysis.hpp"

void standfast::bindings::register_model(py::module_& module) {
    using detail::Measure;
    using detail::Query;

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
        .def(
            py::init([](Measure measure, const std::optional<Array<double>>& t, const std::optional<Array<double>>& lag,
                        Event first, Event second, std::vector<double> rewards, Until until) {
                const auto times = [](const auto& array) { return array ? to_vector(*array) : std::vector<double>(); };
                return Query{measure, times(t), times(lag), first, second, std::move(rewards), until};
            }),
            py::arg("measure"), py::arg("t"), py::arg("lag"), py::arg("first"), py::arg("second"), py::arg("rewards"),
            py::arg("until"));

    py::class_<MonteCarlo>(module, "MonteCarlo")
        .def(py::init<std::optional<std::uint64_t>, std::uint64_t, std::optional<unsigned>>(), py::arg("runs"),
             py::arg("seed"), py::arg("threads"));

    py::class_<Model>(module, "Model")
        .def(
            "evaluate",
            [](const Model& model, const Query& query, const std::variant<std::string, MonteCarlo>& method,
               std::optional<double> rtol) {
                return pack(released([&] { return detail::ask(model, query, {method, rtol, query.until}); }));
            },
            py::arg("query"), py::arg("method"), py::arg("rtol"))
        .def(
            "sample_lifetimes",
            [](const Model& model, std::size_t runs, std::uint64_t seed, Until until) {
                return to_array(released([&] { return model.sample_lifetimes(runs, seed, until); }));
            },
            py::arg("runs"), py::arg("seed"), py::arg("until"));
}
