#include "standfast/models/block_diagram.hpp"

#include <pybind11/typing.h>

#include "bindings.hpp"
#include "models/analysis.hpp"
#include "models/ranking.hpp"
#include "models/safety_shares.hpp"
#include "models/structures.hpp"
#include "models/upkeep_arguments.hpp"
#include "system/output/capacity_levels.hpp"

namespace standfast::bindings {
namespace {

using Optional = std::optional<double>;
using Names = std::vector<std::string>;
using Blocks = py::typing::Dict<py::str, py::typing::Union<Model, Structure>>;

BlockDiagram make_diagram(const Structure& structure, const Blocks& blocks, std::optional<int> crews,
                          std::vector<std::pair<std::string, int>> trades,
                          std::vector<std::pair<std::string, Stock>> stocks,
                          std::vector<std::pair<std::string, double>> capacities, double demand) {
    BlockDiagram::Parameters parameters{
        structure, {}, crews, std::move(trades), std::move(stocks), std::move(capacities), demand};
    for (const auto& [name, meaning] : blocks) {
        if (py::isinstance<Model>(meaning)) {
            parameters.blocks.emplace_back(name.cast<std::string>(), meaning.cast<const Model&>());
        } else {
            parameters.blocks.emplace_back(name.cast<std::string>(), meaning.cast<const Structure&>());
        }
    }
    return BlockDiagram(parameters);
}

/// The names of the rows, and six numbers for each in turn; then the error of a criticality, and the warning. Without a
/// `solver` name it simulates.
std::tuple<Names, py::array_t<double>, double, std::string> importance(
    const BlockDiagram& diagram, Optional t, Optional over, bool structures, bool by_production,
    const std::optional<std::string>& solver, Optional rtol, std::optional<std::uint64_t> runs, std::uint64_t seed,
    std::optional<unsigned> threads, std::optional<detail::Budget*> budget) {
    ImportanceOptions asked{over,
                            structures,
                            by_production ? RankedBy::production : RankedBy::unavailability,
                            {MonteCarlo{runs, seed, threads}, rtol}};
    if (solver) asked.options.method = *solver;
    const auto found =
        released([&] { return rank_blocks(detail::Composition::of(diagram), t, asked, budget.value_or(nullptr)); });
    Names names;
    std::vector<double> numbers;
    for (const auto& [block, unavailability, birnbaum, criticality, achievement, reduction, fussell_vesely] :
         found.rows) {
        names.push_back(block);
        numbers.insert(numbers.end(), {unavailability, birnbaum, criticality, achievement, reduction, fussell_vesely});
    }
    return {names, to_array(numbers), found.criticality_error, found.warning};
}

/// For each class of failure: its name, whether it is common to all channels, its rate, whether it is repaired, and its
/// test interval.
std::vector<std::tuple<std::string, bool, double, bool, Optional>> safety_shares(
    int channels, int required, double undetected_rate, double test_interval, const Law& repair, double detected_rate,
    double beta, double beta_detected, double test_coverage, Optional overhaul_interval, Optional partial_interval,
    double partial_coverage) {
    std::vector<std::tuple<std::string, bool, double, bool, Optional>> shares;
    for (const auto& [name, is_common, rate, is_repaired, interval] :
         detail::safety_shares({channels, required, undetected_rate, test_interval, repair, detected_rate, beta,
                                beta_detected, test_coverage, overhaul_interval, partial_interval, partial_coverage}))
        shares.emplace_back(name, is_common, rate, is_repaired, interval);
    return shares;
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

/// The block names that label a timeline's rows.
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
        .def(py::init([](const std::vector<std::pair<std::string, std::string>>& arrows) -> Structure {
                 return Network(arrows);
             }),
             py::arg("arrows"));
    module.def("series", [](const std::vector<Structure>& parts) -> Structure { return Series(parts); });
    module.def("parallel", [](const std::vector<Structure>& parts) -> Structure { return Parallel(parts); });
    module.def("k_out_of_n", [](int k, const std::vector<Structure>& parts) -> Structure { return KOutOfN(k, parts); });
    module.def("safety_shares", &safety_shares);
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
             py::arg("stocks"), py::arg("capacities"), py::arg("demand"))
        .def("importance", &importance)
        .def("cut_sets", &cut_sets, py::arg("limit"), py::arg("t"))
        .def("block_names", &block_names)
        .def("capacity_levels",
             [](const BlockDiagram& diagram) {
                 return to_array(released([&] { return capacity_levels(detail::Composition::of(diagram).whole); }));
             })
        .def("warnings", [](const BlockDiagram& diagram) { return warnings_about(detail::Composition::of(diagram)); })
        .def("explain", [](const BlockDiagram& diagram) { return released([&] { return diagram.explain(); }); });
}

}  // namespace standfast::bindings
