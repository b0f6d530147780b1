// Visiting a variant so that a new alternative fails to compile until it is handled.
#pragma once

#include <variant>

namespace standfast::detail {

/// Calls the handler for the kind that `variant` holds. Each handler names its kind; none takes `auto`.
template <class Variant, class... Handlers>
decltype(auto) by_kind(const Variant& variant, Handlers... handlers) {
    struct Overloads : Handlers... {
        using Handlers::operator()...;
    };
    return std::visit(Overloads{handlers...}, variant);
}

}  // namespace standfast::detail
