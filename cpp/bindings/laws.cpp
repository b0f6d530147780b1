#include <pybind11/complex.h>

#include <cmath>

#include "bindings.hpp"
#include "callables.hpp"
#include "distributions/tabulated.hpp"
#include "distributions/traits.hpp"
#include "standfast/distributions/families.hpp"
#include "standfast/distributions/joint.hpp"
#include "support/checks.hpp"
#include "support/parallel.hpp"

namespace standfast::bindings {
namespace {

using Complex = std::complex<double>;
using Optional = std::optional<double>;

double checked(const char* name, double x) {
    if (std::isnan(x)) detail::reject(name, "a number", x);
    return x;
}

Complex checked(const char* /*name*/, Complex s) {
    return {detail::non_negative("the real part of s", s.real()), detail::finite("the imaginary part of s", s.imag())};
}

template <class T>
auto pointwise(T (Distribution::*function)(T) const, const char* name = "x") {
    return [function, name](const Law& law, const Array<T>& points) {
        std::vector<T> values = to_vector(points);
        return to_array(released([&] {
            for (std::size_t i = 0; i < values.size(); ++i) {
                if (i % 16 == 15) detail::poll_interrupt();
                values[i] = (*law.*function)(checked(name, values[i]));
            }
            return std::move(values);
        }));
    };
}

void register_law(py::module_& module) {
    py::class_<Law>(module, "Law")
        .def("pdf", pointwise(&Distribution::pdf), py::arg("x"))
        .def("cdf", pointwise(&Distribution::cdf), py::arg("x"))
        .def("sf", pointwise(&Distribution::sf), py::arg("x"))
        .def("hazard", pointwise(&Distribution::hazard), py::arg("x"))
        .def("ppf", pointwise(&Distribution::ppf, "q"), py::arg("q"))
        .def("isf", pointwise(&Distribution::isf, "q"), py::arg("q"))
        .def("laplace", pointwise(&Distribution::laplace), py::arg("s"))
        .def("sf_laplace", pointwise(&Distribution::sf_laplace), py::arg("s"))
        .def("is_exponential", [](const Law& law) { return detail::exponential_rate(law).has_value(); })
        .def("mean", [](const Law& law) { return law->mean(); })
        .def("var", [](const Law& law) { return detail::checked_variance(law); })
        .def(
            "sample",
            [](const Law& law, std::size_t size, std::uint64_t seed) {
                return to_array(released([&] { return law->sample(size, seed); }));
            },
            py::arg("size"), py::arg("seed"));
}

/// A family with several sets of parameters also returns the usual set.
void register_families(py::module_& module) {
    module.def("exponential", [](Optional rate, Optional mean) {
        const Exponential law({rate, mean});
        return std::pair(Law(law), law.rate());
    });
    module.def("gamma", [](double shape, Optional rate, Optional scale) {
        const Gamma law({shape, rate, scale});
        return std::tuple(Law(law), law.rate(), scale.value_or(1 / law.rate()));
    });
    module.def("log_normal", [](Optional mu, Optional median, Optional sigma, Optional mean, Optional deviation) {
        const LogNormal law({mu, median, sigma, mean, deviation});
        return std::tuple(Law(law), law.mu(), law.median(), law.sigma());
    });
    module.def("erlang", [](int stages, double rate) -> Law { return Erlang({stages, rate}); });
    module.def("weibull", [](double shape, double scale) -> Law { return Weibull({shape, scale}); });
    module.def("normal", [](double mean, double deviation) -> Law { return Normal({mean, deviation}); });
    module.def("uniform", [](double low, double high) -> Law { return Uniform({low, high}); });
    module.def("deterministic", [](double value) -> Law { return Deterministic({.value = value}); });
    module.def("empirical",
               [](const Array<double>& samples) -> Law { return Empirical({.samples = to_vector(samples)}); });
    module.def("exponential_mixture", [](const std::vector<double>& weights, const std::vector<double>& rates) -> Law {
        return ExponentialMixture({weights, rates});
    });
    module.def("phase_type",
               [](const std::vector<double>& initial, const std::vector<std::vector<double>>& generator) -> Law {
                   return PhaseType({initial, generator});
               });
    module.def("first_of", [](std::vector<Law> laws) -> Law { return FirstOf({std::move(laws)}); });
    module.def("shifted",
               [](const Law& law, double loc) -> Law { return Shifted({law, detail::non_negative("loc", loc)}); });
}

/// A table passes through Python as five arrays, so that it can be pickled: its edges, coefficients, breakpoints, the
/// numbers that describe its tails, and its errors.
auto to_arrays(const detail::LawTable& table) {
    std::vector<double> coefficients;
    for (std::size_t panel = 0; panel < table.density.panels(); ++panel) {
        const auto series = table.density.coefficients(panel);
        coefficients.insert(coefficients.end(), series.begin(), series.end());
    }
    std::vector<double> tails{table.differentiated ? 1.0 : 0.0};
    for (const auto& tail : {table.lower, table.upper})
        tails.insert(tails.end(), {tail.mass, tail.index, tail.curvature, tail.index_error});
    return std::vector{to_array(table.density.edges()), to_array(coefficients), to_array(table.breakpoints),
                       to_array(tails), to_array(table.errors)};
}

/// Older pickles have no errors, and of the tails only the two indices.
detail::LawTable from_arrays(const std::vector<Array<double>>& arrays) {
    detail::between("the number of a table's parts", std::ssize(arrays), 4, 5);
    const py::ssize_t panels =
        detail::between("the number of a table's edges", arrays[0].size(), 2, arrays[1].size() + 1) - 1;
    detail::between("the order of a table", arrays[1].size() / panels, 1, detail::max_gauss_order);
    detail::LawTable table{{to_vector(arrays[0]), to_vector(arrays[1])}, to_vector(arrays[2])};
    const bool older = arrays.size() == 4;
    const std::vector<double> numbers = to_vector(arrays[3]);
    detail::between("the number of a table's parameters", std::ssize(numbers), older ? 2 : 9, 9);
    const auto tail = [&](detail::Tail side, std::size_t k, double x) -> detail::PowerTail {
        if (older) return {side, x, numbers[k] > 0 ? x * table.density(x) / numbers[k] : 0, numbers[k]};
        return {side, x, numbers[4 * k + 1], numbers[4 * k + 2], numbers[4 * k + 3], numbers[4 * k + 4]};
    };
    table.lower = tail(detail::Tail::lower, 0, table.density.edges().front());
    table.upper = tail(detail::Tail::upper, 1, table.density.edges().back());
    table.differentiated = !older && numbers[0] != 0;
    table.errors = older ? detail::interpolation_errors(table.density) : to_vector(arrays[4]);
    detail::between("the number of a table's errors", std::ssize(table.errors), panels, panels);
    return table;
}

void register_tables(py::module_& module) {
    for (const auto& [name, method] : {std::pair("tabulate_law", &detail::tabulate_law),
                                       std::pair("differentiate_law", &detail::differentiate_law)}) {
        module.def(name, [tabulate = method](const Vectorised<double>& first, const Vectorised<double>& second,
                                             double low, double high, const Array<double>& quantiles) {
            const auto points = to_vector(quantiles);
            return to_arrays(
                released([&] { return tabulate(without_gil(first), without_gil(second), low, high, points); }));
        });
    }
    module.def("tabulated", [](const std::string& description, const std::vector<Array<double>>& arrays) -> Law {
        return detail::Tabulated(from_arrays(arrays), description);
    });
    module.def("moment_error", [](const Law& law, int power) { return detail::moment_error(law, power); });
}

}  // namespace

void register_laws(py::module_& module) {
    register_law(module);
    register_families(module);
    register_tables(module);
    py::class_<Downton>(module, "Downton").def(py::init([](double alpha, double beta, double r) {
        return Downton({alpha, beta, r});
    }));
    py::class_<MarshallOlkin>(module, "MarshallOlkin").def(py::init([](double rate1, double rate2, double common_rate) {
        return MarshallOlkin({rate1, rate2, common_rate});
    }));
}

}  // namespace standfast::bindings
