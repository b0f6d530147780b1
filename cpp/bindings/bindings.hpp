// What the binding files share: arrays in and out, and running C++ without the GIL.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <span>
#include <tuple>
#include <vector>

#include "gil.hpp"
#include "standfast/estimate.hpp"

namespace standfast::bindings {

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <class T>
std::vector<T> to_vector(const Array<T>& array) {
    return {array.data(), array.data() + array.size()};
}

/// It makes the copy itself, because NumPy would give up the GIL for a long one.
template <class T>
py::array_t<T> to_array(std::span<const T> values) {
    py::array_t<T> array(static_cast<py::ssize_t>(values.size()));
    std::ranges::copy(values, array.mutable_data());
    return array;
}

template <class T>
py::array_t<T> to_array(const std::vector<T>& values) {
    return to_array(std::span<const T>(values));
}

/// Calls a Python function that returns one value for each of the given number of points. The GIL must be held.
template <class T, class... Arguments>
std::vector<T> call_on_points(const py::handle& function, std::size_t points, const Arguments&... arguments) {
    const py::object found = call(function, to_array(arguments)...);
    std::vector<T> values = to_vector(or_park([&] { return Array<T>(found); }));
    if (values.size() != points) throw py::value_error("one value per point is needed");
    return values;
}

/// Rows of value, error, low and high; then the columns, the method and the warning.
using Packed = std::tuple<py::array_t<double>, std::size_t, std::string, std::string>;
Packed pack(const Estimates& estimates);
Packed pack(const Estimate& estimate);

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
void register_block_diagram(py::module_& module);
void register_petri_net(py::module_& module);

}  // namespace standfast::bindings
