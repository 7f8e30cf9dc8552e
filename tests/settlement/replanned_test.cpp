#include "models/stepped.hpp"
#include "settlement/money.hpp"
#include "tests/settlement/games.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

struct past_member {
  shared_model model;
  schedule planned_kw;
  unit_history history{};
};

/// Under the Manhattan distance, with more wanted than all can give, worths are energies and add
/// up.
problem insatiable(const std::vector<past_member>& members) {
  std::vector<shared_model> models(members.size());
  std::ranges::transform(members, models.begin(), &past_member::model);
  auto task = problem_of({wanting({1000, 1000, 1000, 1000})}, models);
  task.products[0].over.distance = metric::manhattan;
  return task;
}

plan replan_of(const std::vector<past_member>& members) {
  plan result;
  result.revised.emplace();
  for (const auto& member : members) {
    result.placements.push_back({0, member.planned_kw});
    result.revised->units.push_back(member.history);
  }
  return result;
}

numbers_of shares_after(const std::vector<past_member>& members, const sharing_terms& terms = {},
                        const options& how = {}) {
  return share_surplus(insatiable(members), replan_of(members), how, terms).divisions.at(0).shares;
}

/// Gives up to 4 kW in each of four hours, from a store of 6 kWh that has no losses.
shared_model six_kwh() {
  return make("battery",
              {{"capacity_kwh", 6.0},
               {"soc", 1.0},
               {"final_soc", 0.0},
               {"efficiency", 1.0},
               {"charge_kw", 0.0},
               {"discharge_kw", 4.0}},
              plain_environment(4, 3, 1));
}

class even_steps final : public cohort::step_model {
public:
  state initial() const override { return {}; }
  range limits(std::size_t /*interval*/, const state& /*before*/) const override { return {0, 2}; }
  bool step(std::size_t /*interval*/, double power_kw, state& /*now*/) const override {
    return power_kw < 0.5 || power_kw == 1.75;
  }
};

/// It knows the one power that sampling does not find.
class knowing_decoder final : public cohort::decoder {
public:
  std::vector<double> decode(const cohort::wish& /*wanted*/,
                             std::span<const double> start) const override {
    return std::vector(start.size(), 1.75);
  }
};

} // namespace

TEST_CASE("a member earns for what it could offer after it joined and before it failed") {
  const auto pv = curtailable({2, 2, 2, 2});
  const auto list = fleets::table({{1, 1, 1, 1}, {2, 2, 2, 2}});
  const auto model = GENERATE_COPY(pv, list);
  const std::vector<past_member> members{
      {model, {1, 1, 1, 1}},
      {model, {1, 0, 0, 0}, {.failed_from = 1}},
      {model, {0, 0, 1, 1}, {.present_from = 2, .member_from = 2}},
      {model, {0, 0, 0, 0}, {.failed_from = 0}},
      {model, {0, 1, 0, 0}, {1, 1, 2}}};
  CHECK(summed_miss(shares_after(members), {0.5, 0.125, 0.25, 0, 0.125}) < 1e-9);

  options how;
  how.decoder = GENERATE("nearest", "support-vector");
  CHECK(summed_miss(shares_after(members, {}, how), {0.5, 0.125, 0.25, 0, 0.125}) < 0.02);
}

TEST_CASE("sampled orders count a failed member only until it failed") {
  const auto pv = curtailable({2, 2, 2, 2});
  std::vector<past_member> members(11, {pv, {1, 1, 1, 1}});
  members.push_back({pv, {1, 0, 0, 0}, {.failed_from = 1}});
  CHECK(shares_after(members).back() == Approx(1.0 / 45));
}

TEST_CASE("a member that joined late offers what its past has left in its store") {
  // The first has 1 kWh left, and the second is new and full.
  const std::vector<past_member> members{{six_kwh(), {4, 1, 0, 0}, {.member_from = 2}},
                                         {six_kwh(), {0, 0, 0, 0}, {2, 2}}};
  CHECK(summed_miss(shares_after(members), {1.0 / 7, 6.0 / 7}) < 1e-6);
}

TEST_CASE("a metered past that breaks a unit's rules counts as offered") {
  const std::vector<past_member> members{{six_kwh(), {5, 4, 0, 0}}, {six_kwh(), {1, 0, 0, 0}}};
  CHECK(summed_miss(shares_after(members), {0.6, 0.4}) < 1e-6);
}

TEST_CASE("a failed member's own decoder still finds what it could offer") {
  const auto steps = make_stepped("own", std::make_shared<even_steps>(), 4);
  const std::vector<past_member> members{{steps, {0, 0, 0, 0}},
                                         {steps, {0, 0, 0, 0}, {.failed_from = 1}}};
  auto task = insatiable(members);
  for (auto& member : task.units)
    member.own_decoder = std::make_shared<knowing_decoder>();
  CHECK(summed_miss(share_surplus(task, replan_of(members), {}, {}).divisions.at(0).shares,
                    {0.8, 0.2}) < 1e-9);
}

TEST_CASE("a vote weighs a member only for the time in which it counted") {
  const auto pv = curtailable({2, 2, 2, 2});
  const auto history = GENERATE(unit_history{.failed_from = 1}, unit_history{.member_from = 3});
  const schedule planned_kw = history.failed_from ? schedule{2, 0, 0, 0} : schedule{2, 2, 2, 2};
  CHECK(shares_after({{pv, {2, 2, 2, 2}}, {pv, planned_kw, history}}, {game_kind::voting}) ==
        numbers_of{1, 0});
}

TEST_CASE("a product pays for a member's energy only from when it joined") {
  const std::vector<past_member> members{
      {curtailable({2, 2, 2, 2}), {2, 2, 2, 2}, {.member_from = 3}}};
  auto task = insatiable(members);
  task.step_hours = 1;
  task.market_eur_mwh = {1000, 1000, 1000, 500};
  const auto bill = energy_bills(task, replan_of(members), {true}).at(0);
  CHECK(bill.cost == -700);
  CHECK(bill.in_product == -100);
}
