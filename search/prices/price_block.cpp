#include "search/prices/price_block.hpp"

#include "search/parameters.hpp"

#include <algorithm>
#include <cmath>

namespace cohort::core {
namespace {

/// Of the units' size: a floor for the damping above the rounding of the summed curvature.
constexpr double summed_rounding = 1e-12;

} // namespace

price_block::price_block(std::unique_ptr<coupling> own)
    : cost(std::move(own)), now{schedule(cost->rows.size()), schedule(cost->rows.size())},
      best(now) {}

void price_block::forget_answers() {
  std::ranges::fill(now.supplied_kw, 0);
  std::ranges::fill(free_kw, 0);
  size_kw = 0;
  units = 0;
}

void price_block::add_answers(const price_sums& sums, std::size_t skipped) {
  add_multiple(now.supplied_kw, &sums.supplied_kw[skipped], 1);
  add_multiple(free_kw, &sums.free_kw[skipped], 1);
  size_kw += sums.size_kw;
  units += sums.units;
}

void price_block::add_answers(const price_block& inner) {
  add_multiple(now.supplied_kw, inner.now.supplied_kw.data(), 1);
  if (!inner.free_kw.empty())
    add_multiple(free_kw, inner.free_kw.data(), 1);
  size_kw += inner.size_kw;
  units += inner.units;
}

void price_block::take_answers(const price_block& connection, const row_layout& layout) {
  layout.gather(connection.now.supplied_kw, 1, now.supplied_kw);
  if (!free_kw.empty() && !connection.free_kw.empty())
    layout.gather(connection.free_kw, 1, free_kw);
  size_kw = connection.size_kw;
}

void price_block::price_at_rest() {
  if (const auto& level = cost->level) {
    std::ranges::fill(now.prices, 0);
    const auto row = level->highest(cost->rows, now.prices).first;
    now.prices[row] = level->price / level->weights[row];
    return;
  }
  for (std::size_t t = 0; const auto& row : cost->rows) {
    const auto passed = [&](double kw) {
      return static_cast<std::size_t>(
          std::ranges::count_if(row.kinks_kw, [kw](double kink_kw) { return kink_kw < kw; }));
    };
    now.prices[t++] = std::clamp(0.0, row.prices[passed(row.tolerance_kw)],
                                 row.prices[passed(-row.tolerance_kw)]);
  }
}

double price_block::level_kw(const coupling_point& at) const {
  return cost->level ? cost->level->highest(cost->rows, at.supplied_kw).second : 0;
}

std::vector<row_cost> price_block::standing_rows() const {
  std::vector<row_cost> rows(cost->rows.begin(), cost->rows.end());
  if (cost->level)
    cost->level->raise(rows, level_kw(now));
  return rows;
}

schedule price_block::bounding(schedule prices) const {
  if (cost->level)
    cost->level->balance(prices);
  return prices;
}

void price_block::limit_prices(double most) {
  if (cost->level && most > 0)
    return;
  for (std::size_t row = 0; const auto& own : cost->rows) {
    double& price = now.prices[row++];
    price = std::clamp(std::clamp(price, -most, most), own.prices.back(), own.prices.front());
  }
}

std::vector<row_cost> price_block::swept_rows(std::optional<random_stream> scatter) const {
  std::vector<row_cost> rows(cost->rows.begin(), cost->rows.end());
  const double dearest = 1 + parameters.relief.steepness;
  for (std::size_t t = 0; auto& [prices, kinks_kw] : rows) {
    const bool is_noted = t < std::min(noted.prices.size(), noted.supplied_kw.size());
    prices[1] = is_noted ? dearest : 0;
    prices[2] = is_noted ? std::clamp(noted.prices[t], -dearest, dearest) : 0;
    kinks_kw[1] = kinks_kw[0] + (is_noted ? now.supplied_kw[t] - noted.supplied_kw[t] : 0);
    if (scatter)
      prices[1] = prices[2] *= scatter->uniform(0.5, 1.5);
    ++t;
  }
  return rows;
}

void price_block::add_score(const price_levels& levels, coupling_sums& sums) const {
  cost->add_score(now, levels, sums);
  for (std::size_t row = 0; const double price : now.prices) {
    if (!cost->level || row + 1 < now.prices.size()) // No unit sees the price of a floor.
      sums.highest_price = std::max(sums.highest_price, std::abs(price));
    sums[tally::priced_eur] += cost->rows[row].conjugate(price) - price * now.supplied_kw[row];
    ++row;
  }
}

void price_block::recentre() {
  cost->begin_pass();
  if (const auto& level = cost->level) {
    level->centre_kw = level_kw(now);
    level->balance(now.prices);
  }
}

/// The first answers of a pass say how large the level is beside the units.
void price_block::answer_level(double scale) {
  auto& level = *cost->level;
  if (level.size_kw == 0) {
    const auto& rules = parameters.prices.peaks;
    const double whole_kw = std::max({size_kw, level.centre_kw, flow_rounding_kw(0)});
    level.size_kw = rules.level_share * whole_kw;
    for (std::size_t row = 0; row < radii_.size(); ++row) {
      cost->rows[row].tolerance_kw =
          rules.tolerance_share * whole_kw * std::abs(level.weights[row]);
      radii_[row] = std::max(radii_[row], scale * std::abs(now.prices[row]));
    }
    radii_.back() = std::max(radii_.back(), scale * level.price);
  }
  answered_kw_ = level.answer_kw(now.prices, scale);
}

void price_block::begin_pass(double radius) {
  const auto count = cost->rows.size();
  first_ = now;
  base_.prices = now.prices;
  base_.supplied_kw.resize(count);
  free_kw.resize(count);
  slopes_.resize(count);
  base_slopes_.resize(count);
  radii_.assign(count, radius);
  has_backtracked_ = false;
  if (cost->level)
    cost->level->size_kw = 0;
}

void price_block::measure_slopes() {
  double squares = 0;
  for (std::size_t row = 0; const auto& own : cost->rows) {
    slopes_[row] = own.slopes_at(now.prices[row], sum_kw(now, row));
    const double lack = slopes_[row++].lack_kw();
    squares += std::abs(lack) > own.tolerance_kw ? lack * lack : 0;
  }
  error_ = squares / std::max({size_kw, cost->rows[0].tolerance_kw, rounding});
}

void price_block::measure_step(double scale, coupling_sums& sums) {
  double gain = 0;
  if (const auto& level = cost->level) {
    answer_level(scale);
    gain = level->dual(now.prices, scale) - level->dual(base_.prices, scale);
  }
  measure_slopes();
  double magnitude = 0;
  double before = 0;
  double after = 0;
  for (std::size_t row = 0; row < radii_.size(); ++row) {
    const double price = now.prices[row];
    const double earlier = base_.prices[row];
    gain += earlier * base_.supplied_kw[row] - price * now.supplied_kw[row];
    magnitude += std::abs(price * now.supplied_kw[row]);
    if (const double moved = price - earlier; moved != 0) {
      gain += cost->rows[row].curved_conjugate(price) - cost->rows[row].curved_conjugate(earlier);
      before += moved * base_slopes_[row].towards(moved);
      after += moved * slopes_[row].towards(-moved);
    }
  }
  sums[tally::error] += error_;
  sums[tally::gain] += scale * gain;
  sums[tally::magnitude] += scale * magnitude;
  sums[tally::slope_before] += scale * before;
  sums[tally::slope_after] += scale * after;
}

/// A radius grows to twice a step that has fallen short, and is halved where one has overshot.
void price_block::adapt_radii(double scale, bool may_grow) {
  for (std::size_t row = 0; row < radii_.size(); ++row) {
    const double moved = scale * (now.prices[row] - base_.prices[row]);
    if (moved == 0)
      continue;
    const double after = slopes_[row].lack_kw();
    const bool has_passed = after * moved < 0;
    if (!has_passed && may_grow)
      radii_[row] = std::max(radii_[row], 2 * std::abs(moved));
    else if (has_passed && std::abs(after) > std::abs(base_slopes_[row].lack_kw()) &&
             (!may_grow || std::abs(moved) > parameters.prices.newton.felt_radius * radii_[row]))
      radii_[row] /= 2;
  }
}

void price_block::backtrack(double scale, double part) {
  adapt_radii(scale, false);
  has_backtracked_ = true;
  for (std::size_t row = 0; row < radii_.size(); ++row)
    now.prices[row] = std::lerp(base_.prices[row], now.prices[row], part);
}

void price_block::accept(double scale, coupling_sums& sums) {
  adapt_radii(scale, !std::exchange(has_backtracked_, false));
  base_ = now;
  if (cost->bend(base_, size_kw > 0))
    measure_slopes();
  std::swap(base_slopes_, slopes_);
  sums[tally::error] += error_;

  const double far_price = parameters.prices.newton.far_signal / scale;
  double squares = 0;
  double lacking = 0;
  double summed_prices = 0;
  double waste_eur = 0;
  std::size_t broken = 0;
  bool has_only_fees = true;
  for (std::size_t row = 0; row < radii_.size(); ++row) {
    const auto& own = cost->rows[row];
    const double price = base_.prices[row];
    const double lack = base_slopes_[row].lack_kw();
    squares += lack * lack;
    lacking += lack != 0 ? 1 : 0;
    summed_prices += std::abs(price);
    has_only_fees &= price <= own.prices[1] && price >= own.prices[2];
    if (std::abs(price - first_.prices[row]) > far_price && free_kw[row] > 0)
      ++sums[tally::far_rows];
    if (std::abs(lack) <= own.tolerance_kw)
      continue;
    const double kw = sum_kw(base_, row);
    broken += (lack > 0 ? kw < own.kinks_kw.front() : kw > own.kinks_kw.back()) ? 1 : 0;
    waste_eur += lack * ((lack > 0 ? own.above(price).most : own.below(price).least) - price);
  }
  sums[tally::broken_rows] += static_cast<double>(broken);
  has_only_fees_ = has_only_fees && broken == 0;
  sums[has_only_fees_ ? tally::fee_waste_eur : tally::waste_eur] += waste_eur;
  sums[tally::summed_prices] += summed_prices;
  rests_ = false;
  mean_lack_kw_ = std::sqrt(squares / std::max(lacking, 1.0));
  if (size_kw > 0 && lacking > 0) {
    ++sums[tally::lacking];
    sums[tally::lacking_share] += mean_lack_kw_ / size_kw;
  }
}

/// Damping each row by its own lack over its radius keeps its step within that radius, and vanishes
/// at the solution, so that Newton's pace remains. A price that nobody follows is not damped.
block_equations price_block::linearise(double scale, double fleet_share) {
  const auto& rules = parameters.prices.newton;
  const double shared_kw =
      rules.shared_damping * mean_lack_kw_ + rules.fleet_damping * size_kw * fleet_share;
  block_equations equations{schedule(radii_.size(), HUGE_VAL), schedule(radii_.size()),
                            cost->level.get()};
  free_rows_.clear();
  held_slope_ = 0;
  for (std::size_t row = 0; row < radii_.size() && !rests_; ++row) {
    const auto& [rising_kw, falling_kw] = base_slopes_[row];
    if (rising_kw <= 0 && falling_kw >= 0 && rising_kw != falling_kw) // It is right at a kink.
      continue;
    const auto& own = cost->rows[row];
    const double lack = equations.lack_kw[row] = base_slopes_[row].lack_kw();
    const auto range = lack >= 0 ? own.above(base_.prices[row]) : own.below(base_.prices[row]);
    free_rows_.push_back({row, range.least, range.most});
    equations.stiffness_kw[row] =
        (size_kw > 0 ? (std::abs(lack) + shared_kw) / radii_[row] : 0) +
        summed_rounding * std::max({size_kw, own.tolerance_kw, rounding}) + own.compliance / scale;
  }
  return equations;
}

void price_block::step(double scale, std::span<const double> signals,
                       const std::function<void(std::size_t, double)>& hold, coupling_sums& sums) {
  const auto slope_of = [this](std::size_t row) {
    const double moved = now.prices[row] - base_.prices[row];
    return moved != 0 ? moved * base_slopes_[row].towards(moved) : 0;
  };
  sums[tally::held_rows] += static_cast<double>(std::erase_if(free_rows_, [&](const free_row& own) {
    const double reached = base_.prices[own.row] + signals[own.row] / scale;
    const double price = now.prices[own.row] = std::clamp(reached, own.least, own.most);
    if (price == reached)
      return false;
    hold(own.row, (price - base_.prices[own.row]) * scale);
    held_slope_ += slope_of(own.row);
    return true;
  }));
  double slope = held_slope_;
  for (const auto& own : free_rows_)
    slope += slope_of(own.row);
  sums[tally::slope_before] += slope;
}

void price_block::ascend(double scale) {
  const auto equations = linearise(scale);
  now.prices = base_.prices;
  const auto& level = cost->level;
  const double steepest_kw =
      size_kw * (level ? std::abs(level->weights.front()) : 1) +
      (level ? level->size_kw * dot_product(level->weights, level->weights.data()) : 0);
  for (const auto& [row, least, most] : free_rows_) {
    const double signal = equations.lack_kw[row] / (steepest_kw + equations.stiffness_kw[row]);
    now.prices[row] = std::clamp(now.prices[row] + signal / scale, least, most);
  }
}

} // namespace cohort::core
