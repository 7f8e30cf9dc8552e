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
  std::span<const double> sum() const { return root_->sum; }

  const belief<Choice>& operator[](std::size_t index) const {
    const auto* at = root_.get();
    while (!at->is_leaf()) {
      const auto stride = at->stride;
      at = at->parts[index / stride].get();
      index %= stride;
    }
    return at->beliefs[index];
  }

  template <class Tally>
  void set(std::size_t index, belief<Choice> fresh, const Tally& tally) {
    root_ = with(*root_, index, std::move(fresh), tally);
  }

  /// Takes the beliefs that have a higher counter there, and says whether there were any. Both
  /// trees must be of one size, unless this one is empty.
  template <class Tally>
  bool merge(const belief_tree& heard, const Tally& tally) {
    if (heard.sum().size() != tally.size())
      return merge(heard.tallied(tally), tally);
    if (root_ == heard.root_)
      return false;
    shared_node both;
    const auto found = root_ ? merge(*root_, *heard.root_, both, tally) : ahead{false, true};
    if (both)
      root_ = std::move(both);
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
  static constexpr std::size_t branching = 8;

  struct node;
  using shared_node = std::shared_ptr<const node>;

  struct node {
    std::size_t size = 0;
    std::size_t stride = 1; ///< The beliefs in each of its parts but the last.
    std::array<std::uint32_t, branching> counters{}; ///< Of a leaf's beliefs, for quick comparing.
    std::size_t known = 0;
    std::vector<double> sum;
    std::array<shared_node, branching> parts;
    std::array<belief<Choice>, branching> beliefs; ///< A leaf has these instead.

    bool is_leaf() const { return stride == 1; }
    std::size_t count() const { return (size + stride - 1) / stride; }

    template <class Tally>
    void add_up(const Tally& tally) {
      known = 0;
      sum.assign(tally.size(), 0);
      for (std::size_t i = 0, end = count(); i < end; ++i)
        if (!is_leaf()) {
          known += parts[i]->known;
          std::ranges::transform(sum, parts[i]->sum, sum.begin(), std::plus{});
        } else if (beliefs[i].counter > 0) {
          counters[i] = beliefs[i].counter;
          ++known;
          tally.add(sum, beliefs[i].choice);
        }
    }
  };

  /// Which of two nodes knows something that the other does not.
  struct ahead {
    bool own = false;
    bool heard = false;
  };

  template <class Tally>
  static shared_node build(std::span<const belief<Choice>> all, const Tally& tally) {
    auto fresh = std::make_shared<node>();
    fresh->size = all.size();
    while (fresh->stride * branching < all.size())
      fresh->stride *= branching;
    if (fresh->is_leaf())
      std::ranges::copy(all, fresh->beliefs.begin());
    else
      for (std::size_t i = 0; i < fresh->count(); ++i) {
        const auto rest = all.subspan(i * fresh->stride);
        fresh->parts[i] = build(rest.first(std::min(fresh->stride, rest.size())), tally);
      }
    fresh->add_up(tally);
    return fresh;
  }

  /// A node of the same shape, and nothing in it yet.
  static std::shared_ptr<node> blank_like(const node& other) {
    auto fresh = std::make_shared<node>();
    fresh->size = other.size;
    fresh->stride = other.stride;
    return fresh;
  }

  template <class Tally>
  static shared_node with(const node& at, std::size_t index, belief<Choice> fresh,
                          const Tally& tally) {
    auto copy = blank_like(at);
    const auto changed = index / at.stride;
    for (std::size_t i = 0, end = at.count(); i < end; ++i)
      if (i != changed && at.is_leaf())
        copy->beliefs[i] = at.beliefs[i];
      else if (i != changed)
        copy->parts[i] = at.parts[i];
    if (at.is_leaf())
      copy->beliefs[index] = std::move(fresh);
    else
      copy->parts[changed] = with(*at.parts[changed], index % at.stride, std::move(fresh), tally);
    copy->add_up(tally);
    return copy;
  }

  static ahead compare_leaves(const node& own, const node& heard) {
    ahead found;
    for (std::size_t i = 0; i < branching; ++i) {
      found.own |= own.counters[i] > heard.counters[i];
      found.heard |= own.counters[i] < heard.counters[i];
    }
    return found;
  }

  /// Makes a new node, in `both`, only where each side knows something that the other does not.
  template <class Tally>
  static ahead merge(const node& own, const node& heard, shared_node& both, const Tally& tally) {
    if (own.is_leaf()) {
      const auto found = compare_leaves(own, heard);
      if (found.own && found.heard) {
        auto fresh = blank_like(own);
        for (std::size_t i = 0; i < own.size; ++i)
          fresh->beliefs[i] = (heard.counters[i] > own.counters[i] ? heard : own).beliefs[i];
        fresh->add_up(tally);
        both = std::move(fresh);
      }
      return found;
    }
    ahead found;
    std::array<ahead, branching> in_part;
    std::array<shared_node, branching> merged;
    for (std::size_t i = 0; i < branching; ++i)
      if (own.parts[i] != heard.parts[i]) {
        in_part[i] = merge(*own.parts[i], *heard.parts[i], merged[i], tally);
        found.own |= in_part[i].own;
        found.heard |= in_part[i].heard;
      }
    if (found.own && found.heard) {
      auto fresh = blank_like(own);
      for (std::size_t i = 0; i < branching; ++i)
        fresh->parts[i] =
            merged[i] ? std::move(merged[i]) : shared_node{(in_part[i].own ? own : heard).parts[i]};
      fresh->add_up(tally);
      both = std::move(fresh);
    }
    return found;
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
        all.push_back(std::invoke(part, at.beliefs[i]));
      else
        gather(*at.parts[i], part, all);
  }

  shared_node root_;
};

} // namespace cohort::core
