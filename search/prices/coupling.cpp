#include "search/prices/coupling.hpp"

#include "search/parameters.hpp"

#include <algorithm>
#include <cmath>

namespace cohort::core {
namespace {

std::array<double, 4> prices_with(const row_cost& row, double most_penalty) {
  const auto& prices = row.prices;
  return {std::min(prices[0], prices[1] + most_penalty), prices[1], prices[2],
          std::max(prices[3], prices[2] - most_penalty)};
}

class connection_limit final : public coupling {
public:
  connection_limit(const problem_terms& task, std::size_t index, std::span<const double> fixed_kw)
      : task_(task), point_(task.connections[index]), index_(index) {
    rows.reserve(task.intervals);
    for (std::size_t t = 0; t < task.intervals; ++t) {
      const double least_kw = point_.least_flow_kw(t);
      const double most_kw = point_.most_flow_kw(t);
      const double limit_kw = std::min(-least_kw, most_kw);
      // A quarter of what the check allows leaves room for sums in another order.
      rows.push_back({{{}, {least_kw - fixed_kw[t], -fixed_kw[t], most_kw - fixed_kw[t]}},
                      flow_rounding_kw(std::isinf(limit_kw) ? 0 : limit_kw) / 4});
    }
    connection_limit::weigh({});
  }

  void weigh(const penalties& weights) override {
    const double penalty = rule_ == limit_rule::ignored ? 0 : weights.overload;
    for (std::size_t t = 0; auto& row : rows) {
      const double saved = weights.ignores_fees ? 0 : task_.eur_per_kw(point_.import_fee(t));
      const double paid = weights.ignores_fees ? 0 : task_.eur_per_kw(point_.export_fee(t));
      row.prices = {saved + (std::isinf(row.kinks_kw[0]) ? 0 : penalty), saved, -paid,
                    -paid - (std::isinf(row.kinks_kw[2]) ? 0 : penalty)};
      ++t;
    }
  }

  void add_score(const coupling_point& plan, const price_levels& levels,
                 coupling_sums& sums) const override {
    const double least_penalty = levels.least_penalty();
    double fees_eur = 0;
    double turnover_eur = 0;
    std::size_t penalty_limits = 0;
    double squares = 0;
    for (std::size_t t = 0; t < rows.size(); ++t) {
      const double supplied_kw = plan.supplied_kw[t];
      const double flow = flow_kw(t, supplied_kw);
      const double fee_eur = -flow * rows[t].prices[flow < 0 ? 1 : 2];
      fees_eur += fee_eur;
      turnover_eur += std::abs(fee_eur);
      penalty_limits += std::abs(plan.prices[t]) > least_penalty ? 1 : 0;
      if (levels.weights.ignores_fees)
        squares += std::pow(point_.overload_kw(t, flow), 2);
      if (const double kw = beyond_kw(t, supplied_kw); kw > 0) {
        sums[tally::overload_kw] += is_overloaded(t, supplied_kw) ? kw : 0;
        sums[tally::beyond_limits_kw] += kw;
      }
    }
    sums[tally::fees_eur] += fees_eur;
    sums[tally::fee_turnover_eur] += turnover_eur;
    sums[tally::penalty_limits] += static_cast<double>(penalty_limits);
    if (const auto& rules = parameters.relief; squares > 0 && levels.weights.ignores_fees)
      sums[tally::overload_length] +=
          std::pow(rules.inner_factor, std::min(depth(), rules.most_depths)) * std::sqrt(squares);
  }

  void add_bound(std::span<const double> prices, coupling_sums& sums) const override {
    add_conjugates(prices, tally::limits_dual, sums);
    for (std::size_t t = 0; t < rows.size(); ++t)
      sums.highest_price = std::max(sums.highest_price, std::abs(without_fee(t, prices[t])));
  }

  void tell_prices(const coupling_point& best, std::span<const double> prices, double least_penalty,
                   coupling_sums& sums) const override {
    auto& own = sums.told_prices.emplace_back(index_, schedule(rows.size())).second;
    for (std::size_t t = 0; t < rows.size(); ++t) {
      const double price = without_fee(t, prices[t]);
      if (point_.overload_kw(t, flow_kw(t, best.supplied_kw[t])) > 0 ||
          (!is_short_.empty() && is_short_[t]) ||
          std::max(std::abs(price), std::abs(best.prices[t])) > least_penalty)
        own[t] = std::numeric_limits<double>::quiet_NaN();
      else if (point_.is_at_limit(t, flow_kw(t, best.supplied_kw[t]), price < 0))
        own[t] = std::abs(price);
    }
  }

