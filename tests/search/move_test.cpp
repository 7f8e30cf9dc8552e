#include "search/relays/move.hpp"

#include "tests/fleets.hpp"

#include <catch2/catch.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <set>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

using agent_indices = std::vector<std::size_t>;

shared_schedule flat_schedule(double power_kw) {
  return std::make_shared<const schedule>(2, power_kw);
}

/// It is the turn of agent 0, whose unit supplies 2 kW. Each of two products has one interval, so a
/// deviation is the size of a gap. The tests answer in place of the probes.
struct agent_turn {
  problem task = problem_of({block(0, 1, 10), block(1, 2, 10)}, {table({{2, 2}})});
  std::vector<option> route{0, 0, 1};
  residuals residual{{{3}, {1}}, {0, 0}};
  relay_budget budget{.most_turns = 300};
  std::size_t turn = 0;
  std::size_t group_size = 6;
  double own_cost = 0;

  struct proposal {
    local_move move;
    relay_memory memory;

    const subproblem& probe() const {
      REQUIRE(move.next_subproblem() != nullptr);
      return *move.next_subproblem();
    }

    /// The next probe puts each member at 7 kW, and leaves this gap.
    void answer(double gap_kw) {
      const auto members = probe().indices.size();
      move.hear(
          subproblem_result{std::vector(members, flat_schedule(7)), std::abs(gap_kw), 0, {gap_kw}});
    }

    std::vector<reassignment> conclude() { return move.conclude(memory); }
  };

  /// The moves that 200 seeds draw.
  std::vector<proposal> proposals() const {
    const flexibility unit(task, task.units[0], options{});
    const assignment own{route[0], {flat_schedule(2), own_cost}};
    std::vector<proposal> drawn;
    for (std::uint64_t seed = 0; seed < 200; ++seed) {
      relay_memory memory{residual, budget, random_stream{seed}, route, turn};
      if (auto move = local_move::propose(task, unit, own, memory, group_size))
        drawn.push_back({std::move(*move), std::move(memory)});
    }
    return drawn;
  }

  proposal first_that(const std::function<bool(const proposal&)>& fits) const {
    const auto drawn = proposals();
    const auto found = std::ranges::find_if(drawn, fits);
    REQUIRE(found != drawn.end());
    return *found;
  }

  void allow_only_restarts() {
    task.membership_required = true;
    task.units[0].products = {0};
  }

  static bool has_partner(const proposal& drawn) { return drawn.move.partner().has_value(); }
  static bool leaves_alone(const proposal& drawn) {
    return !has_partner(drawn) && std::ranges::count(drawn.probe().indices, 0U) == 0;
  }
};

} // namespace

TEST_CASE_METHOD(agent_turn, "no move is tried once the products are met, unless costs count") {
  residual.allowances = {3, 1};
  CHECK(proposals().empty());
  task.objective.cost_weight = 1;
  CHECK_FALSE(proposals().empty());
}

TEST_CASE_METHOD(agent_turn, "no move is tried while the gaps dwarf the agent's own schedule") {
  residual.gaps_kw = {{100}, {100}};
  CHECK(proposals().empty());
}

TEST_CASE_METHOD(agent_turn, "an agent that has only one option only restarts there") {
  allow_only_restarts();
  const auto drawn = proposals();
  REQUIRE_FALSE(drawn.empty());
  for (const auto& each : drawn) {
    CHECK_FALSE(each.move.partner());
    CHECK(each.probe().goal.product == 0);
    CHECK(each.probe().indices == agent_indices{0, 1});
    CHECK(each.probe().warm_from == 1);
    CHECK(each.probe().goal.target_kw == schedule{3 + 2}); // the gap, and what it supplied
  }
}

TEST_CASE_METHOD(agent_turn, "a probe takes up to group_size members, all of its own product") {
  allow_only_restarts();
  route = {0, 1, 0, outside, 0, undecided, 0, 0};
  group_size = 3;
  std::set<std::size_t> ever_asked;
  for (const auto& each : proposals()) {
    const auto& asked = each.probe().indices;
    CHECK(asked.size() == 3);
    CHECK(std::set(asked.begin(), asked.end()).size() == 3);
    ever_asked.insert(asked.begin(), asked.end());
  }
  CHECK(ever_asked == std::set<std::size_t>{0, 2, 4, 6, 7});
}

