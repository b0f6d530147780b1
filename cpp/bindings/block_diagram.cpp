#include "standfast/models/block_diagram.hpp"

#include <pybind11/typing.h>

#include "bindings.hpp"
#include "models/analysis.hpp"
#include "models/upkeep_arguments.hpp"
#include "models/upkeep_warnings.hpp"

namespace standfast::bindings {
namespace {

using Optional = std::optional<double>;
using Names = std::vector<std::string>;
using Blocks = py::typing::Dict<py::str, py::typing::Union<Model, Structure>>;

BlockDiagram make_diagram(const Structure& structure, const Blocks& blocks, std::optional<int> crews,
                          std::vector<std::pair<std::string, int>> trades,
                          std::vector<std::pair<std::string, Stock>> stocks) {
    BlockDiagram::Parameters parameters{structure, {}, crews, std::move(trades), std::move(stocks)};
    for (const auto& [name, meaning] : blocks) {
        if (py::isinstance<Model>(meaning)) {
            parameters.blocks.emplace_back(name.cast<std::string>(), meaning.cast<const Model&>());
        } else {
            parameters.blocks.emplace_back(name.cast<std::string>(), meaning.cast<const Structure&>());
        }
    }
    return BlockDiagram(parameters);
}

/// Five numbers for each block in turn; then the method and the warning.
std::tuple<py::array_t<double>, std::string, std::string> importance(const BlockDiagram& diagram,
                                                                     std::optional<double> t) {
    const auto found = released([&] { return diagram.importance(t); });
    std::vector<double> numbers;
    for (const auto& [block, unavailability, birnbaum, criticality, achievement, reduction] : found.rows) {
        numbers.insert(numbers.end(), {unavailability, birnbaum, criticality, achievement, reduction});
    }
    return {to_array(numbers), found.method, found.warning};
}

std::tuple<std::vector<Names>, py::array_t<double>, std::string, std::string> cut_sets(const BlockDiagram& diagram,
                                                                                       std::size_t limit,
                                                                                       std::optional<double> t) {
    const auto found = released([&] { return diagram.cut_sets(limit, t); });
    std::vector<Names> blocks;
    std::vector<double> probabilities;
    for (const CutSet& row : found.rows) {
        blocks.push_back(row.blocks);
        probabilities.push_back(row.probability);
    }
    return {blocks, to_array(probabilities), found.method, found.warning};
}

/// Those of a timeline's rows.
Names block_names(const BlockDiagram& diagram) {
    Names names;
    for (const auto& block : std::get<detail::Diagram>(detail::Analysis::of(diagram).mechanics()).blocks)
        names.push_back(block.name);
    return names;
}

}  // namespace

void register_block_diagram(py::module_& module) {
    py::class_<Structure>(module, "Structure")
        .def(py::init<std::string>(), py::arg("name"))
        .def(py::init([](int k, const std::vector<Structure>& parts) -> Structure { return KOutOfN(k, parts); }),
             py::arg("k"), py::arg("parts"))
        .def(py::init([](const std::vector<std::pair<std::string, std::string>>& arrows) -> Structure {
                 return Network(arrows);
             }),
             py::arg("arrows"));
    module.def("standby", [](int k, const std::vector<Structure>& parts, bool revert) -> Structure {
        return Standby(k, parts, revert);
    });
    module.def("buffer", [](const Structure& part, double holds) -> Structure { return Buffer(part, holds); });
    py::class_<Preventive>(module, "Preventive")
        .def(py::init([](Optional at_age, Optional interval, Optional first, std::optional<Law> duration, bool defer,
                         double cost) {
            Preventive work{at_age, interval, first, std::move(duration), defer, cost};
            (void)detail::checked_work(work);
            return work;
        }));
    py::class_<Stock>(module, "Stock").def(py::init([](int held, const Law& lead_time) {
        (void)detail::checked_stock({held, lead_time});
        return Stock{held, lead_time};
    }));
    py::class_<Unit, Model>(module, "Unit")
        .def(py::init([](const Law& life, const std::optional<Law>& repair, Optional test_interval, Optional first_test,
                         double age, const std::optional<Preventive>& preventive, double start_success, double dormancy,
                         const std::optional<std::string>& spares, const std::optional<std::string>& crew,
                         double repair_cost) {
            return Unit({life, repair, test_interval, first_test, age, preventive, start_success, dormancy, spares,
                         crew, repair_cost});
        }));
    py::class_<FixedProbability, Model>(module, "FixedProbability").def(py::init<double>(), py::arg("failure"));
    py::class_<BlockDiagram, Model>(module, "BlockDiagram")
        .def(py::init(&make_diagram), py::arg("structure"), py::arg("blocks"), py::arg("crews"), py::arg("trades"),
             py::arg("stocks"))
        .def("importance", &importance, py::arg("t"))
        .def("cut_sets", &cut_sets, py::arg("limit"), py::arg("t"))
        .def("block_names", &block_names)
        .def("planning_warnings",
             [](const BlockDiagram& diagram) {
                 return detail::planning_warnings(detail::mechanics_of<detail::Diagram>(diagram));
             })
        .def("explain", [](const BlockDiagram& diagram) { return released([&] { return diagram.explain(); }); });
}

}  // namespace standfast::bindings
