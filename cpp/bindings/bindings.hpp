// What the binding files share: arrays in and out, and running C++ without the GIL.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <chrono>
#include <tuple>
#include <vector>

#include "standfast/estimate.hpp"
#include "standfast/numerics/interrupt.hpp"

namespace standfast::bindings {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <class T>
std::vector<T> to_vector(const Array<T>& array) {
    return {array.data(), array.data() + array.size()};
}

template <class T>
py::array_t<T> to_array(const std::vector<T>& values) {
    return py::array_t<T>(static_cast<py::ssize_t>(values.size()), values.data());
}

/// Rows of value, error, low and high; then the columns, the method and the warning.
using Packed = std::tuple<py::array_t<double>, std::size_t, std::string, std::string>;
Packed pack(const Estimates& estimates);
Packed pack(const Estimate& estimate);

/// Runs `work` with the GIL released. Every 50 ms it looks for Ctrl-C, which then surfaces as KeyboardInterrupt.
template <class Work>
auto released(Work work) {
    using Clock = std::chrono::steady_clock;
    const py::gil_scoped_release release;
    const InterruptScope scope([due = Clock::now() + std::chrono::milliseconds(50)]() mutable {
        if (Clock::now() < due) return;
        const py::gil_scoped_acquire acquire;
        if (PyErr_CheckSignals() != 0) throw py::error_already_set();
        due = Clock::now() + std::chrono::milliseconds(50);
    });
    return work();
}

void register_laws(py::module_& module);
void register_laplace(py::module_& module);
void register_fredholm(py::module_& module);
void register_renewal(py::module_& module);
void register_model(py::module_& module);
void register_general_parallel(py::module_& module);
void register_common_cause(py::module_& module);
void register_parallel_with_standby(py::module_& module);
void register_priority_standby(py::module_& module);
void register_cold_standby_pool(py::module_& module);
void register_redundant_system(py::module_& module);

}  // namespace standfast::bindings
