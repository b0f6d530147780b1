#include "numerics/clocks/signed_resolvent.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "support/checks.hpp"

namespace standfast::detail {
namespace {

/// A chain that loses more than this share of its probability in a sweep is well conditioned without the balance
/// equation.
constexpr double ample_loss = 0.05;
/// Flows within this factor of their usual sizes cost little more than a digit of the tolerance.
constexpr double usual_ratio = 20;
/// A margin on the residual of the flows times `amplification_`, as the relative error of a mode's time. Empirical,
/// from the accuracy sweep.
constexpr double residual_margin = 10;
/// The iteration cannot be held to less than a few roundings.
constexpr double finest_residual = 4 * epsilon;
constexpr std::size_t most_steps = 600;
constexpr double orthogonalising = 1.5;  ///< nanoseconds for each entry of a basis
constexpr double iteration_bytes = 3e8;

/// The 2-norm of each group, or its largest entry where the squares would underflow or overflow. A group of zeros gets
/// the largest of these norms.
std::vector<double> group_lengths(const std::vector<std::size_t>& groups, std::span<const double> vector) {
    constexpr double least = 1e-280;
    std::vector<double> lengths(groups.size() - 1);
    for (std::size_t k = 0; k < lengths.size(); ++k) {
        const auto part = vector.subspan(groups[k], groups[k + 1] - groups[k]);
        lengths[k] = length(part);
        if (lengths[k] > 1e-140 && lengths[k] < 1e140) continue;
        lengths[k] = 0;
        for (const double entry : part) lengths[k] = std::max(lengths[k], std::abs(entry));
    }
    const double largest = std::max(least, std::ranges::max(lengths));
    for (double& size : lengths) size = size == 0 ? largest : std::max(size, least * largest);
    return lengths;
}

std::size_t directions_that_fit(const SignedChain& chain) {
    const double each = 2.0 * sizeof(double) * static_cast<double>(chain.return_groups().back() + 1);
    return static_cast<std::size_t>(std::clamp(iteration_bytes / each, 8.0, 400.0));
}

}  // namespace

SignedResolvent::SignedResolvent(const SignedChain& chain, double shift, double tolerance, SweepAccount& account)
    : chain_(chain),
      shift_(shift),
      tolerance_(tolerance),
      account_(account),
      precision_(16 * epsilon),
      masses_(chain.share(0, chain.modes()).weights),
      losses_(chain.leaving_rate(chain.modes()).weights),
      return_masses_(chain.return_masses()),
      iteration_(directions_that_fit(chain)) {
    add_multiple(losses_, shift, masses_);
}

void SignedResolvent::sweep(std::span<const double> source, std::span<const double> returns) {
    account_.spent +=
        account_.per_sweep + orthogonalising * static_cast<double>(iteration_.directions() * returns.size());
    chain_.sweep(shift_, source, returns, sweep_);
}

std::vector<double> SignedResolvent::sizes(const std::vector<double>& times) const {
    const std::vector<double> lengths = group_lengths(chain_.groups(), times);
    std::vector<double> each;
    for (std::size_t k = 0; k < lengths.size(); ++k) each.resize(chain_.groups()[k + 1], lengths[k]);
    return each;
}

std::vector<double> SignedResolvent::rescaled(std::vector<double> flows, bool to_units) const {
    const auto& groups = chain_.return_groups();
    for (std::size_t k = 0; k < units_.size(); ++k) {
        scale(std::span(flows).subspan(groups[k], groups[k + 1] - groups[k]), to_units ? 1 / units_[k] : units_[k]);
    }
    return flows;
}

void SignedResolvent::add_usual(std::vector<double>& scaled, Complex amount) const {
    for (std::size_t i = 0; i < scaled.size(); i += 2) {
        const Complex term = times(amount, Complex(usual_[i], usual_[i + 1]));
        scaled[i] += term.real();
        scaled[i + 1] += term.imag();
    }
}

/// How much more a random flow of the usual size adds to the time in some mode, or to the loss, than the usual one,
/// which was swept last.
double SignedResolvent::cancellation() {
    const auto effects = [this] {
        std::vector<double> each{std::abs(lost())};
        const auto& groups = chain_.groups();
        for (std::size_t mode = 0; mode < chain_.modes(); ++mode) {
            const auto weights = std::span(masses_).subspan(groups[mode], groups[mode + 1] - groups[mode]);
            each.push_back(std::abs(complex_sum(weights, std::span(sweep_.times).subspan(groups[mode]))));
        }
        return each;
    };
    const std::vector<double> usual = effects();
    std::vector<double> random(chain_.return_groups().back());
    for (std::size_t i = 0; i < random.size(); ++i) {
        random[i] = std::fmod(std::numbers::phi * static_cast<double>((i + 1) * (i + 1) % 65521), 1) - 0.5;
    }
    scale(random, 1 / length(random));
    sweep({}, from_units(std::move(random)));
    const std::vector<double> probed = effects();
    double worst = 0;
    for (std::size_t k = 0; k < usual.size(); ++k) {
        // Later modes count only beside the first down one, which they are added to.
        const double size = std::max(usual[k], usual[std::min(k, chain_.up_modes() + 1)]);
        if (size > 0) worst = std::max(worst, probed[k] / size);
    }
    return worst;
}

/// Takes these returning flows as the usual ones, which set the units. They are scaled to a probability of 1, unless
/// they hold next to none.
void SignedResolvent::adopt(std::vector<double> usual) {
    const double mass = dot(return_masses_, usual);
    if (std::isnormal(mass)) scale(usual, 1 / mass);
    units_ = group_lengths(chain_.return_groups(), usual);
    sweep({}, usual);
    const double loss = lost().real();
    usual_loss_ = std::isnormal(mass) && std::abs(loss) < ample_loss ? loss : 0;
    const double per_sweep = std::isnormal(mass) ? std::abs(dot(masses_, sweep_.times)) : infinity;
    const double memory = std::min(chain_.slowest_time() / per_sweep, 1 / std::abs(loss));
    amplification_ = std::max({1.0, memory, cancellation()});
    usual_ = in_units(std::move(usual));
    iteration_.forget();
}

bool SignedResolvent::resembles_usual(const std::vector<double>& scaled) const {
    const auto [least, most] = std::ranges::minmax(group_lengths(chain_.return_groups(), scaled));
    return most <= usual_ratio * least;
}

/// With K a sweep's map of the returns, w - w K = `first_returns`. All that returns is lost in the end, so the loss of
/// a sweep of w is the probability in `first_returns`. That balance, times the usual flows, is added to the equations.
std::vector<double> SignedResolvent::solve_returns(const std::vector<double>& first_returns, double slack) {
    const ConjugateResiduals::Map map = [this](const std::vector<double>& scaled) {
        sweep({}, from_units(scaled));
        std::vector<double> image = scaled;
        add_multiple(image, -1, in_units(sweep_.returns));
        if (usual_loss_ != 0) add_usual(image, lost() / usual_loss_);
        return image;
    };
    const auto steps = [this] {
        return static_cast<std::size_t>(
            std::clamp<double>((account_.allowed - account_.spent) / account_.per_sweep, 0, most_steps));
    };
    if (units_.empty()) adopt(first_returns);
    // One sweep shows the sizes of the flows only if little of them returns. So the first solve uses a loose tolerance
    // until those sizes settle.
    constexpr double rough_tolerance = 1e-3;
    constexpr int most_rounds = 40;
    for (int round = 0; round < most_rounds; ++round) {
        std::vector<double> residual = in_units(first_returns);
        if (usual_loss_ != 0) add_usual(residual, complex_sum(return_masses_, first_returns) / usual_loss_);
        const double size = group_lengths({0, residual.size()}, residual)[0];
        scale(residual, 1 / size);
        std::vector<double> scaled(residual.size());
        if (!settled_) iteration_.reduce(map, scaled, residual, rough_tolerance, steps());
        if (steps() == 0 || !std::isfinite(length(scaled))) break;
        if (!settled_ && !resembles_usual(scaled)) {
            adopt(from_units(std::move(scaled)));
            continue;
        }
        settled_ = true;
        const double tolerance = std::max(tolerance_ / amplification_, finest_residual);
        if (!iteration_.reduce(map, scaled, residual, slack * tolerance, steps())) break;
        precision_ =
            std::max(precision_, residual_margin * std::max(amplification_ * tolerance, epsilon * length(scaled)));
        scale(scaled, size);
        return from_units(std::move(scaled));
    }
    precision_ = infinity;
    return first_returns;
}

std::vector<double> SignedResolvent::solve(const std::vector<double>& source, double slack) {
    if (account_.spent >= account_.allowed) precision_ = infinity;
    if (precision_ == infinity) return source;
    // The caller will orthogonalise this solution against all earlier ones, and that work is charged here.
    account_.spent += orthogonalising * ++solves_ * static_cast<double>(source.size());
    sweep(source, {});
    if (std::ranges::any_of(sweep_.returns, [](double entry) { return entry != 0; })) {
        const std::vector<double> first_returns = sweep_.returns;
        sweep(source, solve_returns(first_returns, slack));
    }
    return std::move(sweep_.times);
}

}  // namespace standfast::detail
