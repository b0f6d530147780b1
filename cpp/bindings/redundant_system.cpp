#include "standfast/models/redundant_system.hpp"

#include "bindings.hpp"

void standfast::bindings::register_redundant_system(py::module_& module) {
    py::class_<RedundantSystem, Model>(module, "RedundantSystem")
        .def(py::init([](int units, const Law& life, const std::optional<Law>& repair, int required,
                         std::optional<int> active, int crews, const std::optional<Law>& standby_life,
                         double switch_success, double common_cause_rate) {
                 return RedundantSystem(
                     {units, life, repair, required, active, crews, standby_life, switch_success, common_cause_rate});
             }),
             py::arg("units"), py::arg("life"), py::arg("repair"), py::arg("required"), py::arg("active"),
             py::arg("crews"), py::arg("standby_life"), py::arg("switch_success"), py::arg("common_cause_rate"))
        .def("busy_crew_shares", &detail::busy_crew_shares)
        .def("explain", &RedundantSystem::explain);
}
