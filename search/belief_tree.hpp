#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

namespace cohort::core {

/// What is known of one agent's choice.
template <class Choice>
struct belief {
  Choice choice{};
  std::uint32_t counter = 0; ///< Raised by its owner with each change; 0 while nothing is known.
};

/// The tally of choices that do not add up. Any other has a `size` too, and can `add` a choice to
/// so many numbers.
struct no_tally {
  static std::size_t size() { return 0; }
  static void add(std::span<double> /*sum*/, const auto& /*choice*/) {}
};

/// A belief for each agent, as a persistent tree: its nodes never change, so memories share them. A
/// copy costs nothing, a change copies one path, and a merge skips the nodes that both sides share.
/// Each node has the sum of the known choices below it, which follows from those choices alone.
template <class Choice>
class belief_tree {
public:
  belief_tree() = default;

  template <class Tally = no_tally>
  explicit belief_tree(const std::vector<belief<Choice>>& all, const Tally& tally = {})
      : root_(build(all, tally)) {}

  std::size_t size() const { return root_ ? root_->size : 0; }
  std::size_t known() const { return root_->known; }
  std::span<const double> sum() const { return root_->sum(); }

  const belief<Choice>& operator[](std::size_t index) const {
    const auto* at = root_.get();
    while (!at->is_leaf())
      at = parts_of(*at)[at->part_with(index)].get();
    return leaf_of(*at).beliefs[index % branching];
  }

  template <class Tally>
  void set(std::size_t index, const belief<Choice>& fresh, const Tally& tally) {
    root_ = with(*root_, index, fresh, tally);
  }

  /// Takes the beliefs that have a higher counter there, and says whether there were any. Both
  /// trees must be of one size, unless this one is empty.
  template <class Tally>
  bool merge(const belief_tree& heard, const Tally& tally) {
    if (heard.sum().size() != tally.size())
      return merge(heard.tallied(tally), tally);
    if (root_ == heard.root_)
      return false;
    const auto found = root_ ? compare(*root_, *heard.root_) : ahead{false, true};
    if (found.own && found.heard)
      root_ = merged(*root_, *heard.root_, tally);
    else if (!found.own)
      root_ = heard.root_;
    return found.heard;
  }

  /// The same tree, with sums. One that has come over the network has none.
  template <class Tally>
  belief_tree tallied(const Tally& tally) const {
    return sum().size() == tally.size() ? *this : belief_tree(listed(), tally);
  }

  std::vector<belief<Choice>> listed() const { return gathered<belief<Choice>>(std::identity{}); }
  std::vector<Choice> choices() const { return gathered<Choice>(&belief<Choice>::choice); }

private:
  /// A change re-adds so many sums at each level.
  static constexpr std::uint32_t branching_bits = 3;
  static constexpr std::size_t branching = 1U << branching_bits;

  /// A sum of up to so many numbers, such as four hours in quarters, lies within its node.
  static constexpr std::size_t short_sum = 16;

  /// What leaves and branches have in common.
  struct node {
    node(std::size_t below, std::uint32_t bits, std::size_t numbers)
        : size(static_cast<std::uint32_t>(below)), stride_bits(bits),
          sum_size(static_cast<std::uint32_t>(numbers)),
          long_sum(numbers > short_sum ? std::make_unique<double[]>(numbers) : nullptr) {}

    std::uint32_t size;
    std::uint32_t stride_bits; ///< Each of its parts but the last has 2 to this power beliefs.
    std::uint32_t known = 0;
    std::uint32_t sum_size;
    std::unique_ptr<double[]> long_sum;
    std::array<double, short_sum> own_sum{};

    bool is_leaf() const { return stride_bits == 0; }
    std::size_t count() const { return (size + (1U << stride_bits) - 1) >> stride_bits; }
    std::size_t part_with(std::size_t index) const { return (index >> stride_bits) % branching; }
    std::span<double> sum() { return {long_sum ? long_sum.get() : own_sum.data(), sum_size}; }
    std::span<const double> sum() const {
      return {long_sum ? long_sum.get() : own_sum.data(), sum_size};
    }
  };

  using shared_node = std::shared_ptr<const node>;

  struct leaf : node {
    using node::node;
    std::array<std::uint32_t, branching> counters{}; ///< Of its beliefs, for quick comparing.
    std::array<belief<Choice>, branching> beliefs;
  };

  struct branch : node {
    using node::node;
    std::array<shared_node, branching> parts;
  };

  static const leaf& leaf_of(const node& at) { return static_cast<const leaf&>(at); }
  static const auto& parts_of(const node& at) { return static_cast<const branch&>(at).parts; }

  /// Which of two nodes knows something that the other does not.
  struct ahead {
    bool own = false;
    bool heard = false;
  };

