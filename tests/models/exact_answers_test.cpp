#include "tests/fleets.hpp"
#include "tests/models/projection.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

/// A battery or a car over hours, and a signal for it.
struct drawn_store {
  drawn_store(std::uint64_t seed, std::size_t hours, double efficiency_of_store, bool is_car)
      : random(seed), intervals(hours), efficiency(efficiency_of_store),
        discharge_kw(is_car ? 0 : random.uniform(1, 4)), over(span_of(0, hours)) {
    final_soc = std::min(final_soc, soc + 0.9 * efficiency * charge_kw *
                                              static_cast<double>(hours) / capacity_kwh);
    model = make("battery",
                 {{"charge_kw", charge_kw},
                  {"discharge_kw", discharge_kw},
                  {"efficiency", efficiency},
                  {"capacity_kwh", capacity_kwh},
                  {"soc", soc},
                  {"final_soc", final_soc}},
                 plain_environment(hours, 3, 1));
    signal = random_rows(1, hours, random, -1.2, 1.2).front();
  }

  double size_kw() const { return std::max(charge_kw, discharge_kw); }

  schedule wanted_kw() const {
    auto wanted = model->natural();
    for (std::size_t t = 0; t < intervals; ++t)
      wanted[t] += size_kw() * signal[t];
    return wanted;
  }

  /// The nearest schedule that discharges only in the intervals whose bit is set.
  schedule nearest_with_sides(const schedule& wanted, unsigned discharging) const {
    std::vector<slab> rules;
    slab level{std::vector<double>(intervals), -soc * capacity_kwh, (1 - soc) * capacity_kwh};
    for (std::size_t t = 0; t < intervals; ++t) {
      const bool out = (discharging >> t & 1U) != 0;
      rules.push_back(band_of(intervals, t, out && efficiency < 1 ? 0 : -charge_kw,
                              out || efficiency == 1 ? discharge_kw : 0));
      level.normal[t] = out ? -1 / efficiency : -efficiency;
      rules.push_back(level);
    }
    rules.back().least = (final_soc - soc) * capacity_kwh;
    return project(wanted, rules);
  }

  double distance(const schedule& one, const schedule& other) const {
    return over.length_after(one, other);
  }

  schedule answer(price_sums& sums, std::uint64_t side_seed = 0) const {
    schedule power_kw;
    double hint = 0;
    model->answer_prices({over, signal, model->natural(), false, 0, side_seed, side_seed != 0},
                         hint, sums, &power_kw);
    return power_kw;
  }

  schedule answer() const {
    auto sums = price_sums::zeros(intervals);
    return answer(sums);
  }

  random_stream random;
  std::size_t intervals;
  double efficiency;
  double charge_kw = random.uniform(1, 4);
  double discharge_kw;
  double capacity_kwh = random.uniform(2, 9);
  double soc = random.uniform();
  double final_soc = random.uniform();
  window over;
  shared_model model;
  std::vector<double> signal;
};

std::uint64_t each_draw(int draws) {
  return static_cast<std::uint64_t>(GENERATE_COPY(range(0, draws)));
}

} // namespace

TEST_CASE("a car, and a battery without losses, answer prices with the textbook projection") {
  const bool is_car = GENERATE(true, false);
  const drawn_store own(each_draw(40), 13, is_car ? 0.9 : 1, is_car);
  const auto textbook = own.nearest_with_sides(own.wanted_kw(), 0);
  REQUIRE_FALSE(textbook.empty());
  CHECK(own.distance(own.answer(), textbook) < 1e-8);
  CHECK(own.distance(
            own.model->approach({own.over, own.wanted_kw()}, own.model->natural(), effort::quick),
            textbook) < 1e-8);
}

TEST_CASE("a battery with losses finds the best of all patterns of charging and discharging") {
  const drawn_store own(each_draw(40), 4, 0.8, false);
  const auto wanted = own.wanted_kw();
  schedule best;
  for (unsigned sides = 0; sides < 16; ++sides)
    if (auto found = own.nearest_with_sides(wanted, sides);
        !found.empty() &&
        (best.empty() || own.distance(found, wanted) < own.distance(best, wanted)))
      best = std::move(found);
  const auto levels = own.model->store(best)->level_kwh;
  // Where it fills up, the problem need not be convex.
  const bool fills_up = std::ranges::max(levels) > own.capacity_kwh - 1e-6;
  for (const auto& found :
       {own.answer(),
        own.model->approach({own.over, wanted}, own.model->natural(), effort::quick)}) {
    CHECK_FALSE(own.model->check(found));
    CHECK(own.distance(found, wanted) <= (fills_up ? 1.02 : 1) * own.distance(best, wanted) + 1e-8);
  }
}

