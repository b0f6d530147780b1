#include "bindings.hpp"

void standfast::bindings::register_common_cause(py::module_&) {}
