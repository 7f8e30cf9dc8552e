#pragma once

// Seeded cars behind nested connections, in whole kW and hours, and their optimum as a network
// flow.

#include "tests/fleets.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <optional>
#include <vector>

namespace cohort::core::fleets {

/// Units in hours at a market. They stand behind the first connection, if there is one.
inline problem at_market(const std::vector<shared_model>& models, std::vector<double> eur_mwh,
                         std::vector<connection> grid = {}, std::vector<product> products = {}) {
  auto task = problem_of(std::move(products), models);
  task.step_hours = 1;
  task.market_eur_mwh = std::move(eur_mwh);
  task.connections = std::move(grid);
  for (auto& own : task.units)
    own.behind = task.connections.empty() ? std::nullopt : std::optional<std::size_t>{0};
  return task;
}

inline shared_model session(std::size_t hours, double arrive, double depart, double kw,
                            double kwh) {
  return make("ev",
              {{"arrive", arrive}, {"depart", depart}, {"charge_kw", kw}, {"energy_kwh", kwh}},
              plain_environment(hours, 3, 1));
}

class car_park {
public:
  /// Each connection but the first is behind an earlier one, and has `room` times its mean load.
  car_park(std::size_t cars, std::size_t connections, std::size_t hours, double room,
           random_stream random, bool is_chain = false) {
    std::vector<connection> grid(connections);
    for (std::size_t c = 1; c < connections; ++c)
      grid[c].behind = is_chain ? c - 1 : random.below(c);
    std::vector<double> load_kwh(connections);
    std::vector<shared_model> models;
    std::vector<std::size_t> homes;
    for (std::size_t car = 0; car < cars; ++car) {
      const auto arrive = random.below(hours - 1);
      const auto stay = 1 + random.below(std::min<std::size_t>(hours - arrive, 20));
      const auto kw = 1 + random.below(11);
      const auto kwh = static_cast<double>(1 + random.below(1 + kw * stay / 2));
      models.push_back(session(hours, static_cast<double>(arrive),
                               static_cast<double>(arrive + stay), static_cast<double>(kw), kwh));
      homes.push_back(random.below(connections));
      for (std::optional c = homes.back(); c; c = grid[*c].behind)
        load_kwh[*c] += kwh;
      wanted_kwh_ += kwh;
      const auto node = 1 + connections * hours + car;
      room_[0][node] = kwh;
      for (auto t = arrive; t < arrive + stay; ++t)
        room_[node][1 + homes.back() * hours + t] = static_cast<double>(kw);
    }
    for (std::size_t c = 0; c < connections; ++c) {
      grid[c].import_kw =
          schedule(hours, std::ceil(room * load_kwh[c] / static_cast<double>(hours)));
      for (std::size_t t = 0; t < hours && c > 0; ++t)
        room_[1 + c * hours + t][1 + grid[c].behind.value() * hours + t] = grid[c].import_kw[t];
    }

    task = at_market(models, random_rows(1, hours, random, -20, 200).front(), grid);
    for (std::size_t car = 0; car < cars; ++car)
      task.units[car].behind = homes[car];
    fill_cheapest_first();
  }

  problem task;
  double least_cost_eur = 0; ///< Of the energy that fits.
  double unserved_kwh = 0;   ///< With one connection, that is the least overload.

private:
  /// The flows into the hours form a polymatroid, so the greedy choice is the best.
  void fill_cheapest_first() {
    std::vector<std::size_t> hours(task.intervals);
    std::iota(hours.begin(), hours.end(), 0);
    std::ranges::sort(hours, {}, [&](std::size_t t) { return task.market_eur_mwh[t]; });
    unserved_kwh = wanted_kwh_;
    for (const auto t : hours)
      for (double left_kw = task.connections.front().import_kw[t]; left_kw > 0;) {
        std::vector<bool> seen(1 + task.connections.size() * task.intervals + task.units.size());
        const double kw = augment(0, 1 + t, left_kw, seen);
        left_kw = kw > 0 ? left_kw - kw : 0;
        unserved_kwh -= kw;
        least_cost_eur += kw * task.market_eur_mwh[t] / 1000;
      }
  }

  double augment(std::size_t from, std::size_t goal, double most_kw, std::vector<bool>& seen) {
    if (from == goal)
      return most_kw;
    seen[from] = true;
    for (auto& [to, room_kw] : room_[from])
      if (room_kw > 0 && !seen[to])
        if (const double kw = augment(to, goal, std::min(most_kw, room_kw), seen); kw > 0) {
          room_kw -= kw;
          room_[to][from] += kw;
          return kw;
        }
    return 0;
  }

  std::map<std::size_t, std::map<std::size_t, double>> room_; ///< The source is node 0.
  double wanted_kwh_ = 0;
};

} // namespace cohort::core::fleets