TEST_CASE("no schedule on a fine grid beats a battery's decode, with weights, gaps and costs") {
  drawn_store own(each_draw(30), 3, 1, false);
  const window over{{0, 2},
                    {own.random.uniform(0.2, 2), own.random.uniform(0.2, 2)},
                    GENERATE(metric::euclidean, metric::manhattan)};
  const auto target_kw = random_rows(1, 2, own.random, -5, 5).front();
  const double cost_weight = over.distance == metric::manhattan ? own.random.uniform(0, 1) : 0;
  const auto model = make("battery",
                          {{"charge_kw", 2.0},
                           {"discharge_kw", 2.0},
                           {"efficiency", 1.0},
                           {"capacity_kwh", 3.0},
                           {"soc", own.soc},
                           {"final_soc", own.final_soc},
                           {"cost_eur_per_kwh", 0.5}},
                          plain_environment(3, 3, 1));
  const auto rated = [&](const schedule& power_kw) {
    return over.length_after(target_kw, power_kw) + cost_weight * model->cost_eur(power_kw);
  };
  const auto found =
      model->approach({over, target_kw, cost_weight}, model->natural(), effort::quick);
  REQUIRE_FALSE(model->check(found));
  double least = INFINITY;
  for (int k = 0; k < 17 * 17 * 17; ++k) {
    const std::array steps{k % 17, k / 17 % 17, k / 289};
    const schedule power_kw{steps[0] / 4.0 - 2, steps[1] / 4.0 - 2, steps[2] / 4.0 - 2};
    if (rated(power_kw) < least && !model->check(power_kw))
      least = rated(power_kw);
  }
  CHECK(rated(found) <= least + 1e-8);
}

TEST_CASE("every unit's summed curvature is the derivative of its answers") {
  drawn_store own(each_draw(12), 24, 0.9, GENERATE(true, false));
  const auto at = plain_environment(24, 3, 1);
  own.model = std::array{own.model, scattered_chp(at, own.random), make("pv", keys{}, at),
                         make("heat_pump", keys{}, at)}[own.random.below(4)];
  auto sums = price_sums::zeros(24);
  const auto before = own.answer(sums, 7);
  CHECK_FALSE(own.model->check(before));
  CHECK(own.distance(sums.supplied_kw, before) < 1e-12);

  const auto nudge = random_rows(1, 24, own.random, -1e-7, 1e-7).front();
  std::ranges::transform(own.signal, nudge, own.signal.begin(), std::plus{});
  auto unused = price_sums::zeros(24);
  const auto after = own.answer(unused, 7);
  sums.coupling.fold();
  sums.coupling.summed.widen(24);
  for (std::size_t t = 0; t < 24; ++t) {
    double foreseen = sums.free_kw[t] * nudge[t];
    for (std::size_t s = 0; s < 24; ++s)
      foreseen += sums.coupling.summed.at(std::max(s, t), std::min(s, t)) * nudge[s];
    CHECK(after[t] - before[t] == Approx(foreseen).margin(1e-10));
  }
}

TEST_CASE("a heat pump answers with the nearest loads that keep its pattern") {
  random_stream random{each_draw(20)};
  const auto model = make("heat_pump",
                          {{"min_kw", 0.8},
                           {"max_kw", 3.0},
                           {"ramp_kw", 3.0},
                           {"heat_per_kw", steady(10, 3)},
                           {"heat_offset_kw", 0.0},
                           {"heat_demand_kw", steady(10, 4)},
                           {"store_kwh", 9.0},
                           {"soc", 0.5},
                           {"final_soc", 0.2},
                           {"loss_per_hour", 0.05}},
                          plain_environment(10, 3, 1));
  schedule centre_kw(10);
  model->samples(random)(0, centre_kw);
  const auto signal = random_rows(1, 10, random, -1, 1).front();
  auto wanted_kw = centre_kw;
  std::vector<slab> rules;
  std::vector<double> per_kw(10);
  double unheated_kwh = 4.5;
  for (std::size_t t = 0; t < 10; ++t) {
    wanted_kw[t] += 3 * signal[t];
    rules.push_back(band_of(10, t, centre_kw[t] < 0 ? -3 : 0, centre_kw[t] < 0 ? -0.8 : 0));
    for (double& share : per_kw)
      share *= 0.95;
    per_kw[t] = -3;
    unheated_kwh = 0.95 * unheated_kwh - 4;
    rules.push_back({per_kw, (t == 9 ? 1.8 : 0) - unheated_kwh, 9 - unheated_kwh});
  }
  const auto over = span_of(0, 10);
  auto sums = price_sums::zeros(10);
  double hint = 0;
  model->answer_prices({over, signal, centre_kw}, hint, sums, nullptr);
  const auto textbook = project(wanted_kw, rules);
  REQUIRE_FALSE(textbook.empty());
  CHECK(over.length_after(sums.supplied_kw, textbook) < 1e-7);
}

