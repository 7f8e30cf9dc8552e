// A unit that is known only by a list of its schedules.

#include "models/unit_type.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cohort::core {
namespace {

/// Its schedules are the table's `rows`, or all if that is empty, from interval `from` on.
class table final : public unit_model {
public:
  table(std::shared_ptr<const schedule_table> schedules, series costs,
        std::vector<std::size_t> rows = {}, std::size_t from = 0)
      : schedules_(std::move(schedules)), costs_(std::move(costs)), rows_(std::move(rows)),
        count_(rows_.empty() ? schedules_->rows() : rows_.size()), from_(from),
        period_(schedules_->intervals), natural_(schedules_->intervals - from) {
    std::size_t cheapest = 0;
    for (std::size_t k = 1; costs_ && k < count_; ++k)
      cheapest = cost_of(k) < cost_of(cheapest) ? k : cheapest;
    copy(cheapest, natural_);
  }

  std::optional<violation> check(std::span<const double> power_kw) const override {
    if (cheapest_like(power_kw))
      return std::nullopt;
    return violation{"schedules", std::nullopt, "the schedule is not one of the table's"};
  }

  const schedule& natural() const override { return natural_; }

  /// What was metered costs as much as the nearest row.
  double cost_eur(std::span<const double> power_kw) const override {
    if (!costs_)
      return 0;
    const auto same = cheapest_like(power_kw);
    return same ? cost_of(*same) : (*costs_)[nearest_to(power_kw, 0).rows.front()];
  }

  continuation after(std::span<const double> past_kw, std::size_t present_from) const override {
    auto [rows, is_exact] = nearest_to(past_kw, present_from);
    std::optional<violation> waived;
    if (!is_exact)
      waived = violation{"schedules", std::nullopt,
                         "no schedule of the table begins like the past, so those with the "
                         "nearest beginning go on"};
    if (rows.size() == schedules_->rows())
      rows = std::vector<std::size_t>();
    return {std::make_shared<table>(schedules_, costs_, std::move(rows), from_ + past_kw.size()),
            std::move(waived)};
  }

  unit_state state_after(std::span<const double> past_kw, unit_state before) const override {
    auto& run_kw = before.own;
    run_kw.resize(phase_);
    run_kw.insert(run_kw.end(), past_kw.begin(), past_kw.end());
    run_kw.erase(run_kw.begin(),
                 run_kw.end() - static_cast<std::ptrdiff_t>(run_kw.size() % period_));
    return before;
  }

  /// The rows that begin most like the past, each from `phase` on and then from its start again.
  std::shared_ptr<const unit_model> moved_by(std::size_t phase, std::size_t intervals,
                                             std::span<const double> past_kw) const {
    const auto rows = nearest_to(past_kw.size() == phase ? past_kw : past_kw.first(0), 0).rows;
    std::vector<double> power_kw(rows.size() * intervals);
    std::vector<double> costs;
    schedule own_kw(period_);
    for (const auto row : rows) {
      schedules_->copy_row(row, own_kw);
      for (std::size_t t = 0; t < intervals; ++t)
        power_kw[costs.size() * intervals + t] = own_kw[(phase + t) % period_];
      costs.push_back(cost_of(row));
    }
    auto moved = std::make_shared<table>(
        std::make_shared<const schedule_table>(schedule_table{intervals, std::move(power_kw)}),
        costs_ ? std::make_shared<const std::vector<double>>(std::move(costs)) : nullptr);
    moved->phase_ = phase;
    moved->period_ = period_;
    return moved;
  }

  std::optional<std::size_t> listed() const override { return count_; }

  double listed_cost_eur(std::size_t k) const override { return cost_of(k); }

  sampler samples(random_stream /*random*/) const override {
    if (rows_.empty() && from_ == 0)
      return
          [this](std::size_t k, std::span<double> power_kw) { schedules_->copy_row(k, power_kw); };
    return one_by_one(natural_.size(),
                      [this](std::size_t k, std::span<double> power_kw) { copy(k, power_kw); });
  }

private:
  struct nearest_rows {
    std::vector<std::size_t> rows;
    bool is_exact = false;
  };

