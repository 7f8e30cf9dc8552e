#pragma once

#include "problem/commitment.hpp"
#include "problem/problem.hpp"

namespace cohort::core {

/// Numbers all that has a price: the connections, the market, the products, and the peak charges.
using coupling_id = std::size_t;

inline coupling_id market_id(const problem_terms& task) {
  return task.connections.size();
}

/// The connection that a unit or a connection is behind, or the market if the terms have none.
inline coupling_id id_behind(const problem_terms& task, std::optional<std::size_t> behind) {
  return std::min(behind.value_or(market_id(task)), market_id(task));
}

inline coupling_id product_id(const problem_terms& task, option product) {
  return market_id(task) + 1 + static_cast<std::size_t>(product);
}

/// Of a connection's k-th peak charge.
inline coupling_id peak_id(const problem_terms& task, std::size_t connection, std::size_t k) {
  return market_id(task) * (k + 1) + 1 + task.products.size() + connection;
}

/// The connection and the k of such an id, or none for any other.
std::optional<std::pair<std::size_t, std::size_t>> place_of_peak(const problem_terms& task,
                                                                 coupling_id id);
/// Null unless the id is that of a peak charge.
const peak_charge* charge_of(const problem_terms& task, coupling_id id);

/// A peak charge, and a product at a connection, are attached to that connection: they count its
/// flow, and their prices add to its own. This gives that connection, or none for any other id.
std::optional<coupling_id> attached_to(const problem_terms& task, coupling_id id);

/// Adds all that is attached to these connections.
void add_attached(const problem_terms& task, std::vector<coupling_id>& ids);

/// Those for which a connection or a product has rows: the horizon, or from its first to its last.
interval_range range_of(const problem_terms& task, coupling_id id);

/// Those in which such a unit sees a price, and of which its answers are summed.
interval_range priced_range(const problem_terms& task, commitment taken);

/// A series for each of the couplings that one agent holds, over that coupling's range. That of a
/// connection includes those of the market, of all connections above it, and of what is attached to
/// them, which has no series of its own.
struct signal_layer {
  std::vector<coupling_id> ids{}; ///< Ascending.
  std::vector<schedule> series{};
};

/// What comes down to an agent: a layer from each agent above it that holds couplings.
struct signal_layers {
  std::vector<std::shared_ptr<const signal_layer>> layers{};

  /// With nothing but the market's series.
  static signal_layers of_market(const problem_terms& task, schedule prices);

  /// Empty if no layer has it.
  std::span<const double> find(coupling_id id) const;
  /// Throws if no layer has it.
  std::span<const double> at(coupling_id id) const;
};

/// The couplings that one agent holds, and how they nest. A block is a position among their ids.
class held_tree {
public:
  held_tree(const problem_terms& task, std::vector<coupling_id> ids);

  const problem_terms& task() const { return *task_; }
  std::size_t size() const { return ids_.size(); }
  coupling_id id(std::size_t block) const { return ids_[block]; }
  std::optional<std::size_t> find(coupling_id id) const;
  bool is_connection(std::size_t block) const { return ids_[block] < market_id(*task_); }
  /// Without the attached blocks, which come after all others.
  const std::vector<std::size_t>& outermost_first() const { return order_; }
  std::span<const std::size_t> attached(std::size_t block) const {
    return block < attached_.size() ? attached_[block] : std::span<const std::size_t>{};
  }

  /// What a block is directly behind, which for a product is the market.
  coupling_id outer(std::size_t block) const {
    return is_connection(block) ? id_behind(*task_, task_->connections[ids_[block]].behind)
                                : market_id(*task_);
  }

  /// The first connection from this one outwards that another agent holds, or else the market.
  coupling_id port(coupling_id id) const {
    const auto block = find(id);
    return block ? ports_[*block] : id;
  }

  /// Adds this agent's layer. `own(block)` gives a block's own part of its series, and may read
  /// those of the connections above from the layers.
  template <class Own>
  void add_layer(signal_layers& above, Own own) const {
    const auto layer =
        std::make_shared<signal_layer>(std::vector(ids_.begin(), ids_.begin() + std::ssize(order_)),
                                       std::vector<schedule>(order_.size()));
    above.layers.push_back(layer);
    for (const auto block : order_) {
      auto& sum = layer->series[block] = own(block);
      for (const auto other : attached(block))
        spread(other, own(other), sum);
      if (is_connection(block))
        std::ranges::transform(sum, above.at(outer(block)), sum.begin(), std::plus{});
    }
  }

private:
  void spread(std::size_t block, const schedule& rows, schedule& series) const;

  const problem_terms* task_;
  std::vector<coupling_id> ids_;
  std::vector<std::size_t> order_;
  std::vector<coupling_id> ports_;
  std::vector<std::vector<std::size_t>> attached_; ///< For each block, or empty.
};

} // namespace cohort::core
