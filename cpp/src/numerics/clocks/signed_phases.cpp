#include "numerics/clocks/signed_phases.hpp"

#include <utility>

namespace standfast::detail {

SignedPhases::SignedPhases(std::vector<Complex> own_poles, const std::vector<Complex>& times)
    : poles(std::move(own_poles)), exits(size()), entries(size()), closing(size()), start(size()) {
    Complex turn = 1;
    for (std::size_t i = size(); i-- > 0;) {
        exits[i] = std::abs(poles[i]);
        entries[i] = -2 * poles[i].real() / exits[i];
        closing[i] = -turn * exits[i] / poles[i];
        turn *= -std::conj(poles[i]) / poles[i];
    }
    Complex exit_flow = 0;  // from the phases before i
    Complex mass = 0;
    for (std::size_t i = 0; i < size(); ++i) {
        start[i] = entries[i] * exit_flow - poles[i] * times[i];
        exit_flow += exits[i] * times[i];
        mass += start[i] * closing[i];
    }
    for (Complex& share : start) share /= mass;
}

Complex SignedPhases::laplace(Complex s) const {
    Complex exit_flow = 0;
    for (std::size_t i = 0; i < size(); ++i)
        exit_flow += exits[i] * (start[i] - entries[i] * exit_flow) / (s - poles[i]);
    return exit_flow;
}

Complex SignedPhases::sf_laplace(Complex s) const {
    Complex exit_flow = 0;
    Complex sum = 0;
    for (std::size_t i = 0; i < size(); ++i) {
        const Complex time = (start[i] - entries[i] * exit_flow) / (s - poles[i]);
        exit_flow += exits[i] * time;
        sum += time * closing[i];
    }
    return sum;
}

/// In `sf_laplace` at a pole, the earlier phases fill that pole's own, and the later ones pass its residue on.
std::vector<Complex> SignedPhases::residues() const {
    std::vector<Complex> all(size());
    for (std::size_t pole = 0; pole < size(); ++pole) {
        Complex exit_flow = 0;
        for (std::size_t i = 0; i < size(); ++i) {
            const Complex inflow = (i <= pole ? start[i] : 0) - entries[i] * exit_flow;
            const Complex time = i == pole ? inflow : inflow / (poles[pole] - poles[i]);
            exit_flow = (i == pole ? 0 : exit_flow) + exits[i] * time;
            if (i >= pole) all[pole] += time * closing[i];
        }
    }
    return all;
}

std::vector<double> SignedPhases::outlasts(double rate, std::size_t count) const {
    std::vector<double> chances(count);
    std::vector<Complex> at_tick = start;
    for (double& chance : chances) {
        Complex exit_flow = 0;
        for (std::size_t i = 0; i < size(); ++i) {
            const Complex time = (at_tick[i] - entries[i] * exit_flow) / (rate - poles[i]);
            exit_flow += exits[i] * time;
            at_tick[i] = rate * time;
            chance += (at_tick[i] * closing[i]).real();
        }
    }
    return chances;
}

}  // namespace standfast::detail
