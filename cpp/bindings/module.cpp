#include <algorithm>
#include <cfenv>

#include "bindings.hpp"
#include "numerics/solution.hpp"
#include "standfast/version.hpp"

namespace standfast::bindings {
namespace {

/// Clears the floating-point status flags that were raised during its life.
class FloatFlagsKept {
  public:
    FloatFlagsKept() = default;
    ~FloatFlagsKept() {
        if (const int raised = std::fetestexcept(reported) & ~before_; raised != 0) std::feclearexcept(raised);
    }
    FloatFlagsKept(const FloatFlagsKept&) = delete;
    FloatFlagsKept& operator=(const FloatFlagsKept&) = delete;

  private:
    /// Nearly every operation is inexact, and NumPy ignores that flag.
    static constexpr int reported = FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW | FE_UNDERFLOW;
    int before_ = std::fetestexcept(reported);
};

/// The core relies on IEEE arithmetic, as in log(0) = -inf, and so raises flags in the normal course of its work. NumPy
/// reads them after a loop over a Python function, as in np.vectorize, and would warn of a division by zero.
///
/// pybind11 has no call guard for a whole module, but Python enters every binding through its one dispatcher.
class GuardedDispatch : py::cpp_function {
  public:
    /// Makes the functions of a module, and those of its classes, leave the flags as they found them.
    static void install(const py::handle& scope) {
        const decltype(&dispatcher) guarded = &dispatch;
        for (const py::handle name : py::list(scope.attr("__dict__"))) {
            const py::object member = py::getattr(scope, name, py::none());
            PyObject* function = member.ptr();
            if (PyInstanceMethod_Check(function)) function = PyInstanceMethod_GET_FUNCTION(function);
            if (PyCFunction_Check(function)) {
                PyCFunction& entry = reinterpret_cast<PyCFunctionObject*>(function)->m_ml->ml_meth;
                if (entry == as_entry(&dispatcher)) entry = as_entry(guarded);
            } else if (PyModule_Check(scope.ptr()) && PyType_Check(function)) {
                install(member);
            }
        }
    }

  private:
    /// The dispatcher's arguments differ between versions of pybind11.
    template <class... Arguments>
    static PyObject* dispatch(Arguments... arguments) {
        const FloatFlagsKept flags;
        return dispatcher(arguments...);
    }

    static PyCFunction as_entry(decltype(&dispatcher) function) {
        return reinterpret_cast<PyCFunction>(reinterpret_cast<void (*)()>(function));
    }
};

}  // namespace

Packed pack(const Estimates& estimates) {
    py::array_t<double> rows({py::ssize_t{4}, static_cast<py::ssize_t>(estimates.size())});
    double* next = rows.mutable_data();
    for (const auto* row : {&estimates.value, &estimates.error, &estimates.low, &estimates.high}) {
        next = std::ranges::copy(*row, next).out;
    }
    return {rows, estimates.columns, estimates.method, estimates.warning};
}

Packed pack(const Estimate& estimate) {
    return pack(Estimates{
        {estimate.value}, {estimate.error}, {estimate.low}, {estimate.high}, 1, estimate.method, estimate.warning});
}

}  // namespace standfast::bindings

PYBIND11_MODULE(_core, module) {
    using namespace standfast::bindings;
    module.attr("__version__") = standfast::version;
    module.def("rounded", &standfast::detail::rounded, py::arg("value"), py::arg("error"));
    register_gil(module);
    register_laws(module);
    register_laplace(module);
    register_fredholm(module);
    register_renewal(module);
    register_model(module);
    register_general_parallel(module);
    register_common_cause(module);
    register_parallel_with_standby(module);
    register_priority_standby(module);
    register_cold_standby_pool(module);
    register_redundant_system(module);
    register_block_diagram(module);
    register_petri_net(module);
    GuardedDispatch::install(module);  // after every binding
}
