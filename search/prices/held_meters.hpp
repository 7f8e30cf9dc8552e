#pragma once

#include "search/prices/price_block.hpp"
#include "search/prices/price_call.hpp"

namespace cohort::core {

/// Those of a leaf's connections that have no other behind them; see `meter_call`. They go by the
/// positions `b` of their blocks, and any other block has no meter. A meter is lent with what is
/// attached to it, which can only be a `metered_peak`.
class held_meters {
public:
  held_meters() = default;
  explicit held_meters(const held_tree& tree);

  /// After the couplings' limits or penalties have changed.
  void forget_rows();

  /// Whether a store could take this block's rows into its answers.
  bool can_lend(std::size_t b, const price_block& block) const;

  /// Returns whether this pass need not search for the block's prices, as its rows are lent or it
  /// has no unit. A connection has to be asked before what is attached to it.
  bool begin_pass(std::size_t b, std::span<price_block> blocks);

  /// A survey gets all meters, and a round with prices those that are lent in this pass.
  void pass_down(price_call& round) const;

  /// Lends a block's rows to a bound, if it can. `prices` are the bound's for all blocks, and
  /// `term` is the block's own part of it.
  void lend_to_bound(std::size_t b, std::span<const price_block> blocks,
                     std::span<const schedule> prices, const coupling_sums& term,
                     price_call& round);

  /// Takes the meters out of the round, with what the units have answered.
  void pass_up(price_call& round, std::span<price_block> blocks);

private:
  struct held_peak {
    std::size_t block = 0;
    row_layout layout;
    metered_peak terms{};
    peak_hint start{};
  };

  struct meter {
    coupling_id id = 0;
    coupling_id outer = 0;
    double store_kw = 0;   ///< Unless 0, the size of a store that is its only unit.
    bool is_empty = false; ///< It has no unit at all.
    bool is_lent = false;  ///< In this pass.
    meter_rows rows{};
    std::optional<double> rows_penalty{}; ///< What the rows are set for, while they are up to date.
    bool has_limits = false;              ///< The store can reach some.
    bool is_lendable = true;              ///< With all that is attached to it.
    std::vector<std::size_t> attached{};
    std::unique_ptr<held_peak> peak{};

    bool can_lend(const price_block& block) const;
    /// With a penalty of at most so much.
    void set_rows(const price_block& block, double most_penalty);
    void set_peak(const price_block& charge);
    void take_units(std::size_t count, double size_kw);
  };

  /// Null if the block has none.
  static auto* meter_of(auto& meters, std::size_t b) {
    return b < meters.size() && meters[b] ? &*meters[b] : nullptr;
  }

  std::vector<std::optional<meter>> meters_; ///< For each connection's block.
  std::vector<bool> is_settled_; ///< For each block: this pass does not search for its prices.
};

} // namespace cohort::core