  template <class Tally, class BeliefAt>
  static shared_node make_leaf(std::size_t size, const Tally& tally, BeliefAt belief_at) {
    auto fresh = std::make_shared<leaf>(size, 0U, tally.size());
    for (std::size_t i = 0; i < size; ++i)
      if (const auto& held = fresh->beliefs[i] = belief_at(i); held.counter > 0) {
        fresh->counters[i] = held.counter;
        ++fresh->known;
        tally.add(fresh->sum(), held.choice);
      }
    return fresh;
  }

  template <class Tally, class PartAt>
  static shared_node make_branch(std::size_t size, std::uint32_t stride_bits, const Tally& tally,
                                 PartAt part_at) {
    auto fresh = std::make_shared<branch>(size, stride_bits, tally.size());
    const auto sum = fresh->sum();
    for (std::size_t i = 0, end = fresh->count(); i < end; ++i) {
      const auto& part = fresh->parts[i] = part_at(i);
      fresh->known += part->known;
      std::ranges::transform(sum, part->sum(), sum.begin(), std::plus{});
    }
    return fresh;
  }

  template <class Tally>
  static shared_node build(std::span<const belief<Choice>> all, const Tally& tally) {
    if (all.size() <= branching)
      return make_leaf(all.size(), tally, [&](std::size_t i) { return all[i]; });
    auto bits = branching_bits;
    while (branching << bits < all.size())
      bits += branching_bits;
    return make_branch(all.size(), bits, tally, [&](std::size_t i) {
      const auto rest = all.subspan(i << bits);
      return build(rest.first(std::min(std::size_t{1} << bits, rest.size())), tally);
    });
  }

  template <class Tally>
  static shared_node with(const node& at, std::size_t index, const belief<Choice>& fresh,
                          const Tally& tally) {
    const auto changed = at.part_with(index);
    if (at.is_leaf())
      return make_leaf(at.size, tally, [&](std::size_t i) -> const auto& {
        return i == changed ? fresh : leaf_of(at).beliefs[i];
      });
    const auto& parts = parts_of(at);
    return make_branch(at.size, at.stride_bits, tally, [&](std::size_t i) {
      return i == changed ? with(*parts[i], index, fresh, tally) : parts[i];
    });
  }

  static ahead compare_leaves(const node& own, const node& heard) {
    std::uint32_t higher = 0;
    std::uint32_t lower = 0;
#pragma GCC unroll 1 // GCC makes vector code of it only while it is a loop.
    for (std::size_t i = 0; i < branching; ++i) {
      higher |= leaf_of(own).counters[i] > leaf_of(heard).counters[i] ? ~0U : 0U;
      lower |= leaf_of(own).counters[i] < leaf_of(heard).counters[i] ? ~0U : 0U;
    }
    return {higher != 0, lower != 0};
  }

  static ahead compare(const node& own, const node& heard) {
    if (own.is_leaf())
      return compare_leaves(own, heard);
    ahead found;
    for (std::size_t i = 0, end = own.count(); i < end; ++i) {
      const auto& own_part = *parts_of(own)[i];
      const auto& heard_part = *parts_of(heard)[i];
      ahead in_part;
      if (own.stride_bits == branching_bits) // That is quicker than to ask whether it is shared.
        in_part = compare_leaves(own_part, heard_part);
      else if (&own_part != &heard_part && !(found.own && found.heard))
        in_part = compare(own_part, heard_part);
      found.own |= in_part.own;
      found.heard |= in_part.heard;
    }
    return found;
  }

  /// For two nodes of which each knows something that the other does not.
  template <class Tally>
  static shared_node merged(const node& own, const node& heard, const Tally& tally) {
    if (own.is_leaf())
      return make_leaf(own.size, tally, [&](std::size_t i) -> const auto& {
        const bool is_newer = leaf_of(heard).counters[i] > leaf_of(own).counters[i];
        return leaf_of(is_newer ? heard : own).beliefs[i];
      });
    return make_branch(own.size, own.stride_bits, tally, [&](std::size_t i) {
      const auto& own_part = parts_of(own)[i];
      const auto& heard_part = parts_of(heard)[i];
      const auto found = own_part == heard_part ? ahead{} : compare(*own_part, *heard_part);
      if (found.own && found.heard)
        return merged(*own_part, *heard_part, tally);
      return shared_node{found.own ? own_part : heard_part};
    });
  }

  template <class Item, class Part>
  std::vector<Item> gathered(Part part) const {
    std::vector<Item> all;
    all.reserve(size());
    if (root_)
      gather(*root_, part, all);
    return all;
  }

  template <class Item, class Part>
  static void gather(const node& at, Part part, std::vector<Item>& all) {
    for (std::size_t i = 0, end = at.count(); i < end; ++i)
      if (at.is_leaf())
        all.push_back(std::invoke(part, leaf_of(at).beliefs[i]));
      else
        gather(*parts_of(at)[i], part, all);
  }

  shared_node root_;
};

} // namespace cohort::core
