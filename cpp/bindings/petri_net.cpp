#include "standfast/models/petri_net.hpp"

#include "bindings.hpp"
#include "models/analysis.hpp"
#include "system/net.hpp"

namespace standfast::bindings {
namespace {

using Counts = std::vector<std::pair<std::string, int>>;

Transition make_transition(const Counts& takes, const Counts& gives, const std::optional<Law>& delay,
                           const std::string& when, std::optional<int> servers, const Transition::Number& speed,
                           int priority, const Transition::Number& weight) {
    Transition made{{}, {}, delay, when, servers, speed, priority, weight};
    for (const auto& [place, count] : takes) made.takes.emplace_back(place, count);
    for (const auto& [place, count] : gives) made.gives.emplace_back(place, count);
    return made;
}

}  // namespace

void register_petri_net(py::module_& module) {
    py::class_<Transition>(module, "Transition")
        .def(py::init(&make_transition), py::arg("takes"), py::arg("gives"), py::arg("delay"), py::arg("when"),
             py::arg("servers"), py::arg("speed"), py::arg("priority"), py::arg("weight"));
    py::class_<PetriNet, Model>(module, "PetriNet")
        .def(py::init([](const Counts& places, const std::vector<std::pair<std::string, Transition>>& transitions,
                         const std::string& up) { return PetriNet({places, transitions, up}); }),
             py::arg("places"), py::arg("transitions"), py::arg("up"))
        .def_readonly_static("max_tokens", &PetriNet::max_tokens)
        .def("may_end_down",
             [](const PetriNet& net) {
                 return released([&] { return net_may_end_down(detail::mechanics_of<detail::Net>(net)); });
             })
        .def("explain", [](const PetriNet& net) { return released([&] { return net.explain(); }); });
}

}  // namespace standfast::bindings