TEST_CASE("PV and wind answer with what the signal asks of their peak, within what is available") {
  const auto model =
      make(GENERATE("pv", "wind"), {{"available_kw", numbers({4, 2, 8, 6})}}, plain_environment(4));
  auto sums = price_sums::zeros(3);
  schedule power_kw;
  double hint = 0;
  model->answer_prices({span_of(1, 4), schedule{-0.5, -0.25, 1}, model->natural()}, hint, sums,
                       &power_kw);
  CHECK(power_kw == schedule{4, 0, 6, 6});
  CHECK(sums.free_kw == schedule{0, 8, 0});
  CHECK(sums.departure == (4 + 4) / 16.0);
}

TEST_CASE("answers keep the rules over a month, at any signal and from any hint") {
  drawn_store own(each_draw(6), 720, 0.9, GENERATE(true, false));
  const double scale = GENERATE(0.01, 1.0, 1e4);
  for (double& entry : own.signal)
    entry *= scale;
  for (const std::uint64_t side_seed : {0, 5}) {
    auto sums = price_sums::zeros(720);
    schedule power_kw;
    double hint = own.random.uniform(-1e6, 1e6);
    own.model->answer_prices(
        {own.over, own.signal, own.model->natural(), false, 0, side_seed, side_seed != 0}, hint,
        sums, &power_kw);
    CHECK_FALSE(own.model->check(power_kw));
  }
}

TEST_CASE("a battery makes room before a window only as far as needed, and not if it is frugal") {
  const auto model = make("battery",
                          {{"charge_kw", 4.0},
                           {"discharge_kw", 4.0},
                           {"efficiency", 1.0},
                           {"capacity_kwh", 10.0},
                           {"soc", 0.9}},
                          plain_environment(4, 3, 1));
  const auto over = span_of(2, 3, GENERATE(metric::euclidean, metric::manhattan));
  const auto decoded = [&](effort level) {
    return model->approach({over, schedule{-3}}, model->natural(), level);
  };
  CHECK_THAT(decoded(effort::quick), Catch::Approx(schedule{1, 1, -3, 0}).margin(1e-8));
  CHECK_THAT(decoded(effort::frugal), Catch::Approx(schedule{0, 0, -1, 0}).margin(1e-8));
}

TEST_CASE("minimum times tighten the bound of a switching unit to its best pattern") {
  // Each hour on adds 1 kWh to an empty store of 2. It cannot run for the three that it must,
  // except at the horizon's end.
  const auto model = make("boiler",
                          {{"min_kw", 1.0},
                           {"max_kw", 1.0},
                           {"heat_per_kw", steady(5, 1)},
                           {"heat_demand_kw", steady(5, 0)},
                           {"store_kwh", 2.0},
                           {"soc", 0.0},
                           {"final_soc", 0.0},
                           {"loss_per_hour", 0.0},
                           {"min_on_minutes", 180.0}},
                          plain_environment(5, 3, 1));
  const schedule multipliers{-5, -5, -5, -1, -2};
  CHECK(model->most_profit(multipliers, 0, effort::quick) == Approx(10));
  CHECK(model->most_profit(multipliers, 0, effort::thorough) == Approx(3));
}

TEST_CASE("far from a long target, a CHP unit earns nearly all that its bound allows") {
  random_stream random{each_draw(8)};
  const auto model = scattered_chp(plain_environment(96), random);
  const auto over = span_of(0, 96);
  const auto multipliers = random_rows(1, 96, random, 0.95, 1.05).front();
  auto target_kw = multipliers;
  for (double& power : target_kw)
    power *= 1e4;
  const auto found = model->approach({over, target_kw}, model->natural(), effort::thorough);
  const double bound =
      model->most_profit(over.spread(multipliers, model->natural().size()), 0, effort::thorough);
  CHECK_FALSE(model->check(found));
  CHECK(over.earned(multipliers, found) <= bound);
  CHECK(over.earned(multipliers, found) >= 0.98 * bound);
}
