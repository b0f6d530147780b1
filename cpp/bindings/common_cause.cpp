#include "bindings.hpp"
#include "standfast/models/common_cause_parallel.hpp"

void standfast::bindings::register_common_cause(py::module_& module) {
    using enum CommonCauseParallel::Start;
    py::class_<CommonCauseParallel, Model>(module, "CommonCauseParallel")
        .def(py::init([](double failure_rate, double common_cause_rate, const Law& repair, bool starts_one_down) {
                 return CommonCauseParallel(
                     {failure_rate, common_cause_rate, repair, starts_one_down ? one_down : all_up});
             }),
             py::arg("failure_rate"), py::arg("common_cause_rate"), py::arg("repair"), py::arg("starts_one_down"));
}