  std::size_t depth() const override {
    std::size_t count = 0;
    for (auto outer = point_.behind; outer; outer = task_.connections[*outer].behind)
      ++count;
    return count;
  }

  void set_limits(limit_rule rule, const coupling_point& at) override {
    using enum limit_rule;
    rule_ = rule;
    if (rule == true_ones)
      is_short_.clear();
    double size_kw = std::max(rounding, rule == widened ? rows.front().compliance : 0);
    for (std::size_t t = 0; auto& row : rows) {
      row.kinks_kw[0] = row.kinks_kw[1] + point_.least_flow_kw(t);
      row.kinks_kw[2] = row.kinks_kw[1] + point_.most_flow_kw(t);
      size_kw = std::max({size_kw, std::abs(at.supplied_kw[t]), beyond_kw(t, at.supplied_kw[t])});
      ++t;
    }
    const double least_kw =
        rule == widened ? parameters.relief.least_overload * size_kw + flow_rounding_kw(0) : 0;
    for (std::size_t t = 0; t < rows.size(); ++t) {
      rows[t].compliance = rule == squared ? size_kw : 0;
      if (const double kw = at.supplied_kw[t]; rule >= widened && beyond_kw(t, kw) > least_kw)
        rows[t].kinks_kw[kw < rows[t].kinks_kw[0] ? 0 : 2] = kw;
    }
  }

  void mark_short(const coupling_point& best) override {
    is_short_.clear();
    for (const double price : best.prices)
      is_short_.push_back(price != 0);
  }

  void add_missing(const coupling_point& best, coupling_sums& sums) const override {
    missing_room room{index_};
    for (std::size_t t = 0; t < rows.size(); ++t) {
      const double flow = flow_kw(t, best.supplied_kw[t]);
      auto& missing_kw = flow < 0 ? room.import_kw : room.export_kw;
      missing_kw = std::max(missing_kw, point_.overload_kw(t, flow));
    }
    if (room.import_kw + room.export_kw > 0)
      sums.missing.push_back(room);
  }

  /// Past the limits that it has now, by more than rounding.
  bool is_overloaded(std::size_t t, double supplied_kw) const override {
    const double kw = beyond_kw(t, supplied_kw);
    return kw > 0 && rule_ != limit_rule::ignored &&
           kw > flow_rounding_kw(std::abs(flow_kw(t, supplied_kw)) - kw);
  }

  void adapt_for_turn(row_cost& softened, double price, double room_kw) const override {
    auto& [least_kw, zero_kw, most_kw] = softened.kinks_kw;
    if (price > 0)
      least_kw = std::min(least_kw + room_kw, most_kw);
    else
      most_kw = std::max(most_kw - room_kw, least_kw);
    zero_kw = std::clamp(zero_kw, least_kw, most_kw);
  }

private:
  double flow_kw(std::size_t t, double supplied_kw) const {
    return supplied_kw - rows[t].kinks_kw[1];
  }
  double beyond_kw(std::size_t t, double supplied_kw) const {
    return std::abs(supplied_kw -
                    std::clamp(supplied_kw, rows[t].kinks_kw[0], rows[t].kinks_kw[2]));
  }
  double without_fee(std::size_t t, double price) const {
    return price - std::clamp(price, rows[t].prices[2], rows[t].prices[1]);
  }

  const problem_terms& task_;
  const connection& point_;
  std::size_t index_;
  limit_rule rule_ = limit_rule::true_ones;
  std::vector<bool> is_short_; ///< For each row, or empty.
};

/// A row between those of the window has the weight 0, and so no price.
class product_distance final : public coupling {
public:
  product_distance(const problem_terms& task, std::size_t index, double allowance,
                   std::span<const double> fixed_kw)
      : wanted_(task.products[index]), index_(index),
        id_(product_id(task, static_cast<option>(index))), allowance_(allowance),
        weights_(range_of(task, id_).count) {
    rows.resize(weights_.size());
    for (std::size_t i = 0; i < wanted_.over.size(); ++i) {
      weights_[row_of(i)] = wanted_.over.weights[i];
      rows[row_of(i)].kinks_kw.fill(wanted_.power_kw[i] -
                                    (fixed_kw.empty() ? 0 : fixed_kw[wanted_.over.intervals[i]]));
    }
  }

