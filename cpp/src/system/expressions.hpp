// The expressions of a net, over the numbers of tokens in its places.
//
// They are kept as one table of nodes, each after its operands, and a marking holds the value of every node. A change
// of one place then recomputes only the nodes above it. Long sums and conjunctions are balanced trees, so that this
// takes a time in proportion to the logarithm of their length.
//
// Nothing throws when it is evaluated. What Python would raise an error for is NaN, and is passed on only by the
// operands that Python would have looked at.
#pragma once

#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace standfast::detail {

class Expressions {
  public:
    using Index = std::uint32_t;
    static constexpr Index none = std::numeric_limits<Index>::max();

    static constexpr std::size_t max_length = 100'000;  ///< of one expression, in bytes
    static constexpr std::size_t max_depth = 100;       ///< of its brackets, signs, powers and conditions
    static constexpr std::size_t max_nodes = 1'000'000;

    /// The first nodes are the places.
    explicit Expressions(const std::vector<std::string>& places);

    /// Parses an expression, and returns its node. `what` names it in an error, and `owner` to `update`'s callback.
    Index add(std::string_view text, const std::string& what, Index owner);

    [[nodiscard]] bool reads(std::size_t place) const { return !readers_[place].empty(); }
    /// Of all nodes, given those of the places.
    [[nodiscard]] std::vector<double> values(std::vector<double> tokens) const;

    /// Brings the values in line with a change of this place. Calls changed(owner) for each expression that it moves.
    template <class Changed>
    void update(std::size_t place, double* values, const Changed& changed) const {
        for (Index index : readers_[place]) {
            for (;;) {
                const Node& node = nodes_[index];
                const double value = evaluate(node, values);
                if (std::bit_cast<std::uint64_t>(value) == std::bit_cast<std::uint64_t>(values[index]) &&
                    !node.shares_operand)
                    break;
                values[index] = value;
                if (node.owner != none) changed(node.owner);
                if (node.parent == none) break;
                index = node.parent;
            }
        }
    }

  private:
    friend class ExpressionParser;

    enum class Operation : std::uint8_t {
        constant,
        copy,
        negate,
        logical_not,
        add,
        multiply,
        divide,
        power,
        minimum,
        maximum,
        logical_and,
        logical_or,
        choose,  ///< a if c else b
        // A comparison also needs c to hold, which is the one before it in a chain such as x < y < z.
        less,
        less_equal,
        greater,
        greater_equal,
        equal,
        not_equal,
    };
    struct Node {
        Operation operation = Operation::constant;
        bool shares_operand = false;  ///< with its parent, as the next comparison of a chain
        Index a = 0;
        Index b = 0;
        Index c = none;
        Index parent = none;
        Index owner = none;
        double constant = 0;
    };

    static double evaluate(const Node& node, const double* values) {
        using enum Operation;
        constexpr double undefined = std::numeric_limits<double>::quiet_NaN();
        const double a = values[node.a];
        const double b = values[node.b];
        const auto compared = [&](bool holds) {
            if (node.c != none && values[node.c] != 1) return values[node.c];
            return std::isunordered(a, b) ? undefined : static_cast<double>(holds);
        };
        switch (node.operation) {
            case constant:
                return node.constant;
            case copy:
                return a;
            case negate:
                return -a;
            case logical_not:
                return std::isnan(a) ? a : static_cast<double>(a == 0);
            case add:
                return a + b;
            case multiply:
                return a * b;
            case divide:
                return b == 0 ? undefined : a / b;
            case power:
                return std::isunordered(a, b) || (a == 0 && b < 0) ? undefined : std::pow(a, b);
            case minimum:
                return std::isnan(b) || b < a ? b : a;
            case maximum:
                return std::isnan(b) || b > a ? b : a;
            case logical_and:
                return a == 0 || std::isnan(a) ? a : b;
            case logical_or:
                return a == 0 ? b : a;
            case choose:
                return std::isnan(values[node.c]) ? undefined : values[node.c] != 0 ? a : b;
            case less:
                return compared(a < b);
            case less_equal:
                return compared(a <= b);
            case greater:
                return compared(a > b);
            case greater_equal:
                return compared(a >= b);
            case equal:
                return compared(a == b);
            case not_equal:
                return compared(a != b);
        }
        return undefined;
    }

    std::map<std::string, Index, std::less<>> places_;
    std::vector<std::string> unreadable_places_;  ///< such as "pump-a"
    std::vector<Node> nodes_;
    std::vector<std::vector<Index>> readers_;  ///< of each place
};

}  // namespace standfast::detail
