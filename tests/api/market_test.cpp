#include <cohort/cohort.hpp>

#include <catch2/catch.hpp>

using namespace cohort;
using Catch::Contains;

namespace {

struct steady_load : step_model {
  state initial() const override { return {}; }
  range limits(std::size_t /*interval*/, const state& /*before*/) const override {
    return {-4, -4};
  }
  bool step(std::size_t /*interval*/, double power_kw, state& /*now*/) const override {
    return power_kw == -4;
  }
};

/// The load's 8 kWh cost 0.48 EUR. The car's 10 kWh cost 0.20 EUR if they fit into the second hour.
scenario yard(double import_kw, const std::string& behind = "yard") {
  return scenario{}
      .set("horizon", keys{{"intervals", 2}, {"step_minutes", 60}})
      .set("market", keys{{"price_eur_mwh", std::vector{100.0, 20.0}}})
      .add_connection({{"name", "yard"}, {"import_kw", import_kw}})
      .add_units({{"name", "car"}, {"type", "ev"}, {"energy_kwh", 10}, {"behind", "yard"}})
      .add_unit("load", std::make_shared<steady_load>(), {}, behind);
}

} // namespace

TEST_CASE("a unit of one's own counts behind its connection") {
  // 4 of the car's 10 kWh move to the first hour, for 0.32 EUR more.
  const auto made = plan(yard(10), {.cost_gap = 1e-6});
  CHECK_FALSE(made.is_overloaded());
  CHECK(made.energy_cost_eur() == Approx(1.0).margin(1e-3));
  CHECK(made.fees_eur() == 0);
  const auto used = made.connections().at(0);
  CHECK(used.name == "yard");
  CHECK(used.flow_kw[1] == Approx(-10).margin(0.02));
  CHECK(check(yard(10), made).broken_rules == 0);
  CHECK_THAT(check(yard(9), made).findings.at(0), Contains("'yard' is overloaded"));

  const auto settled = settle(made);
  CHECK(settled.energy_bills().at(1).unit == "load");
  CHECK(settled.energy_bills().at(1).cents == 48);
}

TEST_CASE("a plan has each meter's bill, its peaks and each store's states") {
  // A kW less would move a kWh of the car's from 20 to 100 EUR/MWh.
  const auto made =
      plan(yard(99, "")
               .add_connection({{"name", "home"},
                                {"behind", "yard"},
                                {"load_kw", 1},
                                {"peak_charges", keys{{"price_eur_kw", 2}, {"floor_kw", 4}}}})
               .add_units({{"name", "van"}, {"type", "ev"}, {"energy_kwh", 4}, {"behind", "home"}}),
           {.cost_gap = 1e-6});
  CHECK(made.connections().at(1).behind == "yard");
  CHECK(made.units().at(1).behind == "home");

  const auto peak = made.peaks().at(0);
  CHECK(peak.connection == "home");
  CHECK(peak.peak_kw == Approx(4).margin(0.01));
  CHECK(peak.cost_eur == Approx(0).margin(0.01));
  CHECK(peak.lowering_eur_kw == Approx(0.08).margin(1e-3));

  REQUIRE(made.bills().size() == 1);
  CHECK(made.bills().at(0).import_kwh == Approx(6));
  CHECK(made.bills().at(0).bill_eur == Approx(0.2 + 0.08).margin(0.01));

  const auto van = made.states().at(1);
  CHECK(van.unit == "van");
  CHECK_THAT(van.soc, Catch::Approx(std::vector{0.25, 1.0}).margin(0.01));
}

TEST_CASE("a product at a connection has the price of a kW more") {
  // The car would draw a kWh less at 20 EUR/MWh, and one more at 100.
  const auto made = plan(
      yard(99).add_product({{"name", "p"}, {"from", "01:00"}, {"power_kw", -9}, {"at", "yard"}}),
      {.cost_gap = 1e-6});
  const auto sold = made.products().at(0);
  CHECK(sold.met);
  REQUIRE(sold.price_eur_per_kw.size() == 1);
  CHECK(sold.price_eur_per_kw[0] == Approx(0.08).margin(1e-3));
}

TEST_CASE("a plan says who lacks how much, and what limit would have done") {
  const auto made = plan(yard(5));
  CHECK_FALSE(made.is_overloaded());
  CHECK(made.lacking_kwh() == Approx(8));
  CHECK(made.units().at(0).lacking_kwh == Approx(8));
  CHECK(made.connections().at(0).missing_import_kw == Approx(4));
  CHECK_THAT(made.shortfalls(),
             Contains("'car' lacks 8 kWh") && Contains("import_kw 9 at 'yard' in place of 5"));
  CHECK_THAT(check(yard(5), made).findings.at(0), Contains("unit 'car' lacks 8 kWh"));
}

TEST_CASE("a plan says that it overloads a connection") {
  const auto made = plan(yard(5).set("when_short", "overload"));
  CHECK(made.is_overloaded());
  CHECK(made.connections().at(0).overload_kwh == Approx(8).margin(0.01));
  CHECK_THAT(made.shortfalls(), Contains("Connection 'yard' is overloaded"));
}

TEST_CASE("the library refuses an unknown connection, and the published protocol with a market") {
  CHECK_THROWS_WITH(yard(10, "yarn").validate(),
                    Contains("unit 'load': behind is 'yarn'") && Contains("did you mean 'yard'?"));
  const auto built = yard(10);
  built.validate();
  CHECK_THROWS_WITH(plan(built, {.protocol = "published"}), Contains("cannot plan with a market"));
  CHECK_THROWS_WITH(plan(built, {.cost_gap = 2}), Contains("cost_gap is 2"));
}