  /// The Euclidean distance limits the length of all its prices, and never meets a row's limit.
  void weigh(const penalties& weights) override {
    penalty_ = weights.deviation;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const double most = (is_euclidean() ? 2 : 1) * penalty_ * weights_[i];
      rows[i].prices = {most, -most, -most, -most};
    }
  }

  void begin_pass() override {
    is_giving_ = false;
    for (auto& row : rows) {
      row.compliance = 0;
      row.tolerance_kw = allowance_;
    }
  }

  /// Once the prices of a Euclidean distance reach its penalty, the distance |r| is replaced by
  /// |r|^2 / (2 |r0|), which has the same slope at the present gap r0.
  bool bend(const coupling_point& at, bool is_followed) override {
    if (penalty_ == 0)
      return false;
    const auto& rules = parameters.prices.newton;
    const double missed = deviation(at.supplied_kw);
    const double reached = price_length(at.prices) / penalty_;
    // Prices that stay below the penalty will close the gap, and a tighter model does so sooner.
    const double tightening =
        is_giving_ ? std::pow(std::clamp(reached, rules.least_giving_share, 1.0), rules.tightening)
                   : 1;
    const double from = is_giving_ ? rules.least_giving_share : 1 - parameters.prices.least_gain;
    is_giving_ = is_euclidean() && missed > allowance_ && (reached > from || !is_followed);
    const double tolerance_kw =
        std::max(allowance_ / 2, is_giving_ ? rules.gap_share * missed : 0) /
        wanted_.over.length(std::vector(wanted_.over.size(), 1.0));
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const double gap_kw = std::abs(rows[i].kinks_kw[1] - at.supplied_kw[i]);
      rows[i].tolerance_kw = std::max(tolerance_kw, missed <= allowance_ ? gap_kw : 0);
      rows[i].compliance = is_giving_ && weights_[i] > 0
                               ? tightening * missed / (penalty_ * weights_[i] * weights_[i])
                               : 0;
    }
    return true;
  }

  void add_score(const coupling_point& plan, const price_levels& levels,
                 coupling_sums& sums) const override {
    sums.of_product(index_) = deviation(plan.supplied_kw);
    for (std::size_t i = 0; i < rows.size(); ++i)
      if (levels.is_penalty(plan.prices[i]))
        sums[tally::missed_kw] += std::abs(rows[i].kinks_kw[1] - plan.supplied_kw[i]);
  }

  void add_bound(std::span<const double> prices, coupling_sums& sums) const override {
    add_conjugates(prices, tally::targets_dual, sums);
    sums.of_product(index_) = price_length(prices);
  }

  /// It tells a number for each interval of its window.
  void tell_prices(const coupling_point& best, std::span<const double> prices, double least_penalty,
                   coupling_sums& sums) const override {
    const bool is_penalty =
        deviation(best.supplied_kw) > allowance_ && std::isfinite(least_penalty);
    auto& own = sums.told_prices.emplace_back(id_, schedule(wanted_.over.size())).second;
    for (std::size_t i = 0; i < own.size(); ++i)
      own[i] = is_penalty || std::abs(best.prices[row_of(i)]) > least_penalty
                   ? std::numeric_limits<double>::quiet_NaN()
                   : prices[row_of(i)];
  }

  bool is_linear(const coupling_point& plan) const override {
    return !is_euclidean() || deviation(plan.supplied_kw) <= allowance_;
  }

  void adapt_for_turn(row_cost& softened, double price, double /*room_kw*/) const override {
    auto& own = softened.prices;
    own[0] = std::max(own[0], price);
    own[1] = own[2] = own[3] = std::min(own[3], price);
  }

private:
  bool is_euclidean() const { return wanted_.over.distance == metric::euclidean; }
  std::size_t row_of(std::size_t i) const {
    return wanted_.over.intervals[i] - wanted_.over.intervals.front();
  }

