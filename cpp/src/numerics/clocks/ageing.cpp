#include "numerics/clocks/ageing.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <thread>
#include <vector>

#include "numerics/clocks/complex_vectors.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

/// Rows along one axis that do not depend on each other. They are solved side by side, as each alone is one long chain
/// of dependent operations.
struct Rows {
    static constexpr std::size_t most = 8;
    std::size_t first;
    std::span<const Complex> shifts;
};

class Ageing {
  public:
    Ageing(std::span<const AgeingAxis> axes, std::span<const Complex> offsets, Complex* states, Complex* flows)
        : axes_(axes), offsets_(offsets), states_(states), flows_(flows) {}

    /// Arrangements of one grade, in one row.
    void solve_part(std::size_t axis, std::size_t row, Complex shift, Range32 range) const {
        if (is_last(axis)) return solve_last({row, {&shift, 1}}, range);
        const auto& [phases, all, width, flow, speed] = axes_[axis];
        Complex* states = states_ + row * all->size() * width;
        Complex* flows = flows_ + flow + row * all->fewer_size() * width;
        std::array<Complex, Rows::most> shifts;
        for (std::uint32_t first = range.first; first < range.end; first += Rows::most) {
            const Range32 part{first, std::min<std::uint32_t>(first + Rows::most, range.end)};
            all->raise(part, phases->entries.data(), -1, flows, states, width);
            for (std::size_t k = 0; k < part.end - first; ++k) shifts[k] = shift + speed * all->decays()[first + k];
            solve_rows(axis + 1, {row * all->size() + first, std::span(shifts).first(part.end - first)});
            all->lower(part, phases->exits.data(), speed, states, flows, width);
        }
    }

    void solve_rows(std::size_t axis, Rows rows) const {
        if (axis == axes_.size()) return solve_runs(rows);
        const std::vector<Range32>& grades = axes_[axis].arrangements->grades();
        if (is_last(axis)) return solve_last(rows, {0, grades.back().end});
        for (std::size_t k = 0; k < rows.shifts.size(); ++k) {
            for (const Range32 grade : grades) solve_part(axis, rows.first + k, rows.shifts[k], grade);
        }
    }

  private:
    /// Whether its arrangements lie side by side.
    [[nodiscard]] bool is_last(std::size_t axis) const { return axis + 1 == axes_.size() && offsets_.empty(); }

    void solve_runs(Rows rows) const {
        vectorised([rows, states = states_, offsets = offsets_](auto lanes) {
            for (std::size_t k = 0; k < rows.shifts.size(); ++k) {
                divide_run<lanes>(parts_of(states + (rows.first + k) * offsets.size()), rows.shifts[k],
                                  parts_of(offsets.data()), 0, 2 * offsets.size());
            }
        });
    }

    void solve_last(Rows rows, Range32 range) const {
        const AgeingAxis& axis = axes_.back();
        const Arrangements& all = *axis.arrangements;
        const double* entries = axis.phases->entries.data();
        const double* exits = axis.phases->exits.data();
        const Complex* decays = all.decays().data();
        const double speed = axis.speed;
        const std::size_t size = all.size();
        const std::size_t fewer = all.fewer_size();
        Complex* const first_states = states_ + rows.first * size;
        Complex* const first_flows = flows_ + axis.flow + rows.first * fewer;
        const auto at = [](Complex* entry) -> Stored<2>& { return vector_at<2>(reinterpret_cast<double*>(entry)); };
        const auto divided = [](const Vector<2>& x, Complex by) {
            const Vector<2> parts{by.real(), by.imag()};
            const Vector<2> squares = parts * parts;
            const Vector<2> stay = parts / (squares + __builtin_shufflevector(squares, squares, 1, 0));
            return stay[0] * x + Vector<2>{1, -1} * stay[1] * __builtin_shufflevector(x, x, 1, 0);
        };
        for (std::size_t index = range.first; index < range.end; ++index) {
            const Complex decay = speed * decays[index];
            if (fewer == 1) {
                for (std::size_t row = 0; row < rows.shifts.size(); ++row) {
                    const Vector<2> flow = at(first_flows + row).lanes;
                    Stored<2>& state = at(first_states + row * size + index);
                    const Vector<2> x = divided(state.lanes - entries[index] * flow, rows.shifts[row] + decay);
                    state.lanes = x;
                    at(first_flows + row).lanes = flow + speed * exits[index] * x;
                }
                continue;
            }
            const auto links = all.links(index);
            for (std::size_t row = 0; row < rows.shifts.size(); ++row) {
                Complex* flows = first_flows + row * fewer;
                Stored<2>& state = at(first_states + row * size + index);
                Vector<2> x = state.lanes;
                for (const auto link : links) x -= entries[link.phase] * at(flows + link.fewer).lanes;
                x = divided(x, rows.shifts[row] + decay);
                state.lanes = x;
                x *= speed;
                for (const auto link : links) at(flows + link.fewer).lanes += link.count * exits[link.phase] * x;
            }
        }
    }

    std::span<const AgeingAxis> axes_;
    std::span<const Complex> offsets_;
    Complex* states_;
    Complex* flows_;
};

/// Parts are handed out in order, and each waits for the grades before its own, which other threads already have.
void solve_on_threads(const Ageing& ageing, const AgeingAxis& axis, double shift, unsigned threads) {
    constexpr std::size_t states_per_part = 1024;
    struct Part {
        Range32 range;
        std::size_t needs;
    };
    std::vector<Part> parts;
    const auto step = static_cast<std::uint32_t>(std::max<std::size_t>(1, states_per_part / axis.width));
    for (const auto [first, end] : axis.arrangements->grades()) {
        const std::size_t earlier = parts.size();
        for (std::uint32_t from = first; from < end; from += step) {
            parts.push_back({{from, std::min(from + step, end)}, earlier});
        }
    }
    std::atomic<std::size_t> finished = 0;
    parallel_for(parts.size(), threads, [&](std::size_t k) {
        while (finished < parts[k].needs) {
            poll_interrupt();
            std::this_thread::yield();
        }
        ageing.solve_part(0, 0, shift, parts[k].range);
        ++finished;
    });
}

}  // namespace

void solve_ageing(std::span<const AgeingAxis> axes, double shift, std::span<const Complex> offsets, Complex* states,
                  Complex* flows) {
    if (axes.empty() && offsets.empty()) {
        states[0] /= shift;
        return;
    }
    const Ageing ageing(axes, offsets, states, flows);
    if (offsets.empty() && axes[0].arrangements->size() * axes[0].width >= states_for_threads) {
        return solve_on_threads(ageing, axes[0], shift, default_threads());
    }
    const Complex only = shift;
    ageing.solve_rows(0, {0, {&only, 1}});
}

}  // namespace standfast::detail
