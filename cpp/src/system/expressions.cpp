// A recursive-descent parser with Python's precedence. From the loosest: `a if c else b`, `or`, `and`, `not`,
// comparisons, `+ -`, `* /`, signs, `**`.
#include "system/expressions.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <span>
#include <stdexcept>
#include <utility>

#include "support/checks.hpp"

namespace standfast::detail {

class ExpressionParser {
  public:
    using Index = Expressions::Index;
    using Operation = Expressions::Operation;
    using enum Operation;

    ExpressionParser(Expressions& table, std::string_view text, const std::string& what)
        : table_(table), text_(text), what_(what) {}

    Index whole() {
        if (text_.size() > Expressions::max_length)
            throw std::invalid_argument(what_ + " may be at most " + std::to_string(Expressions::max_length) +
                                        " characters long, got " + std::to_string(text_.size()));
        for (const std::string& place : table_.unreadable_places_) {
            if (spells_out(place)) {
                fail("seems to name the place " + quoted_name(place) +
                     ", but a place in an expression needs a name of letters, digits and _ that is no keyword");
            }
        }
        advance();
        const Index root = conditional();
        if (!token_.empty()) unexpected("an operator");
        return is_place(root) ? node(copy, root) : root;
    }

    /// Whether a name that has a letter would be read as something else.
    static bool is_unreadable(std::string_view name) {
        const auto in_word = [](char c) { return is_letter(c) || is_digit(c); };
        const bool is_word = is_letter(name[0]) && std::ranges::all_of(name, in_word);
        return is_word ? name == "True" || name == "False" : std::ranges::any_of(name, is_letter);
    }

  private:
    [[nodiscard]] bool spells_out(std::string_view name) const {
        const auto in_word = [this](std::size_t k) { return is_letter(at(k)) || is_digit(at(k)); };
        for (std::size_t k = text_.find(name); k != std::string_view::npos; k = text_.find(name, k + 1)) {
            if ((k == 0 || !in_word(k - 1)) && !in_word(k + name.size())) return true;
        }
        return false;
    }

    static bool is_digit(char c) { return c >= '0' && c <= '9'; }
    /// Any character beyond ASCII counts as a letter.
    static bool is_letter(char c) {
        return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || static_cast<unsigned char>(c) >= 0x80;
    }
    [[nodiscard]] char at(std::size_t position) const { return position < text_.size() ? text_[position] : ' '; }
    [[nodiscard]] bool starts_number(std::size_t position) const {
        return is_digit(at(position)) || (at(position) == '.' && is_digit(at(position + 1)));
    }

    void advance() {
        start_ = std::min(text_.find_first_not_of(" \t\r\n", start_ + token_.size()), text_.size());
        std::size_t end = start_ + 1;
        if (const bool number = starts_number(start_); number || is_letter(at(start_))) {
            const auto in_number = [&] {
                return at(end) == '.' ||
                       ((at(end) == '+' || at(end) == '-') && (at(end - 1) == 'e' || at(end - 1) == 'E'));
            };
            while (is_letter(at(end)) || is_digit(at(end)) || (number && in_number())) ++end;
        } else {
            constexpr std::array<std::string_view, 6> pairs{"**", "//", "<=", ">=", "==", "!="};
            if (std::ranges::find(pairs, text_.substr(start_, 2)) != pairs.end()) ++end;
        }
        token_ = text_.substr(start_, end - start_);
    }

    bool accept(std::string_view token) {
        if (token_ != token) return false;
        advance();
        return true;
    }

    void expect(std::string_view token) {
        if (!accept(token)) unexpected(quoted_name(token));
    }

    [[noreturn]] void fail(const std::string& fault) const {
        throw std::invalid_argument(what_ + " " + fault + ", in " + quoted_name(text_));
    }

    [[noreturn]] void unexpected(const std::string& wanted) const {
        if (token_.empty()) fail("ends where " + wanted + " should follow");
        fail("has " + quoted_name(token_) + " where " + wanted + " should be" +
             (token_ == "="                                     ? " (equality is written ==)"
              : token_ == "&" || token_ == "|" || token_ == "!" ? " (write and, or, not)"
              : token_ == "^"                                   ? " (a power is written **)"
              : token_ == "//" || token_ == "%"                 ? " (the arithmetic is + - * / **)"
                                                                : ""));
    }

    [[nodiscard]] bool is_place(Index index) const { return index < table_.readers_.size(); }

    Index add_node(const Expressions::Node& made) {
        if (table_.nodes_.size() >= Expressions::max_nodes)
            fail("brings the net's expressions past " + std::to_string(Expressions::max_nodes) + " terms");
        table_.nodes_.push_back(made);
        return static_cast<Index>(table_.nodes_.size() - 1);
    }

    Index number(double value) { return add_node({.constant = value}); }

    Index node(Operation operation, Index a, Index b = Expressions::none, Index c = Expressions::none) {
        const Index made = add_node({.operation = operation, .a = a, .b = b == Expressions::none ? a : b, .c = c});
        for (const Index operand : {a, b, c}) {
            if (operand == Expressions::none) continue;
            if (is_place(operand)) {
                table_.readers_[operand].push_back(made);
            } else if (table_.nodes_[operand].parent == Expressions::none) {
                table_.nodes_[operand].parent = made;
            }
        }
        return made;
    }

    /// A few operands are taken from the left, so that they round as in Python.
    Index joined(Operation operation, std::span<const Index> operands) {
        constexpr std::size_t few = 8;
        if (operands.size() == 1) return operands[0];
        const std::size_t split = operands.size() > few ? operands.size() / 2 : operands.size() - 1;
        const Index left = joined(operation, operands.first(split));
        return node(operation, left, joined(operation, operands.subspan(split)));
    }

