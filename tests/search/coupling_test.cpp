#include "search/prices/list_blend.hpp"
#include "search/prices/price_pass.hpp"
#include "tests/fleets.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

/// One hour, in which a street with a load of 2 kW may import 10 at a fee of 0.1 EUR/kWh. Each kW
/// beyond that costs 50 EUR.
struct one_street {
  one_street() { block.cost->weigh({.overload = 50}); }

  /// The units answer this price with this power, and 5 kW of them are off their limits.
  coupling_sums answer(double price, double supplied_kw) {
    block.now = {{price}, {supplied_kw}};
    block.size_kw = 5;
    block.begin_pass(1);
    coupling_sums sums;
    block.measure_step(1, sums);
    block.accept(1, sums);
    return sums;
  }

  problem_terms task{
      .intervals = 1,
      .step_hours = 1,
      .connections = {
          {.name = "street", .import_kw = {10}, .base_kw = {-2}, .import_fee_eur_mwh = {100}}}};
  price_block block{couplings_with_loads(task)(0)};
};

} // namespace

TEST_CASE("a connection's price is its fee within the limit, and rises to the penalty beyond it") {
  const one_street street;
  const auto& row = street.block.cost->rows[0];
  CHECK(row.slopes_at(0.1, -5).lack_kw() == 0);
  CHECK(row.slopes_at(0.1, -11).lack_kw() == 3);  // The units may draw 8 kW.
  CHECK(row.slopes_at(7, -5).lack_kw() == -3);    // A higher price is right only at the limit,
  CHECK(row.slopes_at(50.1, -11).lack_kw() == 0); // and the penalty beyond it.
  CHECK(row.slopes_at(0.05, -5).lack_kw() == 7);  // Below the fee nothing is to be imported.
}

TEST_CASE("a row's conjugate is the least of its cost plus price times power") {
  const one_street street;
  const double price = GENERATE(0.0, 0.05, 0.1, 7.0, 50.0);
  double least = HUGE_VAL;
  for (int kw = -20; kw <= 20; ++kw)
    least = std::min(least, 0.1 * std::max(0, 2 - kw) + 50 * std::max(0, -8 - kw) + price * kw);
  CHECK(street.block.cost->rows[0].conjugate(price) == Approx(least).margin(1e-12));
}

TEST_CASE("a plan's sums give a connection's overload and fees") {
  one_street street;
  CHECK(street.answer(0.1, -11)[tally::broken_rows] == 1);
  coupling_sums sums;
  street.block.add_score({}, sums);
  CHECK(sums[tally::overload_kw] == 3);
  CHECK(sums[tally::fees_eur] == Approx(1.3));
  CHECK(street.answer(0.3, -5)[tally::waste_eur] == Approx(3 * 0.2));
}

TEST_CASE("a Newton step is damped to its radius, and a price stops at a kink") {
  one_street street;
  street.answer(0.2, -5);
  const auto equations = street.block.linearise(1);
  CHECK(equations.lack_kw == schedule{-3});
  CHECK(equations.stiffness_kw[0] >= 3);

  coupling_sums sums;
  double held_at = 0;
  street.block.step(
      1, schedule{-0.5}, [&](std::size_t, double signal) { held_at = signal; }, sums);
  CHECK(street.block.now.prices == schedule{0.1});
  CHECK(held_at == Approx(-0.1));
  CHECK(sums[tally::held_rows] == 1);

  street.answer(0.05, -5);
  street.block.ascend(1);
  CHECK(street.block.now.prices == schedule{0.1});
}

TEST_CASE("a step that has lost on a parabola is shortened to its top") {
  // x - 2 x^2 has its top at a quarter.
  CHECK(shortened_step(-1, 1, -3) == Approx(0.25));
}

TEST_CASE("a Euclidean product gives way once its prices reach the penalty") {
  const problem_terms task{.intervals = 2, .products = {block(0, 2, 10)}};
  const auto own = make_coupling(task, product_id(task, 0), {}, schedule{0.01});
  own->weigh({.deviation = 5});
  own->bend({{0.3, 0.4}, {4, 2}}, true);
  CHECK(own->rows[0].compliance == 0);
  own->bend({{3, 4}, {4, 2}}, true); // The gap is 6 and 8, in the prices' direction.
  CHECK(own->rows[0].given_kw(3) == Approx(6));
  CHECK(own->rows[1].given_kw(4) == Approx(8));
}

TEST_CASE("a turn sees a limit softened, then stiffer where it was broken, and at last in full") {
  one_street street;
  const price_levels levels{.counts_money = true, .highest = 1, .spread = 1};
  street.answer(0.1, -5);
  turn_guide guide(street.block, levels);
  const auto price_beyond = [&] { return guide.softened_rows(0)[0].prices[0]; };
  const double soft = price_beyond();
  CHECK((soft > 0.1 && soft < 1.1));

  street.answer(50.1, -11);
  coupling_sums sums;
  guide.learn(true, sums);
  CHECK(price_beyond() > soft);
  CHECK(sums[tally::stiffened_rows] == 1);
  guide.harden(1);
  CHECK(price_beyond() == 50.1);

  street.answer(20, -8);
  CHECK(guide.softened_rows(1.5)[0].kinks_kw[0] == -6.5);
}

TEST_CASE("penalties rank above all money, and an overload above a missed product") {
  const problem_terms task{
      .intervals = 2, .products = {block(0, 2, 1)}, .step_hours = 1, .market_eur_mwh = {100, -300}};
  const auto levels = levels_of(task, 0, 0.2, 0.1);
  CHECK(levels.highest == Approx(0.5));
  CHECK(levels.is_penalty(levels.weights.deviation));
  CHECK(levels.weights.overload > levels.weights.deviation);
  CHECK(levels_of(task, 4, 0, 0).weights.deviation == 0.25);
}

TEST_CASE(
    "a list's blend leans to the schedule that earns more, with the derivative that it states") {
  const auto task = problem_of({block(0, 1, 1)}, {table({{0}, {4}})});
  const flexibility unit(task, task.units[0], {});
  list_blend blend(unit);
  const auto at = [&](double signal) {
    auto sums = price_sums::zeros(1);
    const schedule signals{signal};
    blend.respond(unit, {task.products[0].over, signals, *unit.natural().power_kw}, sums, false);
    return sums;
  };
  CHECK(at(0).supplied_kw[0] == Approx(2));
  CHECK(at(50).supplied_kw[0] == Approx(4));
  auto middle = at(0.3);
  middle.coupling.fold();
  CHECK(middle.free_kw[0] + middle.coupling.summed.lower.at(0) ==
        Approx((at(0.301).supplied_kw[0] - at(0.299).supplied_kw[0]) / 0.002).epsilon(1e-4));
}
