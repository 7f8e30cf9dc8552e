#include "actors/remote/validation.hpp"
#include "actors/runtime/endpoint.hpp"

#include <caf/scoped_actor.hpp>
#include <catch2/catch.hpp>

#include <cmath>

using namespace cohort::core;

TEST_CASE("a planner refuses verdicts and bids that do not fit its question") {
  consultation question;
  question.part.task.intervals = 3;
  question.part.from = 1;
  const auto accepts = [&](std::vector<verdict> verdicts, std::vector<bid> bids = {}) {
    consultation answer;
    answer.verdicts = std::move(verdicts);
    answer.bids = std::move(bids);
    return is_valid_answer(answer, question, 1);
  };
  CHECK(accepts({{.rest_kw = {1, 2}}}));
  CHECK_FALSE(accepts({}));
  CHECK_FALSE(accepts({{.rest_kw = {1}}}));
  CHECK_FALSE(accepts({{.rest_kw = {1, NAN}}}));
  CHECK_FALSE(accepts({{.waived = violation{"final_soc", 3, ""}}}));
  question.asked = appeal{.allowances = {0}};
  CHECK(accepts({}, {{.gain = 1}}));
  CHECK_FALSE(accepts({}, {{.gain = 1, .target = 1}}));
  CHECK_FALSE(accepts({}, {{.gain = 1, .is_for_connection = true}}));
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
  CHECK_FALSE(accepts([](problem_terms& task) { task.connections[1].import_kw[0] = -1; }));
  CHECK_FALSE(accepts([](problem_terms& task) { task.connections[1].base_kw = {1, 2, 3}; }));
}
