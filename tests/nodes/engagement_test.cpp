#include "actors/remote/validation.hpp"
#include "actors/runtime/endpoint.hpp"

#include <caf/scoped_actor.hpp>
#include <catch2/catch.hpp>

#include <cmath>

using namespace cohort::core;

TEST_CASE("a planner refuses reviews and auctions that do not fit its question") {
  resumed_part part{.from = 1, .units = {7}, .held = {{.placed = {.power_kw = {0, 0, 0}}}}};
  const auto accepts = [&](std::vector<unit_review> reviews, std::vector<std::size_t> joined = {}) {
    return is_valid_answer({std::move(reviews), {.joined = std::move(joined)}}, part, 3);
  };
  CHECK(accepts({{.rest_kw = {1, 2}}}));
  CHECK(accepts({unit_review{}}));
  CHECK_FALSE(accepts({}));
  CHECK_FALSE(accepts({{.rest_kw = {1}}}));
  CHECK_FALSE(accepts({{.rest_kw = {1, NAN}}}));
  CHECK_FALSE(accepts({{.waived = violation{"final_soc", 3, ""}}}));
  part.held[0].placed.power_kw = {0};
  CHECK_FALSE(accepts({unit_review{}}));
  part.asked.emplace();
  CHECK(accepts({}, {0}));
  CHECK_FALSE(accepts({}, {1}));
  CHECK_FALSE(accepts({}, {0, 0}));
}

TEST_CASE("a node refuses terms whose market or connections are malformed") {
  endpoint network({}, 1, [](caf::actor_system_config&) {});
  const caf::scoped_actor planner{network.system()};
  const auto accepts = [&](auto change) {
    engagement terms;
    terms.presence = terms.coordinator = caf::actor_cast<caf::actor>(planner);
    terms.all_units = 1;
    terms.task = {.intervals = 2,
                  .step_hours = 1,
                  .market_eur_mwh = {50, -5},
                  .connections = {{.name = "a", .behind = 1}, {.name = "b", .import_kw = {0, 3}}}};
    change(terms.task);
    return is_valid(terms, 1, 2);
  };
  CHECK(accepts([](problem_terms&) {}));
  CHECK_FALSE(accepts([](problem_terms& task) { task = {.intervals = 2, .step_hours = 1}; }));
  CHECK_FALSE(accepts([](problem_terms& task) { task.step_hours = 0; }));
  CHECK_FALSE(accepts([](problem_terms& task) { task.market_eur_mwh = {1}; }));
  CHECK_FALSE(accepts([](problem_terms& task) { task.market_eur_mwh[0] = NAN; }));
  CHECK_FALSE(accepts([](problem_terms& task) { task.connections[0].behind = 2; }));
  CHECK_FALSE(accepts([](problem_terms& task) { task.connections[1].behind = 0; }));
  CHECK_FALSE(accepts([](problem_terms& task) { task.connections[1].import_kw = {-1, 3}; }));
  CHECK_FALSE(accepts([](problem_terms& task) { task.connections[1].base_kw = {1, 2, 3}; }));
}