  std::size_t row_of(std::size_t k) const { return rows_.empty() ? k : rows_[k]; }
  std::size_t offset_of(std::size_t k) const { return row_of(k) * schedules_->intervals + from_; }
  double cost_of(std::size_t k) const { return costs_ ? (*costs_)[row_of(k)] : 0; }

  void copy(std::size_t k, std::span<double> into) const {
    std::visit([&](const auto& all) { std::copy_n(&all[offset_of(k)], into.size(), into.data()); },
               schedules_->power_kw);
  }

  std::optional<std::size_t> cheapest_like(std::span<const double> power_kw) const {
    std::optional<std::size_t> found;
    const auto search = [&](const auto& all) {
      for (std::size_t k = 0; k < count_ && (costs_ || !found); ++k)
        if (std::equal(power_kw.begin(), power_kw.end(), &all[offset_of(k)]) &&
            (!found || cost_of(k) < cost_of(*found)))
          found = k;
    };
    std::visit(search, schedules_->power_kw);
    return found;
  }

  /// The table's rows that begin most like these powers, of which those before `first` do not
  /// count.
  nearest_rows nearest_to(std::span<const double> power_kw, std::size_t first) const {
    std::vector<std::size_t> rows;
    double least = std::numeric_limits<double>::infinity();
    const auto search = [&](const auto& all) {
      for (std::size_t k = 0; k < count_; ++k) {
        const auto* row = &all[offset_of(k)];
        double squares = 0;
        for (auto t = first; t < power_kw.size() && squares <= least; ++t)
          squares += (row[t] - power_kw[t]) * (row[t] - power_kw[t]);
        if (squares < least)
          rows.clear();
        if (squares <= least || rows.empty())
          rows.push_back(row_of(k));
        least = std::min(least, squares);
      }
    };
    std::visit(search, schedules_->power_kw);
    return {std::move(rows), least == 0};
  }

  std::shared_ptr<const schedule_table> schedules_;
  series costs_;
  std::vector<std::size_t> rows_;
  std::size_t count_;
  std::size_t from_;
  std::size_t phase_ = 0; ///< As in a `moved_unit`.
  std::size_t period_;    ///< The length of the stated schedules.
  schedule natural_;
};

std::shared_ptr<const unit_model> make_table(settings& given, const environment& at,
                                             random_stream /*random*/) {
  const auto* listed = given.find("schedules");
  if (listed == nullptr)
    throw unit_error({"schedules", {}, "a table needs schedules: a list, a CSV or a .npy file"});
  const auto& schedules = std::get<std::shared_ptr<const schedule_table>>(*listed);
  const auto* priced = given.find("costs");
  const auto costs = priced != nullptr ? std::get<series>(*priced) : nullptr;
  if (costs && costs->size() != schedules->rows())
    throw unit_error({"costs",
                      {},
                      fmt::format("there are {} costs for {} schedules, but each needs one",
                                  costs->size(), schedules->rows())});
  const auto whole = std::make_shared<const table>(schedules, costs);
  if (given.moved == nullptr || (given.moved->phase == 0 && at.intervals() == schedules->intervals))
    return whole;
  return whole->moved_by(given.moved->phase, at.intervals(), given.moved->state.own);
}

} // namespace

std::shared_ptr<const unit_model> make_idle(std::size_t intervals) {
  return std::make_shared<table>(
      std::make_shared<const schedule_table>(schedule_table{intervals, schedule(intervals)}),
      nullptr);
}

unit_type table_type() {
  return {"table",
          {{"schedules", key_kind::schedules, -largest_number},
           {"costs", key_kind::numbers, -largest_number}},
          make_table};
}

} // namespace cohort::core
