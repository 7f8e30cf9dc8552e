#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "problem/option.hpp"
#include "problem/problem.hpp"

namespace cohort::core {

/// Numbers the intervals of all connections and products as rows. A block holds the rows of one
/// connection or product, and the blocks of the connections come first.
class row_layout {
public:
  explicit row_layout(const problem_terms& task)
      : task_(&task), product_firsts_{task.connections.size() * task.intervals} {
    for (const auto& wanted : task.products)
      product_firsts_.push_back(product_firsts_.back() + wanted.over.size());
  }

  const problem_terms& task() const { return *task_; }
  std::size_t size() const { return product_firsts_.back(); }
  std::size_t first_of_products() const { return product_firsts_.front(); }

  std::size_t blocks() const { return block_of_product(task_->products.size()); }
  std::size_t block_of_product(std::size_t j) const { return connections() + j; }
  std::size_t first(std::size_t block) const {
    return block < connections() ? block * task_->intervals
                                 : product_firsts_[block - connections()];
  }
  std::size_t end(std::size_t block) const { return first(block + 1); }

  template <class Number>
  std::span<Number> part(std::span<Number> numbers, std::size_t block) const {
    return numbers.subspan(first(block), end(block) - first(block));
  }

  /// Calls `visit(row, interval)`.
  template <class Visit>
  void for_each_row(std::size_t block, Visit visit) const {
    auto row = first(block);
    if (block < connections())
      for (std::size_t t = 0, intervals = task_->intervals; t < intervals; ++t)
        visit(row + t, t);
    else
      for (const auto t : task_->products[block - connections()].over.intervals)
        visit(row++, t);
  }

  /// Visits the blocks that a unit counts in, from its own connection outwards.
  template <class Visit>
  void for_each_block(std::optional<std::size_t> behind, option product, Visit visit) const {
    for (; behind; behind = task_->connections[*behind].behind)
      visit(*behind);
    if (product != outside)
      visit(block_of_product(static_cast<std::size_t>(product)));
  }

  /// The same without the connections further out.
  template <class Visit>
  void for_each_own_block(std::optional<std::size_t> behind, option product, Visit visit) const {
    if (behind)
      visit(*behind);
    for_each_block(std::nullopt, product, visit);
  }

  /// Adds a schedule to the sums that it counts in.
  void add(std::vector<double>& sums_kw, std::optional<std::size_t> behind, option product,
           std::span<const double> power_kw, double times = 1) const {
    for_each_block(behind, product, [&](std::size_t block) {
      for_each_row(block,
                   [&](std::size_t row, std::size_t t) { sums_kw[row] += times * power_kw[t]; });
    });
  }

private:
  std::size_t connections() const { return task_->connections.size(); }

  const problem_terms* task_;
  std::vector<std::size_t> product_firsts_;
};

} // namespace cohort::core
