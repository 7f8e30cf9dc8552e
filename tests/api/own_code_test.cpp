#include "tests/api/scenarios.hpp"
#include "tests/scratch_folder.hpp"

#include <catch2/catch.hpp>

#include <cmath>

using namespace cohort;
using namespace cohort::scenarios;
using Catch::Contains;

namespace {

using coalition_list = std::span<const objective_function::coalition>;
using schedule_list = std::vector<std::vector<double>>;

struct largest_gap : distance_function {
  double measure(std::span<const double> gap_kw) const override {
    return std::abs(std::ranges::max(gap_kw, {}, [](double kw) { return std::abs(kw); }));
  }
};

struct broken_distance : distance_function {
  double measure(std::span<const double> gap_kw) const override {
    return gap_kw[0] == 3 ? 3 : throw std::runtime_error("the ruler is bent");
  }
};

struct rated_by : objective_function {
  explicit rated_by(std::function<double(coalition_list)> given) : function(std::move(given)) {}
  double rate(coalition_list coalitions) const override { return function(coalitions); }

  std::function<double(coalition_list)> function;
};

own_code charging(double for_each_member) {
  return std::make_shared<rated_by>([for_each_member](coalition_list coalitions) {
    return coalitions[0].deviation +
           for_each_member * static_cast<double>(coalitions[0].members.size());
  });
}

scenario with_objective(scenario what, const own_code& code) {
  return what.set("negotiation", keys{{"protocol", "published"}})
      .add_code("mine", code)
      .set("objective", "mine");
}

scenario with_distance(scenario what, const own_code& code = std::make_shared<largest_gap>()) {
  return what.set("negotiation", keys{{"protocol", "published"}})
      .add_code("mine", code)
      .set("distance", "mine");
}

/// It gives 0 or 1 kW, and each kW costs a euro.
struct paid_switch : step_model {
  state initial() const override { return {}; }
  range limits(std::size_t /*interval*/, const state& /*before*/) const override { return {0, 1}; }
  bool step(std::size_t /*interval*/, double power_kw, state& /*now*/) const override {
    return power_kw == 0 || power_kw == 1;
  }
  double cost_eur(std::span<const double> power_kw) const override { return 10 + power_kw[0]; }
};

struct always_off : decoder {
  std::vector<double> decode(const wish& /*wanted*/, std::span<const double> start) const override {
    std::vector<double> power_kw(start.size());
    return power_kw;
  }
};

} // namespace

TEST_CASE("the nearest decoder picks the best schedule by one's own distance, after the weights") {
  schedule_list schedules{{5, 5, 5, 2}, {3, 3, 3, 3}};
  for (int k = 0; k < 20; ++k)
    schedules.push_back({static_cast<double>(k), 0, 0, 0});
  const auto plan_with = [&](const keys& product) {
    return plan(scenario{}
                    .set("horizon", keys{{"intervals", 4}})
                    .add_product(product)
                    .add_units({{"name", "u"}, {"type", "table"}, {"schedules", schedules}})
                    .add_code("peak", std::make_shared<largest_gap>()),
                {.protocol = "published"});
  };
  CHECK(plan_with({{"name", "p"}, {"power_kw", 5}}).value() == 3);
  CHECK(plan_with({{"name", "p"}, {"power_kw", 5}, {"distance", "peak"}}).value() == 2);
  CHECK(plan_with({{"name", "p"},
                   {"power_kw", 5},
                   {"distance", "peak"},
                   {"weights", std::vector{1.0, 1.0, 1.0, 0.5}}})
            .value() == 1.5);
}

TEST_CASE("every decoder works under one's own distance, which gives the value") {
  const auto what = with_distance(scenario{}
                                      .set("horizon", keys{{"intervals", 8}})
                                      .add_product({{"name", "p"}, {"to", 4}, {"power_kw", 9}})
                                      .add_units({{"name", "u"}, {"type", "chp"}, {"count", 4}}));
  const auto made = plan(what, {.decoder = GENERATE("nearest", "support-vector", "model")});
  double worst_kw = 0;
  const auto products = made.products();
  for (const double kw : products.at(0).supplied_kw)
    worst_kw = std::max(worst_kw, std::abs(9 - kw));
  CHECK(made.value() == Approx(worst_kw).margin(1e-12));
  CHECK(made.value() < 2);
}

TEST_CASE("under one's own objective the agents go on when the product is met") {
  // Each member earns 1, so all five stay, though two of them supply nothing.
  const auto made =
      plan(with_objective(switches(5, 3), charging(-1)), {.simulate = GENERATE(false, true)});
  CHECK(made.products().at(0).members.size() == 5);
  CHECK(made.products().at(0).met);
  CHECK(made.value() == -5);
  CHECK(made.stop_reason() == "converged");
}

TEST_CASE("an objective sees the costs beyond the natural ones, of units that a count has made") {
  // Of the 3 kW that are wanted, the first is worth 5, the second 3 and the third 1.
  const auto squares = std::make_shared<rated_by>([](coalition_list coalitions) {
    return std::pow(coalitions[0].gap_kw[0], 2) + 2 * coalitions[0].cost_eur;
  });
  const auto made =
      plan(with_objective(scenario{}
                              .set("horizon", keys{{"intervals", 1}})
                              .add_product({{"name", "p"}, {"power_kw", 3}})
                              .add_code("paid", std::make_shared<paid_switch>())
                              .add_units({{"name", "u"}, {"model", "paid"}, {"count", 4}}),
                          squares));
  CHECK(made.units().at(3).name == "u-4");
  CHECK(made.value() == 5);
}

