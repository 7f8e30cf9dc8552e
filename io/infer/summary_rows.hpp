#pragma once

#include "io/series/series_keys.hpp"
#include "io/table/cell_grid.hpp"

#include <functional>
#include <vector>

namespace cohort::core {

/// Whether a label has a word such as "total" or "Summe".
bool speaks_of_total(std::string_view label);

/// Whether it is nothing but such words, as "Grand Total" is.
bool is_total_label(std::string_view label);

/// The same for "Average" and the like.
bool is_mean_label(std::string_view label);

/// Whether a name may as well stand for a figure of other rows, as "Total north" and "Max" may.
bool sounds_like_summary(std::string_view label);

/// Whether a `summary_filter` might drop a row for this label.
bool may_label_summary(std::string_view label);

/// Removes the rows that sum up others: last ones that are only called a total, and those that
/// speak of a total or a mean and hold that of the rows above. It keeps each row that has one of
/// the `unit_names`. Where those are not known, it keeps all rows of a file that is headed like
/// Cohort's own schedules and payments.
class summary_filter {
public:
  /// For a table that comes in pieces. Sums are rarely needed, so `add_earlier` is called only when
  /// they first are. It must then `add` each row of the earlier pieces.
  explicit summary_filter(const table_keys& keys,
                          std::function<void(summary_filter&)> add_earlier = {})
      : unit_names_(keys.unit_names), add_earlier_(std::move(add_earlier)) {}

  void drop(const cell_grid& all, std::vector<std::size_t>& rows, bool is_last = true);
  void add(const cell_grid& all, std::size_t row);

private:
  /// One column over some rows.
  struct column_figures {
    double sum = 0;
    double least = HUGE_VAL;
    double most = -HUGE_VAL;
  };

  struct running_sum {
    void add(const cell_grid& all, std::size_t row);
    bool is_in(const cell_grid& all, std::size_t row, bool wants_mean) const;

    std::vector<column_figures> columns;
    std::size_t rows = 0;
  };

  bool names_unit(const cell_grid& all, std::size_t row) const;

  std::optional<std::set<std::string>> unit_names_;
  std::function<void(summary_filter&)> add_earlier_;
  bool is_first_ = true;
  running_sum whole_;
  running_sum part_; ///< Since the last row that was dropped.
};

} // namespace cohort::core
