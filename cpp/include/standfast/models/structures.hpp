// How the blocks of a diagram keep a system up. Structures are immutable and cheap to copy.
#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace standfast {

namespace detail {
struct StructureNode;
}

/// A name, which stands for a block or for another structure, or one of the four kinds below.
class Structure {
  public:
    /// How deep structures may nest, counting those reached by name and those of diagrams that are blocks.
    static constexpr std::size_t max_depth = 100;
    /// How many names one structure may hold, counting repeats.
    static constexpr std::size_t max_parts = 1'000'000;

    Structure(std::string name);
    Structure(const char* name) : Structure(std::string(name)) {}

  protected:
    explicit Structure(detail::StructureNode node);

  private:
    friend detail::StructureNode;
    std::shared_ptr<const detail::StructureNode> node_;
};

/// Up while `k` of its parts are.
class KOutOfN : public Structure {
  public:
    KOutOfN(int k, const std::vector<Structure>& parts);
    template <class... Parts>
    KOutOfN(int k, const Structure& first, const Parts&... others)
        : KOutOfN(k, std::vector<Structure>{first, others...}) {}
};

/// Up while all its parts are.
class Series : public Structure {
  public:
    explicit Series(const std::vector<Structure>& parts);
    template <class... Parts>
    explicit Series(const Structure& first, const Parts&... others)
        : Series(std::vector<Structure>{first, others...}) {}
};

/// Up while any of its parts is.
class Parallel : public Structure {
  public:
    explicit Parallel(const std::vector<Structure>& parts);
    template <class... Parts>
    explicit Parallel(const Structure& first, const Parts&... others)
        : Parallel(std::vector<Structure>{first, others...}) {}
};

/// Up while a path of working blocks follows the arrows from "in" to "out".
class Network : public Structure {
  public:
    explicit Network(const std::vector<std::pair<std::string, std::string>>& arrows);
};

}  // namespace standfast
