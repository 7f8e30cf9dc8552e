#include "search/dispatch/newton_step.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <optional>

#include "numerics/skyline_matrix.hpp"
#include "search/dispatch/parameters.hpp"

namespace cohort::core {
namespace {

/// The equations of the rows whose prices are free, in an order of elimination.
class free_system {
public:
  /// Block after block from the innermost, so that each connection's rows meet only those of the
  /// connections around it. Over a long horizon, the order of time may leave less to fill in.
  free_system(const local_model& model, std::vector<std::size_t> free_rows)
      : model_(model), rows_(std::move(free_rows)), of_block_(model.rows.blocks()) {
    index_rows();
    if (rows_.empty() || model.rows.task().intervals <= band_matrix::longest_outer)
      return;
    auto by_blocks = rows_;
    const auto filled = envelope();
    std::vector<std::size_t> intervals(model.rows.size());
    for (std::size_t block = 0; block < of_block_.size(); ++block)
      model.rows.for_each_row(block, [&](std::size_t row, std::size_t t) { intervals[row] = t; });
    std::ranges::stable_sort(rows_, {}, [&](std::size_t row) { return intervals[row]; });
    index_rows();
    if (envelope() < filled)
      return;
    rows_ = std::move(by_blocks);
    index_rows();
  }

  const std::vector<std::size_t>& rows() const { return rows_; }

  /// How their sums follow their signals.
  skyline_matrix derivative() const {
    skyline_matrix matrix{first_columns_};
    for_each_entry(
        [&](std::size_t row, std::size_t column, double kw) { matrix.at(row, column) += kw; });
    return matrix;
  }

private:
  struct entry {
    std::size_t interval = 0;
    std::size_t place = 0;
  };

  void index_rows() {
    std::vector<std::size_t> places(model_.rows.size(), rows_.size());
    for (std::size_t place = 0; place < rows_.size(); ++place)
      places[rows_[place]] = place;
    for (std::size_t block = 0; block < of_block_.size(); ++block) {
      of_block_[block].clear();
      model_.rows.for_each_row(block, [&](std::size_t row, std::size_t t) {
        if (places[row] < rows_.size())
          of_block_[block].push_back({t, places[row]});
      });
    }
    first_columns_.resize(rows_.size());
    std::iota(first_columns_.begin(), first_columns_.end(), 0);
    for_each_entry([&](std::size_t row, std::size_t column, double /*kw*/) {
      first_columns_[row] = std::min(first_columns_[row], column);
    });
  }

  std::size_t envelope() const {
    std::size_t size = 0;
    for (std::size_t place = 0; place < rows_.size(); ++place)
      size += place - first_columns_[place];
    return size;
  }

  /// Visits what each group adds to the lower triangle.
  template <class Visit>
  void for_each_entry(Visit visit) const {
    std::vector<entry> own;
    for (const auto& group : model_.groups) {
      const auto& sums = group.sums;
      own.clear();
      model_.rows.for_each_block(group.behind, group.product, [&](std::size_t block) {
        const auto merged = static_cast<std::ptrdiff_t>(own.size());
        std::ranges::copy_if(of_block_[block], std::back_inserter(own),
                             [&](const entry& at) { return sums.free_kw[at.interval] > 0; });
        std::ranges::inplace_merge(own, own.begin() + merged, {}, &entry::interval);
      });
      for (std::size_t i = 0; i < own.size(); ++i) {
        const auto t = own[i].interval;
        const auto coupled = sums.coupling.row(t);
        const auto first = t + 1 - std::max<std::size_t>(coupled.size(), 1);
        for (auto k = i + 1; k-- > 0 && own[k].interval >= first;) {
          const double kw = (coupled.empty() ? 0 : coupled[own[k].interval - first]) +
                            (own[k].interval == t ? sums.free_kw[t] : 0);
          if (kw != 0)
            visit(std::max(own[i].place, own[k].place), std::min(own[i].place, own[k].place), kw);
        }
      }
    }
  }

  const local_model& model_;
  std::vector<std::size_t> rows_;
  std::vector<std::vector<entry>> of_block_;
  std::vector<std::size_t> first_columns_;
};

/// The prices within which a row's may move. There are none while it is right at a kink.
std::optional<balance::step> free_range(const balance& row, double price, double sum_kw) {
  if (const auto above = row.above(price); sum_kw < above.wanted_kw || above.least < price)
    return above;
  if (const auto below = row.below(price); sum_kw > below.wanted_kw)
    return below;
  return std::nullopt;
}

} // namespace

std::vector<double> newton_step(const local_model& model) {
  const auto& rows = model.rows;
  const auto range_of = [&](std::size_t row) {
    return free_range(rows[row], model.prices[row], model.supplied_kw[row]);
  };
  std::vector<std::size_t> free_rows;
  for (const auto block : rows.innermost_blocks())
    for (auto row = rows.first(block); row < rows.end(block); ++row)
      if (range_of(row))
        free_rows.push_back(row);
  const free_system system{model, std::move(free_rows)};
  const auto derivative = system.derivative();

  // These have an entry for each of the system's rows.
  std::vector<balance::step> ranges;
  std::vector<double> lacks_kw;
  std::vector<double> diagonal;
  for (const auto row : system.rows()) {
    lacks_kw.push_back(ranges.emplace_back(range_of(row).value()).wanted_kw -
                       model.supplied_kw[row]);
    diagonal.push_back(model.stiffness_kw[row]);
  }

  std::vector prices(model.prices.begin(), model.prices.end());
  for (std::size_t solved = 0; solved < dispatch_rules.newton.most_solves; ++solved) {
    const auto signals = derivative.solve(diagonal, lacks_kw);
    std::vector<double> held(signals.size()); // The signals of the rows that have reached a kink.
    bool has_held = false;
    for (std::size_t place = 0; place < signals.size(); ++place) {
      const auto row = system.rows()[place];
      if (std::isinf(diagonal[place]))
        continue;
      const double reached = model.prices[row] + signals[place] / model.scale;
      prices[row] = std::clamp(reached, ranges[place].least, ranges[place].most);
      if (prices[row] != reached) {
        held[place] = (prices[row] - model.prices[row]) * model.scale;
        diagonal[place] = std::numeric_limits<double>::infinity();
        has_held = true;
      }
    }
    if (!has_held)
      break;
    derivative.subtract_product(held, lacks_kw);
  }
  return prices;
}

} // namespace cohort::core
