#include "replanning/aims.hpp"
#include "replanning/repair.hpp"
#include "tests/fleets.hpp"

#include <catch2/catch.hpp>

#include <map>

using namespace cohort::core;

namespace {

using causes = std::map<std::string, change_cause>;

/// Loops in place of agents. In a negotiation, each unit outside joins the first product if that
/// narrows its gap.
class plain_fleet final : public resumed_fleet {
public:
  explicit plain_fleet(const problem& whole) : whole_(whole) {}

  fleet_answer consult(resumed_part part, const auction& bidding, const options& how) override {
    fleet_answer said{.bidding = bidding};
    do
      for (std::size_t i = 0; const auto u : part.units) {
        const auto& held = part.held[i++];
        if (!part.asked)
          said.reviews.push_back(review(whole_, whole_.units[u], held, part.from));
        else if (std::ranges::count(said.bidding.joined, u) == 0)
          said.bidding.decide(
              u, bids_of(resume(whole_, whole_.units[u], held, part.from), *part.asked, how));
      }
    while (said.bidding.begin_next_lap());
    return said;
  }

  plan negotiate(resumed_part part, const problem_terms& terms, const options& /*how*/) override {
    negotiated.push_back(part.units.size());
    plan result;
    result.deliveries.resize(1);
    double gap_kw = terms.products[0].power_kw[0];
    for (const auto& [placed, history] : part.held) {
      const double own_kw = placed.power_kw.back();
      const bool is_in = placed.product || std::abs(gap_kw - own_kw) < std::abs(gap_kw);
      gap_kw -= is_in ? own_kw : 0;
      result.placements.push_back({is_in ? std::optional<std::size_t>{0} : std::nullopt,
                                   schedule(terms.intervals, own_kw)});
    }
    return result;
  }

  std::vector<std::size_t> negotiated; ///< How many units took part, each time.

private:
  const problem& whole_;
};

/// Units that each run one steady power for four intervals. The first few supply a product.
struct planned_day {
  planned_day(const std::vector<double>& powers_kw, std::size_t members, double wanted_kw) {
    std::vector<fleets::shared_model> models;
    std::vector<placement> placements;
    for (const double kw : powers_kw) {
      models.push_back(fleets::table({schedule(4, kw)}));
      placements.push_back({models.size() <= members ? std::optional<std::size_t>{0} : std::nullopt,
                            schedule(4, kw)});
    }
    task = fleets::problem_of({fleets::block(0, 4, wanted_kw)}, models);
    task.step_hours = 0.25;
    earlier = as_earlier_plan(task, over, assess(task, std::move(placements), 1e-6));
  }

  /// From the last interval on, so that a deviation is a power.
  draft after_failure_of(std::vector<std::size_t> failed) const {
    return {task, over, earlier, {3, std::move(failed)}};
  }

  horizon over = horizon::of_intervals(4, 15, {});
  problem task;
  earlier_plan earlier;
};

causes changes_of(const plan& result) {
  causes found;
  for (const auto& each : result.revised.value_or(revision{}).changes)
    found[each.name] = each.cause;
  return found;
}

} // namespace

TEST_CASE("a draft needs what it lacks beyond what the earlier plan had lacked") {
  const planned_day day({5, 2, 1}, 2, 10);
  auto held = day.after_failure_of({1});
  held.set_rest(1, {0});
  const aims aimed(held, 1e-6);
  const auto now = aimed.assess();
  CHECK(now.value == Approx(5));
  CHECK_THAT(now.needs, Catch::Approx(std::vector{2.0}));
  CHECK(aimed.terms_for(std::vector<std::size_t>{2}).products[0].power_kw == schedule{5});
}

TEST_CASE("without a change nobody negotiates, even for a product that was missed") {
  const planned_day day({5, 3}, 1, 8);
  plain_fleet fleet(day.task);
  const auto result = repair(day.after_failure_of({}), fleet, {}, {}, {});
  CHECK(fleet.negotiated.empty());
  CHECK(changes_of(result).empty());
  CHECK(result.value == Approx(3));
}

TEST_CASE("the one large unit among a thousand small ones is found, and steps in alone") {
  std::vector powers_kw(1000, 0.01);
  powers_kw[0] = 50;
  powers_kw[777] = 50;
  const planned_day day(powers_kw, 1, 50);
  plain_fleet fleet(day.task);
  const auto result = repair(day.after_failure_of({0}), fleet, {}, {}, {});
  CHECK(changes_of(result) ==
        causes{{"unit-0", change_cause::failed}, {"unit-777", change_cause::stepped_in}});
  CHECK(result.placements[0].power_kw == schedule{50, 50, 50, 0});
}

TEST_CASE("as many units step in as make up for a failure") {
  std::vector powers_kw(200, 1.0);
  powers_kw[0] = 3;
  const planned_day day(powers_kw, 1, 3);
  plain_fleet fleet(day.task);
  const auto result = repair(day.after_failure_of({0}), fleet, {}, {}, {});
  CHECK(result.value == 0);
  CHECK(changes_of(result).size() == 1 + 3);
  CHECK(fleet.negotiated.size() == 1);
}

TEST_CASE("where nobody can help all units try in the end, and none moves") {
  std::vector powers_kw(50, -1.0);
  powers_kw[0] = 3;
  const planned_day day(powers_kw, 1, 3);
  plain_fleet fleet(day.task);
  const auto result = repair(day.after_failure_of({0}), fleet, {}, {}, {});
  CHECK(fleet.negotiated.back() == 49);
  CHECK(changes_of(result) == causes{{"unit-0", change_cause::failed}});
  CHECK(result.reason == stop_reason::converged);
}

TEST_CASE("a re-plan that is asked to stop takes the failure in, and says that it was cut short") {
  const planned_day day({3, 3, 3}, 1, 3);
  plain_fleet fleet(day.task);
  const std::stop_source stop;
  stop.request_stop();
  const auto result = repair(day.after_failure_of({0}), fleet, {}, stop.get_token(), {});
  CHECK(result.reason == stop_reason::interrupted);
  CHECK(result.value == Approx(3));
}
