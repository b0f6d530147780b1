// Python functions of arrays, for C++ that runs without the GIL.
#pragma once

#include <pybind11/complex.h>
#include <pybind11/typing.h>

#include <span>
#include <vector>

#include "bindings.hpp"

namespace standfast::bindings {

template <class T>
using Vectorised = py::typing::Callable<py::array_t<T>(py::ellipsis)>;

/// `function` must outlive the result, which takes one span of doubles per argument.
template <class T>
auto without_gil(const Vectorised<T>& function) {
    return [&function](std::span<const double> first, auto... rest) {
        const py::gil_scoped_acquire acquire;
        const auto array = [](std::span<const double> points) {
            return py::array_t<double>(std::ssize(points), points.data());
        };
        std::vector<T> values = to_vector(Array<T>(function(array(first), array(rest)...)));
        if (values.size() != first.size()) throw py::value_error("one value per point is needed");
        return values;
    };
}

}  // namespace standfast::bindings