  double deviation(std::span<const double> supplied_kw) const {
    schedule gap_kw(wanted_.over.size());
    for (std::size_t i = 0; i < gap_kw.size(); ++i)
      gap_kw[i] = rows[row_of(i)].kinks_kw[1] - supplied_kw[row_of(i)];
    return wanted_.over.length(gap_kw);
  }

  /// The least penalty on the deviation at which these prices would be right.
  double price_length(std::span<const double> prices) const {
    double largest = 0;
    double squares = 0;
    for (std::size_t i = 0; i < rows.size(); ++i)
      if (weights_[i] > 0) {
        largest = std::max(largest, std::abs(prices[i] / weights_[i]));
        squares += std::pow(prices[i] / weights_[i], 2);
      }
    return is_euclidean() ? std::sqrt(squares) : largest;
  }

  const product& wanted_;
  std::size_t index_;
  coupling_id id_;
  double allowance_;
  std::vector<double> weights_;
  double penalty_ = 0;
  bool is_giving_ = false; ///< The distance is replaced by a parabola.
};

} // namespace

double row_cost::conjugate(double price) const {
  const auto& [least_kw, zero_kw, most_kw] = kinks_kw;
  return price * zero_kw - (price > prices[1]   ? (price - prices[1]) * (zero_kw - least_kw)
                            : price < prices[2] ? (prices[2] - price) * (most_kw - zero_kw)
                                                : 0);
}

bool set_meter(std::span<const coupling_row> rows, double size_kw, double most_penalty,
               meter_rows& meter) {
  std::array<bool, std::tuple_size_v<decltype(row_cost::kinks_kw)>> is_felt{};
  bool has_limits = false;
  for (const auto& row : rows) {
    for (std::size_t k = 0; k < is_felt.size(); ++k)
      is_felt[k] |= std::abs(row.kinks_kw[k]) < size_kw && row.prices[k] != row.prices[k + 1];
    has_limits |= row.kinks_kw.front() > -size_kw || row.kinks_kw.back() < size_kw;
  }
  meter.intervals = rows.size();
  meter.ranges = 1 + static_cast<std::size_t>(std::ranges::count(is_felt, true));
  meter.kinks_kw.resize((meter.ranges - 1) * rows.size());
  meter.prices.resize(meter.ranges * rows.size());
  for (std::size_t t = 0; const auto& row : rows) {
    auto at = t++;
    const auto prices = prices_with(row, most_penalty);
    meter.prices[at] = prices[0];
    for (std::size_t k = 0; k < is_felt.size(); ++k) {
      if (is_felt[k])
        meter.kinks_kw[std::exchange(at, at + rows.size())] = row.kinks_kw[k];
      if (is_felt[k] || row.kinks_kw[k] <= -size_kw)
        meter.prices[at] = prices[k + 1];
    }
  }
  return has_limits;
}

double cost_at_rest_eur(std::span<const coupling_row> rows, double most_penalty) {
  double sum = 0;
  for (const auto& row : rows) {
    const auto prices = prices_with(row, most_penalty);
    const auto& [least_kw, zero_kw, most_kw] = row.kinks_kw;
    sum += zero_kw * prices[zero_kw > 0 ? 1 : 2] +
           (prices[0] - prices[1]) * std::max(0.0, least_kw) +
           (prices[2] - prices[3]) * std::max(0.0, -most_kw);
  }
  return sum;
}

void coupling::add_conjugates(std::span<const double> prices, tally to, coupling_sums& sums) const {
  double sum = 0;
  double magnitude = 0;
  for (std::size_t i = 0; i < prices.size(); ++i) {
    const double own = rows[i].conjugate(prices[i]);
    sum += own;
    magnitude += std::abs(own);
  }
  sums[to] += sum;
  sums[tally::magnitude] += magnitude;
}

std::unique_ptr<coupling> make_coupling(const problem_terms& task, coupling_id id,
                                        std::span<const double> fixed_kw,
                                        std::span<const double> allowances) {
  if (id < market_id(task))
    return std::make_unique<connection_limit>(task, id, fixed_kw);
  if (charge_of(task, id) != nullptr)
    return peak_coupling(task, id, fixed_kw);
  const auto j = id - product_id(task, 0);
  return std::make_unique<product_distance>(task, j, allowances[j], fixed_kw);
}

} // namespace cohort::core