TEST_CASE("a plan by one's own objective is stored with its trace, and checked") {
  const core::scratch_folder folder;
  const auto what = with_objective(switches(5, 3), charging(0.25));
  const auto made = plan(what, {.simulate = true});
  CHECK(made.trace().front().value == Approx(std::sqrt(18)));
  CHECK(made.trace().back().value == 0.75);
  made.write(folder.path());
  CHECK(check(what, folder.path()).broken_rules == 0);
  CHECK_THAT(check(switches(5, 3), folder.path()).summary,
             Contains("It was made with the objective 'mine'."));

  const auto read = fleet_plan::read(what, folder.path()).trace();
  REQUIRE(read.size() == made.trace().size());
  CHECK(read.front().value == made.trace().front().value);
  CHECK(read.back().messages == made.trace().back().messages);

  folder.write("trace.csv", "tick,value,mape,messages\n0,1,1,1\n2,1,1,1\n");
  const auto damaged = fleet_plan::read(what, folder.path());
  CHECK_THROWS_WITH(damaged.trace(), Contains("trace.csv:3") && Contains("out of order"));
  folder.write("trace.csv", "mine");
  CHECK(fleet_plan::read(what, folder.path()).trace().empty());
}

TEST_CASE("a distance or an objective that fails is named") {
  const options how{.simulate = GENERATE(false, true)};
  CHECK_THROWS_MATCHES(
      plan(with_distance(switches(5, 3), std::make_shared<broken_distance>()), how),
      objective_failure, Catch::Message("distance 'mine' of product 'p': the ruler is bent"));
  CHECK_THROWS_WITH(plan(with_objective(switches(5, 3), charging(NAN)), how),
                    Contains("objective 'mine': it gave") && Contains("nan"));
}

TEST_CASE("what cannot follow one's own distance or objective refuses it by name") {
  const auto what =
      GENERATE(with_distance(switches(5, 3)), with_objective(switches(5, 3), charging(0)));
  const auto made = plan(what);
  const auto names_it = Contains("'mine'");
  CHECK_THROWS_WITH(plan(what, {.protocol = "scalable"}), names_it && Contains("scalable"));
  CHECK_THROWS_WITH(replan(what, made, {"1"}), names_it && Contains("re-plan"));
  CHECK_THROWS_WITH(settle(made), names_it && Contains("settlement"));
  CHECK_THROWS_WITH(node(what, "127.0.0.1:0"), names_it && Contains("nodes"));
  const node serving(switches(1, 1), "127.0.0.1:0");
  CHECK_THROWS_WITH(plan(what, {.nodes = {serving.address()}}), names_it && Contains("nodes"));
}

TEST_CASE("a key must name code of its kind") {
  CHECK_THROWS_WITH(switches(1, 1).set("objective", "fair").validate(),
                    Contains("must name an objective of your own; a program in C++ or Python"));
  CHECK_THROWS_WITH(with_objective(switches(1, 1), charging(0)).set("objective", "mien").validate(),
                    Contains("'mine'"));
  CHECK_THROWS_WITH(with_objective(switches(1, 1), std::make_shared<largest_gap>()).validate(),
                    Contains("must name an objective"));
  CHECK_THROWS_WITH(with_distance(switches(1, 1), std::shared_ptr<largest_gap>()).validate(),
                    Contains("null"));
}

TEST_CASE("a study has one's own code, and takes its runs up only under the same version") {
  const core::scratch_folder folder;
  folder.write("s.yaml", "horizon: {intervals: 1}\nproducts: [{name: p, power_kw: 3}]\n"
                         "units: [{name: u, model: paid, count: 1}]\nobjective: mine");
  const study_options how{.runs = 1,
                          .code = {{"paid", std::make_shared<paid_switch>()},
                                   {"off", std::make_shared<always_off>()},
                                   {"mine", charging(0.25)}}};
  const auto runs_taken_up = [&](const std::string& version) {
    folder.write("study.yaml", "scenarios: [s.yaml]\nnegotiation: {protocol: published}\n"
                               "sweep: {units: [2, 4], units.u.decoder: [null, off]}\n" +
                                   version);
    study opened(folder.path() / "study.yaml", folder.path() / "out", how);
    const auto found = opened.finished_runs();
    CHECK(opened.notes().size() == (version.empty() ? 1 : 0));
    opened.run();
    return found;
  };
  CHECK(runs_taken_up("") == 0);
  CHECK(runs_taken_up("") == 0);
  CHECK(runs_taken_up("code_version: 1") == 0);
  CHECK(runs_taken_up("code_version: 1") == 4);
  CHECK(runs_taken_up("code_version: 2") == 0);
  CHECK_THAT(folder.read("out/runs.csv"),
             Contains("2,null,1,1.5,") && Contains("4,null,1,0.75,") && Contains("4,off,1,3,"));
}