TEST_CASE_METHOD(agent_turn, "a move that narrows the gap gives its members their new schedules") {
  allow_only_restarts();
  auto restart = proposals().at(0);
  restart.answer(-1);
  CHECK(restart.move.next_subproblem() == nullptr);
  const auto changes = restart.conclude();
  REQUIRE(changes.size() == 2);
  for (std::size_t index = 0; index < 2; ++index) {
    CHECK(changes[index].index == index);
    CHECK(changes[index].product == 0);
    CHECK(*changes[index].power_kw == schedule{7, 7});
  }
  CHECK(restart.memory.residual.gaps_kw == per_product{{-1}, {1}});
}

TEST_CASE_METHOD(agent_turn, "a move that gains nothing leaves the memory as it was") {
  allow_only_restarts();
  auto restart = proposals().at(0);
  restart.answer(GENERATE(3.0, -3.0, 3.5));
  CHECK(restart.conclude().empty());
  CHECK(restart.memory.residual.gaps_kw == per_product{{3}, {1}});
  CHECK(restart.memory.products == route);
}

TEST_CASE_METHOD(agent_turn, "an agent leaves if the cost that it saves outweighs the wider gap") {
  task.units[0].products = {0};
  task.objective.cost_weight = 1;
  own_cost = GENERATE(1.5, 2.5);
  residual.weighted_cost = 10;
  auto leave = first_that(leaves_alone);
  leave.answer(3 + 2);
  const bool pays = own_cost > 2;
  CHECK(leave.conclude().empty() != pays);
  CHECK(leave.memory.products[0] == (pays ? outside : 0));
  CHECK(leave.memory.residual.weighted_cost == (pays ? 7.5 : 10));
}

TEST_CASE_METHOD(agent_turn, "a change of product is judged by both products together") {
  task.membership_required = true;
  auto change = first_that(leaves_alone);
  CHECK(change.probe().goal.product == 0);
  CHECK(change.probe().indices == agent_indices{1});
  change.answer(3.5); // loses 0.5
  CHECK(change.probe().goal.product == 1);
  CHECK(change.probe().indices == agent_indices{0, 2});

  SECTION("the new product gains more than the old one loses") {
    change.answer(0.25);
    CHECK(change.conclude().size() == 3);
    CHECK(change.memory.products == std::vector<option>{1, 0, 1});
    CHECK(change.memory.residual.gaps_kw == per_product{{3.5}, {0.25}});
  }
  SECTION("it gains less") {
    change.answer(0.75);
    CHECK(change.conclude().empty());
  }
}

TEST_CASE_METHOD(agent_turn, "the second probe is skipped when the first has lost too much") {
  task.membership_required = true;
  auto change = first_that(leaves_alone);
  change.answer(4.5); // loses 1.5, and the other product lacks only 1
  CHECK(change.move.next_subproblem() == nullptr);
  CHECK(change.conclude().empty());
}

TEST_CASE_METHOD(agent_turn, "an exchange takes place only if the partner agrees") {
  route = {outside, 0, 1};
  task.units[0].products = {1};
  auto swap = first_that(has_partner);
  CHECK(swap.move.partner() == 2);
  CHECK(swap.move.partner_option() == outside);

  SECTION("it agrees") {
    swap.move.hear(release{true, flat_schedule(4), 0});
    CHECK(swap.probe().indices == agent_indices{0});
    CHECK(swap.probe().goal.target_kw == schedule{1 + 4});
    swap.answer(0);
    CHECK(swap.conclude().size() == 2);
    CHECK(swap.memory.products == std::vector<option>{1, 0, outside});
  }
  SECTION("it refuses") {
    swap.move.hear(release{false, flat_schedule(4), 0});
    CHECK(swap.move.next_subproblem() == nullptr);
    CHECK(swap.conclude().empty());
  }
}

TEST_CASE_METHOD(agent_turn, "a move may lose up to the acceptance threshold, which falls to 0") {
  allow_only_restarts();
  const auto any_accepted = [&](double loss) {
    auto drawn = proposals();
    return std::ranges::any_of(drawn, [&](proposal& each) {
      each.answer(3 + loss);
      return !each.conclude().empty();
    });
  };
  budget.threshold = 0.5; // of a value of 4
  CHECK(any_accepted(1.5));
  CHECK_FALSE(any_accepted(2.01));
  turn = 270; // A tenth of the turns is left.
  CHECK(any_accepted(0.15));
  CHECK_FALSE(any_accepted(0.21));
}
