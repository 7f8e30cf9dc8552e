#include "search/prices/coupling.hpp"

#include <algorithm>
#include <cmath>

namespace cohort::core {
namespace {

/// Its rows have their kinks at the floor. Passing one costs as much as raising the level would.
class peak_rows final : public coupling {
public:
  peak_rows(const problem_terms& task, coupling_id id, std::span<const double> fixed_kw)
      : charge_(*charge_of(task, id)), id_(id) {
    level = std::make_unique<peak_level>();
    rows.reserve(charge_.periods->size() + 1);
    for (std::size_t k = 0; k < charge_.periods->size(); ++k) {
      const double weight = -charge_.sign() * charge_.length_of(k);
      add_row(weight, -weight * charge_.floor_kw - charge_.summed_kw(k, fixed_kw));
    }
    add_row(1, 0);
    peak_rows::weigh({});
  }

  void weigh(const penalties& weights) override {
    level->price = weights.ignores_fees ? 0 : charge_.price_eur_kw;
    for (std::size_t k = 0; k < rows.size(); ++k) {
      const double most = level->price / level->weights[k];
      rows[k].prices = {std::max(most, 0.0), 0, 0, std::min(most, 0.0)};
    }
    rows.back().prices.front() *= 2; // At the floor its price is the charge's, and no kink.
  }

  void add_score(const coupling_point& plan, const price_levels& /*levels*/,
                 coupling_sums& sums) const override {
    const double cost_eur = level->price * level->highest(rows, plan.supplied_kw).second;
    sums[tally::fees_eur] += cost_eur;
    sums[tally::fee_turnover_eur] += cost_eur;
  }

  void add_bound(std::span<const double> prices, coupling_sums& sums) const override {
    add_conjugates(prices, tally::limits_dual, sums);
  }

  /// It tells one number: what lowering the peak by a kW would add to all other costs.
  void tell_prices(const coupling_point& /*best*/, std::span<const double> prices,
                   double /*least_penalty*/, coupling_sums& sums) const override {
    const double of_periods = dot_product(prices.first(rows.size() - 1), level->weights.data());
    sums.told_prices.emplace_back(id_, schedule{std::min(of_periods, level->price)});
  }

  void adapt_for_turn(row_cost& /*softened*/, double /*price*/, double /*room_kw*/) const override {
  }

private:
  void add_row(double weight, double kink_kw) {
    level->weights.push_back(weight);
    rows.push_back(
        {{{}, {weight > 0 ? kink_kw : -HUGE_VAL, kink_kw, weight > 0 ? HUGE_VAL : kink_kw}}});
  }

  const peak_charge& charge_;
  coupling_id id_;
};

} // namespace

std::unique_ptr<coupling> peak_coupling(const problem_terms& task, coupling_id id,
                                        std::span<const double> fixed_kw) {
  return std::make_unique<peak_rows>(task, id, fixed_kw);
}

} // namespace cohort::core
