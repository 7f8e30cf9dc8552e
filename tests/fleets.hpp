#pragma once

// Small units and problems for the tests and the benchmarks, and their optimum by enumeration.

#include "models/unit_type.hpp"
#include "problem/problem.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace cohort::core::fleets {

using keys = std::vector<settings::entry>;
using shared_model = std::shared_ptr<const unit_model>;

inline series numbers(std::vector<double> values) {
  return std::make_shared<const std::vector<double>>(std::move(values));
}

inline series steady(std::size_t intervals, double value) {
  return numbers(std::vector(intervals, value));
}

/// From midnight on, at a steady temperature, with the sun up from 8 to 16.
inline environment plain_environment(std::size_t intervals, double temperature_c = 3,
                                     double step_hours = 0.25) {
  environment at{step_hours, {}, std::vector(intervals, temperature_c), {}};
  for (std::size_t t = 0; t < intervals; ++t) {
    const double hour = std::fmod(static_cast<double>(t) * step_hours, 24);
    at.clock_hours.push_back(hour);
    at.radiation_w_m2.push_back(
        hour > 8 && hour < 16 ? 300 * std::sin((hour - 8) * std::numbers::pi / 8) : 0);
  }
  return at;
}

inline shared_model make(std::string_view type, settings& given, const environment& at,
                         std::uint64_t seed = 0) {
  return std::ranges::find(unit_types(), type, &unit_type::name)
      ->make(given, at, random_stream{seed});
}

inline shared_model make(std::string_view type, const keys& own, const environment& at,
                         std::uint64_t seed = 0) {
  settings given;
  for (const auto& [name, value] : own)
    given.set(name, value);
  return make(type, given, at, seed);
}

inline shared_model table(const std::vector<schedule>& rows, std::vector<double> costs = {}) {
  std::vector<double> all;
  for (const auto& row : rows)
    all.insert(all.end(), row.begin(), row.end());
  const auto intervals = rows.front().size();
  keys own{{"schedules",
            std::make_shared<const schedule_table>(schedule_table{intervals, std::move(all)})}};
  if (!costs.empty())
    own.emplace_back("costs", numbers(std::move(costs)));
  return make("table", own, plain_environment(intervals));
}

inline std::vector<schedule> random_rows(std::size_t rows, std::size_t intervals,
                                         random_stream& random, double least = 0,
                                         double most = 4.7) {
  std::vector<schedule> drawn(rows, schedule(intervals));
  for (auto& row : drawn)
    for (double& power : row)
      power = random.uniform(least, most);
  return drawn;
}

/// The paper's CHP unit in a house on a cold day, with a store and a ramp of its own.
inline shared_model scattered_chp(const environment& at, random_stream& random) {
  return make("chp",
              {{"store_kwh", random.uniform(23, 35)},
               {"soc", random.uniform(0.3, 0.7)},
               {"final_soc", 0.2},
               {"ramp_kw", random.uniform(1, 3)},
               {"min_off_minutes", 30.0},
               {"demand_scale", random.uniform(0.7, 1.3)}},
              at, random.below(1'000'000));
}

inline window span_of(std::size_t from, std::size_t to, metric distance = metric::euclidean) {
  window over{std::vector<std::size_t>(to - from), std::vector(to - from, 1.0), distance};
  std::iota(over.intervals.begin(), over.intervals.end(), from);
  return over;
}

inline product block(std::size_t from, std::size_t to, double power_kw) {
  return {"block-" + std::to_string(from), span_of(from, to), std::vector(to - from, power_kw), {}};
}

/// Every unit may join every product.
inline problem problem_of(std::vector<product> products, const std::vector<shared_model>& models) {
  problem task{{models.front()->natural().size(), std::move(products)}};
  std::vector<std::size_t> all(task.products.size());
  std::iota(all.begin(), all.end(), 0);
  for (const auto& model : models)
    task.units.push_back({"unit-" + std::to_string(task.units.size()), "any", model, all});
  return task;
}

/// CHP units, and blocks one after the other from 6:00 that ask for so much from each unit.
inline problem chp_blocks(std::size_t units, std::size_t blocks, std::size_t length,
                          random_stream random, double kw_a_unit = 2) {
  const auto at = plain_environment(96);
  std::vector<shared_model> models(units);
  std::ranges::generate(models, [&] { return scattered_chp(at, random); });
  std::vector<product> products;
  for (std::size_t j = 0; j < blocks; ++j)
    products.push_back(block(24 + j * length, 24 + (j + 1) * length,
                             kw_a_unit * static_cast<double>(units) / static_cast<double>(blocks)));
  return problem_of(std::move(products), models);
}

/// Four table units of three schedules and two overlapping products, with every setting drawn.
inline problem tiny_problem(random_stream random) {
  std::vector<shared_model> models(4);
  std::ranges::generate(models, [&] { return table(random_rows(3, 4, random, -1, 4)); });
  std::vector products{block(0, 3, random.uniform(1, 12)), block(2, 4, random.uniform(1, 12))};
  const auto distance = random.chance(0.5) ? metric::manhattan : metric::euclidean;
  for (auto& wanted : products) {
    wanted.over.distance = distance;
    for (double& weight : wanted.over.weights)
      weight = random.uniform(0.2, 2);
  }
  auto task = problem_of(std::move(products), models);
  task.membership_required = random.chance(0.5);
  task.units.front().products = {random.below(2)};
  return task;
}

inline double plain_length(const window& over, const std::vector<double>& gap_kw) {
  const double power = over.distance == metric::manhattan ? 1 : 2;
  double sum = 0;
  for (std::size_t i = 0; i < gap_kw.size(); ++i)
    sum += std::pow(std::abs(over.weights[i] * gap_kw[i]), power);
  return std::pow(sum, 1 / power);
}

inline double optimum_from(const problem& task, std::size_t u,
                           const std::vector<schedule>& gaps_kw) {
  if (u == task.units.size())
    return std::transform_reduce(
        task.products.begin(), task.products.end(), gaps_kw.begin(), 0.0, std::plus{},
        [](const product& wanted, const auto& gap) { return plain_length(wanted.over, gap); });
  const auto& model = *task.units[u].model;
  double best = task.membership_required ? INFINITY : optimum_from(task, u + 1, gaps_kw);
  schedule row(task.intervals);
  for (std::size_t k = 0; k < *model.listed(); ++k)
    for (const auto j : task.units[u].products) {
      model.samples(random_stream{})(k, row);
      auto left_kw = gaps_kw;
      for (std::size_t i = 0; i < left_kw[j].size(); ++i)
        left_kw[j][i] -= row[task.products[j].over.intervals[i]];
      best = std::min(best, optimum_from(task, u + 1, left_kw));
    }
  return best;
}

/// The least value of a problem of table units, by trying every plan.
inline double optimum(const problem& task) {
  std::vector<schedule> gaps_kw(task.products.size());
  std::ranges::transform(task.products, gaps_kw.begin(), &product::power_kw);
  return optimum_from(task, 0, gaps_kw);
}

} // namespace cohort::core::fleets