    /// Every recursion of the grammar passes through here.
    Index nested(Index (ExpressionParser::*rule)()) {
        if (++depth_ > Expressions::max_depth)
            fail("is nested more than " + std::to_string(Expressions::max_depth) + " deep");
        const Index found = (this->*rule)();
        --depth_;
        return found;
    }

    /// Each link of such a chain holds those before it.
    void check_chain(std::size_t length, const std::string& links) const {
        if (length > Expressions::max_depth)
            fail("has more than " + std::to_string(Expressions::max_depth) + " " + links + " in a row");
    }

    Index conditional() {
        const Index value = disjunction();
        if (!accept("if")) return value;
        const Index condition = disjunction();
        expect("else");
        return node(choose, value, nested(&ExpressionParser::conditional), condition);
    }

    Index disjunction() {
        std::vector<Index> operands{conjunction()};
        while (accept("or")) operands.push_back(conjunction());
        return joined(logical_or, operands);
    }

    Index conjunction() {
        std::vector<Index> operands{inversion()};
        while (accept("and")) operands.push_back(inversion());
        return joined(logical_and, operands);
    }

    Index inversion() { return accept("not") ? node(logical_not, nested(&ExpressionParser::inversion)) : comparison(); }

    Index comparison() {
        using Relation = std::pair<std::string_view, Operation>;
        constexpr std::array<Relation, 6> relations{
            {{"<", less}, {"<=", less_equal}, {">", greater}, {">=", greater_equal}, {"==", equal}, {"!=", not_equal}}};
        Index left = sum();
        Index chain = Expressions::none;
        for (std::size_t length = 1;; ++length) {
            const auto* relation = std::ranges::find(relations, token_, &Relation::first);
            if (relation == relations.end()) return chain == Expressions::none ? left : chain;
            check_chain(length, "comparisons");
            advance();
            const Index right = sum();
            if (chain != Expressions::none) table_.nodes_[chain].shares_operand = true;
            chain = node(relation->second, std::exchange(left, right), right, chain);
        }
    }

    Index sum() {
        std::vector<Index> terms{product()};
        while (token_ == "+" || token_ == "-") {
            const bool subtracts = token_ == "-";
            advance();
            terms.push_back(subtracts ? node(negate, product()) : product());
        }
        return joined(add, terms);
    }

    Index product() {
        std::vector<Index> factors{with_sign()};
        for (std::size_t divisions = 0;;) {
            if (accept("*")) {
                factors.push_back(with_sign());
            } else if (accept("/")) {
                check_chain(++divisions, "divisions");
                const Index dividend = joined(multiply, factors);
                factors = {node(divide, dividend, with_sign())};
            } else {
                return joined(multiply, factors);
            }
        }
    }

    Index with_sign() {
        if (accept("-")) return node(negate, nested(&ExpressionParser::with_sign));
        if (accept("+")) return nested(&ExpressionParser::with_sign);
        const Index base = atom();
        return accept("**") ? node(power, base, nested(&ExpressionParser::with_sign)) : base;
    }

    Index atom() {
        if (accept("(")) {
            const Index inner = nested(&ExpressionParser::conditional);
            expect(")");
            return inner;
        }
        if (starts_number(start_)) return literal();
        if (accept("True")) return number(1);
        if (accept("False")) return number(0);
        constexpr std::array<std::string_view, 5> keywords{"and", "or", "not", "if", "else"};
        if (!is_letter(at(start_)) || std::ranges::find(keywords, token_) != keywords.end())
            unexpected("a number or a place");
        const std::string_view name = token_;
        advance();
        if (accept("(")) return call(name);
        const auto place = table_.places_.find(name);
        if (place == table_.places_.end()) fail("names " + quoted_name(name) + ", which is not among the places");
        return place->second;
    }

    Index literal() {
        std::string digits;
        for (std::size_t k = start_; k < start_ + token_.size(); ++k) {
            if (at(k) != '_' || !is_digit(at(k - 1)) || !is_digit(at(k + 1))) digits += at(k);
        }
        double value = 0;
        const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
        if (error != std::errc() || end != digits.data() + digits.size())
            fail("has " + quoted_name(token_) + ", which is no finite number");
        advance();
        return number(value);
    }

    Index call(std::string_view name) {
        if (name != "min" && name != "max") fail("calls " + quoted_name(name) + ", but the functions are min and max");
        std::vector<Index> operands{nested(&ExpressionParser::conditional)};
        while (accept(",") && token_ != ")") operands.push_back(nested(&ExpressionParser::conditional));
        expect(")");
        if (operands.size() < 2) fail("gives " + std::string(name) + " one value, and it needs two or more");
        return joined(name == "min" ? minimum : maximum, operands);
    }

    Expressions& table_;
    std::string_view text_;
    const std::string& what_;
    std::string_view token_;  ///< empty at the end
    std::size_t start_ = 0;   ///< of the token
    std::size_t depth_ = 0;
};

Expressions::Expressions(const std::vector<std::string>& places) : nodes_(places.size()), readers_(places.size()) {
    for (const std::string& place : places) {
        places_.emplace(place, static_cast<Index>(places_.size()));
        if (ExpressionParser::is_unreadable(place)) unreadable_places_.push_back(place);
    }
}

Expressions::Index Expressions::add(std::string_view text, const std::string& what, Index owner) {
    const Index root = ExpressionParser(*this, text, what).whole();
    nodes_[root].owner = owner;
    return root;
}

std::vector<double> Expressions::values(std::vector<double> tokens) const {
    tokens.resize(nodes_.size());
    for (std::size_t index = readers_.size(); index < nodes_.size(); ++index)
        tokens[index] = evaluate(nodes_[index], tokens.data());
    return tokens;
}

}  // namespace standfast::detail
