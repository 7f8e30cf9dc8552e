#pragma once

#include "search/prices/held_meters.hpp"
#include "search/prices/price_search.hpp"
#include "search/prices/turn_guide.hpp"
#include "search/probes/probe_call.hpp"

namespace cohort::core {

/// Makes the coupling of an id.
using coupling_maker = std::function<std::unique_ptr<coupling>(coupling_id)>;

/// The task and its products' allowances must outlive these. The second leaves all fixed loads out.
coupling_maker couplings_with_loads(const problem_terms& task,
                                    std::span<const double> allowances = {});
coupling_maker bare_couplings(const problem_terms& task, std::span<const double> allowances);

/// The side of an agent that holds couplings: some connections with all that is attached to them,
/// or at the root the products. It keeps their prices and solves their rows. Each round passes it
/// on its way down to the units, and again on its way up, from where only sums go on.
class held_couplings {
public:
  /// It `is_at_leaf` if it holds only connections, and its rounds go on straight to the units.
  held_couplings(const problem_terms& task, std::vector<coupling_id> ids, coupling_maker make,
                 bool is_at_leaf = false);
  held_couplings(held_couplings&&) = delete;

  /// Between two passes, drops all other couplings.
  void keep_only(std::vector<coupling_id> ids);

  /// Follows the orders, and adds its prices to the signals.
  void pass_down(price_call& round);
  /// Takes the groups that count in its couplings, and leaves their sums in their place.
  void pass_up(price_call& round);

  /// Lends its rows to the turns, and takes them back.
  void pass_down(turn_call& turns) const;
  void pass_up(turn_call& turns) const;
  void pass_down(probe_call& probes) const;
  void pass_up(probe_call& probes) const { take_back(probes.blocks); }

  /// For a probe: takes the kinks and prices of lent blocks, whose sums are of those that hold
  /// still.
  void start_from(std::span<const turn_block> lent, const penalties& weights);

private:
  void lend_meters();
  void prove(price_call& round);
  void score(price_call& round);
  price_search& search();
  void take_back(std::vector<turn_block>& lent) const;
  void follow(const coupling_order& order, price_call& round);
  void follow(const coupling_order& order, const price_call& round, std::size_t b);

  held_tree tree_;
  coupling_maker make_;
  penalties weights_;
  std::vector<price_block> blocks_;
  std::vector<turn_guide> guides_;
  std::vector<std::vector<schedule>> bound_prices_; ///< For each bound and block.
  held_meters meters_;
  std::optional<price_search> search_;
  coupling_sums sums_; ///< Its own part of this round's.
};

} // namespace cohort::core
