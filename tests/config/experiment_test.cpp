// The keys that experiments need: derived products, overlays and drop-outs.

#include "config/scenario.hpp"
#include "search/flexibility.hpp"
#include "tests/scratch_folder.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using Catch::Contains;

namespace {

struct experiment {
  scenario load(const std::string& text, const std::string& seed = "1") const {
    return load_scenario(folder.write("s.yaml", text), {{{"seed", seed}}});
  }

  /// Four batteries, and these keys of `negotiation` on line 4.
  options negotiated(const std::string& keys) const {
    return load("horizon: {intervals: 2}\nproducts: [{name: p, power_kw: 1}]\n"
                "units: [{name: b, type: battery, count: 4}]\nnegotiation: {" +
                keys + "}")
        .how;
  }

  scratch_folder folder;
};

} // namespace

TEST_CASE_METHOD(experiment, "a fleet share is of the mean power of the units that may join") {
  const auto task = load(R"(
horizon: {intervals: 3}
products: [{name: p, from: 1, fleet_share: 50%}, {name: q, power_kw: 1}]
units:
  - {name: a, type: table, schedules: [[9, 1, 3], [9, 5, 7]], count: 3}
  - {name: b, type: table, schedules: [[9, 9, 9]], products: [q]}
)")
                        .task;
  CHECK(task.products[0].power_kw == schedule{6, 6});
}

TEST_CASE_METHOD(experiment, "planted products are the sums of samples that the units have") {
  const auto loaded = load(R"(
horizon: {intervals: 16}
products: [{name: p, planted: true}, {name: q, planted: true}]
units: [{name: b, type: battery, count: 2}]
negotiation: {decoder: nearest, samples: 50}
)",
                           GENERATE("1", "2", "3"));
  const auto& task = loaded.task;
  const auto miss = [&](std::size_t u, std::size_t j) {
    const flexibility own(task, task.units[u], loaded.how);
    const auto& wanted = task.products[j];
    return wanted.over.length_after(
        wanted.power_kw, *own.decode(j, wanted.power_kw, own.natural(), effort::quick).power_kw);
  };
  CHECK(std::min(miss(0, 0) + miss(1, 1), miss(0, 1) + miss(1, 0)) == 0);
  CHECK(std::max(miss(0, 0) + miss(1, 1), miss(0, 1) + miss(1, 0)) > 0);
}

TEST_CASE_METHOD(experiment, "a product has its power in only one way") {
  const std::string keys = GENERATE("power_kw: 1, planted: true", "power_kw: 1, fleet_share: 1",
                                    "fleet_share: 1, planted: true");
  CHECK_THROWS_WITH(
      load("horizon: {intervals: 2}\nunits: [{name: b, type: battery}]\nproducts: [{name: p, " +
           keys + "}]"),
      Contains("s.yaml:3: product 'p'") && Contains("does not go with"));
}

TEST_CASE_METHOD(experiment, "an overlay has a name, or edges in a list or a file") {
  CHECK(negotiated("overlay: ring").overlay.kind == overlay_kind::ring);
  CHECK(negotiated("overlay: complete").overlay.kind == overlay_kind::complete);
  const decltype(overlay_shape::edges) star{{0, 1}, {0, 2}, {3, 0}};
  CHECK(negotiated("overlay: {edges: [[b-1, b-2], [b-1, b-3], [b-4, b-1]]}").overlay.edges == star);
  folder.write("e.csv", "To;From\r\nb-2;b-1\r\nb-3;b-1\r\nb-1;b-4\r\n");
  CHECK(negotiated("overlay: {edges: e.csv}").overlay.edges == star);
}

TEST_CASE_METHOD(experiment, "keys that name units wrongly are refused with the names") {
  const auto [keys, message] = GENERATE(Catch::Generators::table<std::string, std::string>({
      {"overlay: {edges: [[b-1, b-2], [b-2, b-4]]}",
       "not connected: no path leads from the other units to 'b-3'"},
      {"overlay: {edges: [[b-1, b-9]]}", "there is no unit 'b-9'"},
      {"overlay: {edges: [[b-1]]}", "must be a pair of units"},
      {"overlay: rign", "did you mean 'ring'?"},
      {"drop_outs: [{unit: c, tick: 1}]", "there is no unit 'c'"},
      {"drop_outs: [{unit: b-1, tick: 0}]", "tick is 0, but must"},
      {"drop_outs: [{unit: b-1, tick: 1}, {unit: b-1, tick: 2}]", "'b-1' a second time"},
      {"drop_outs: [{unit: b-1, tick: 1}, {unit: b-2, tick: 1}, {unit: b-3, tick: 1}, {unit: b-4, "
       "tick: 1}]",
       "one must remain"},
      {"loss: 20", "(0.2?)"},
  }));
  CHECK_THROWS_WITH(negotiated(keys), Contains("s.yaml:4: ") && Contains(message));
}
