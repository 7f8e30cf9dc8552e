#include "tests/app/program.hpp"

#include <catch2/catch.hpp>
#include <fmt/core.h>

using namespace cohort::core;

namespace {

std::string repeated(std::string_view text, std::size_t times) {
  std::string all;
  while (times-- > 0)
    all += text;
  return all;
}

/// Each call must end with status 2 and the message, and leave an earlier plan untouched.
struct refusals : program {
  void of_arguments(std::vector<std::string> arguments, const std::string& message) {
    folder.write("plan/plan.json", "earlier");
    folder.write("plan/schedules.csv", "earlier");
    const auto refused = run(std::move(arguments));
    CHECK_THAT(refused.err, Catch::Contains(message));
    CHECK(refused.status == 2);
    CHECK(refused.out.empty());
    CHECK(folder.read("plan/plan.json") + folder.read("plan/schedules.csv") == "earlierearlier");
  }

  void of(const std::string& scenario, const std::string& message) {
    folder.write("s.yaml", scenario);
    of_arguments({"plan", "s.yaml"}, message);
  }

  /// The product is on line 2.
  void of_product(const std::string& keys, const std::string& cause) {
    of(fmt::format("horizon: {{intervals: 3}}\nproducts: [{{name: lunch, {}}}]\n{}", keys, units),
       "s.yaml:2: product 'lunch': " + cause);
  }

  /// The unit is on line 4.
  void of_unit(const std::string& keys, const std::string& cause) {
    of(fmt::format("{}units:\n- {{name: cellar, {}}}", head, keys),
       "s.yaml:4: unit 'cellar': " + cause);
  }

  void of_list(const std::string& rows, const std::string& message) {
    folder.write("fleet.csv", rows);
    of(head + "units: [{type: battery, list: fleet.csv}]", message);
  }

  const std::string head = "horizon: {intervals: 3}\nproducts: [{name: lunch, power_kw: 2}]\n";
  const std::string units = "units: [{name: cellar, type: battery}]\n";
};

} // namespace

TEST_CASE_METHOD(refusals, "what is not a finite number is refused") {
  of_unit("type: table, schedules: [[1, 1, 1], [2, .nan, 2]]",
          "schedules[1][1] is '.nan', but must be a finite number");
  of_unit("type: battery, soc: NaN", "soc is 'NaN', but must be a finite number");
  of_unit("type: battery, soc: ", "soc is empty, but must be a finite number");
  of_unit("type: battery, soc: '0,5'", "soc is '0,5', but must be written with a decimal point");
  of_unit("type: battery, soc: 0,5", "unknown key '5'; is there a decimal comma before it?");
  of_product("power_kw: .inf", "power_kw is '.inf', but must be a finite number");
  of_product("power_kw: 1e999", "power_kw is '1e999', but must be a finite number");
  of_list("name,soc\na,0.5\nb,NaN\n", "fleet.csv:3: unit 'b': column 'soc'");
  folder.write("t.csv", "1,1,1\n2,inf,2\n");
  of_unit("type: table, schedules: t.csv", "schedules: t.csv:2:");
}

TEST_CASE_METHOD(refusals, "a number outside its key's range is refused") {
  of_unit("type: battery, soc: 45", "soc is 45, but must lie between 0 and 1 (0.45?)");
  of_unit("type: battery, soc: {min: 0, max: 2}", "soc.max is 2, but must lie between 0 and 1");
  of_unit("type: battery, soc: {min: 1, max: 0}", "soc has a min that is beyond its max");
  of_unit("type: pv, available_kw: [1, -1, 1]", "available_kw[1] is -1, but must not be negative");
  folder.write("sun.csv", "sun\n1\n-1\n1\n");
  of_unit("type: pv, available_kw: {file: sun.csv}", "available_kw is -1 at 00:15 in sun.csv");
  of_product("power_kw: 1e300", "power_kw is 1e300, but must lie between");
  of_product("power_kw: 1, weights: -1", "weights is -1, but must not be negative");
  of(head + units + "negotiation: {overlay: {neighbours: 3}}", "neighbours is 3, but must be even");
}

TEST_CASE_METHOD(refusals, "a wrong length is refused") {
  of_unit("type: table, schedules: [[1, 1, 1], [2, 2]]",
          "schedules[1] has 2 numbers, but the horizon has 3 intervals");
  of_unit("type: table, schedules: [1, 1, 1]", "schedules[0] is 1, but must be a list");
  of_product("from: 1, power_kw: [2, 2, 2]",
             "power_kw has 3 numbers, but its window has 2 intervals");
}

TEST_CASE_METHOD(refusals, "96 numbers do not fit the day on which the clocks go forward") {
  const std::string short_day = "horizon: {day: 2027-03-28, zone: Europe/Berlin}\n";
  const auto row = '1' + repeated(",1", 95);
  of(short_day + units + "products: [{name: day, power_kw: [" + row + "]}]",
     "s.yaml:3: product 'day': power_kw has 96 numbers, but the horizon has 92 intervals");
  folder.write("t.csv", row + '\n' + row + '\n');
  of(short_day + "products: [{name: p, power_kw: 1}]\n"
                 "units: [{name: cellar, type: table, schedules: t.csv}]",
     "s.yaml:3: unit 'cellar': schedules: t.csv");
}

TEST_CASE_METHOD(refusals, "a window that is not on the horizon is refused") {
  of_product("power_kw: 1, from: 2, to: 2", "it runs from interval 2 to 2");
  of_product("power_kw: 1, to: 4", "to is 4, but must be a clock time, or an index from 0 to 3");
  of_product("power_kw: 1, from: '00:10'", "from: ");
  of_product("power_kw: 1, from: 1, block: night", "from does not go with block");
  of("horizon: {day: 2027-03-28, zone: Europe/Berlin}\n" + units +
         "products: [{name: p, power_kw: 1, from: '02:30'}]",
     "s.yaml:3: product 'p': from: ");
}

TEST_CASE_METHOD(refusals, "what is empty, absent or cut short is refused") {
  of_unit("type: table, schedules: []", "schedules is empty");
  of_unit("type: table, schedules: absent.csv", "schedules: absent.csv");
  folder.write("empty.csv", "");
  of_unit("type: table, schedules: empty.csv", "schedules: empty.csv");
  const std::string header = "{'descr': '<f8', 'fortran_order': False, 'shape': (2, 3), }\n";
  folder.write("cut.npy", fmt::format("\x93NUMPY\1{0}{1}{0}{2}{3}", '\0', char(header.size()),
                                      header, std::string(40, '\0')));
  of_unit("type: table, schedules: cut.npy", "schedules: cut.npy");
  of_unit("soc: 1", "the key 'type' is missing");
  of_list("name,soc\n", "fleet.csv:1: the table has no rows");
  of_list("name,soc\n,0.5\n", "fleet.csv:2: the unit's name is empty");
  of(head + "units: []", "s.yaml:3: units is empty");
  of(head + "membership: required\nunits: [{name: a, type: pv, products: []}]",
     "unit 'a': products is empty, but membership is required");
  of("# nothing yet\n", "s.yaml: the file is empty");
  of_arguments({"plan", "absent.yaml"}, "absent.yaml");
}

TEST_CASE_METHOD(refusals, "a name or a key that is given twice is refused") {
  of(head + "units:\n- {name: a, type: pv, count: 3}\n- {name: a-2, type: pv}",
     "s.yaml:5: unit 'a-2': the name is already used at s.yaml:4");
  of_list("name\na\nb\na\n", "fleet.csv:4: unit 'a': the name is already used at fleet.csv:2");
  of_list("name,soc,SOC\na,0,1\n", "column 'SOC' is there twice");
  of_product("power_kw: 1}, {name: lunch, power_kw: 2", "the name is already used on line 2");
  of(head + units + units, "s.yaml:4: the key 'units' is given twice, first on line 3");
}

TEST_CASE_METHOD(refusals, "an unknown word is refused with the nearest known one") {
  of_unit("type: table, schedulse: []", "unknown key 'schedulse'; did you mean 'schedules'?");
  of_unit("type: battery, capacity: 5", "unknown key 'capacity'; did you mean 'capacity_kwh'?");
  of_unit("type: battery, layout: rows", "unknown key 'layout'; known are name, type");
  of_unit("tpye: battery", "unknown key 'tpye'; did you mean 'type'?");
  of_unit("type: heatpump", "type is 'heatpump', which is unknown; did you mean 'heat_pump'?");
  of_unit("type: pv, products: [lnuch]", "products[0] is 'lnuch', which is unknown; did you mean");
  of_list("name,eficiency\na,1\n", "fleet.csv:1: column 'eficiency' is no key of the type battery; "
                                   "did you mean 'efficiency'?");
  of_list("name,type\na,pv\n", "fleet.csv:2: the type is 'pv', but the scenario lists this file as "
                               "battery; split the list by type");
  of(head + units + "negotiation: {sed: 1}", "s.yaml:4: unknown key 'sed' in negotiation; did you");
  of("version: 2\nnovelty: 1", "s.yaml:1: version is 2, but must be 1");
}

TEST_CASE_METHOD(refusals, "a list in watts is not read as kilowatts") {
  of_list("name,charge_kw\n,W\na,4600\n", "column 'charge_kw' is in 'W'");
}

TEST_CASE_METHOD(refusals, "a unit with no feasible schedule is refused by rule and interval") {
  of_unit("type: chp, max_kw: 2, store_kwh: 1, heat_demand_kw: [1, 1, 500]",
          "store_kwh at 00:30 (interval 2): ");
  of_unit("type: chp, min_kw: 3, max_kw: 2", "min_kw is 3, but must be at most max_kw");
}

TEST_CASE_METHOD(refusals, "text that is not one YAML document is refused") {
  of(head + "units: [{name: a, type: pv}\n", "not valid YAML");
  of(head + units + "---\n" + units, "s.yaml:5: a second YAML document");
  of(",", "not valid YAML");
  of(head + "units:\n\t- name: a\n\t  type: pv\n", "line 4 is indented with a tab");
  of("name,soc\na,1\n", "s.yaml:1: the file is 'name,soc a,1', but must be a mapping");
  of("units: &all [*all]", "an alias stands inside the value that it names");
}

TEST_CASE_METHOD(refusals, "what is beyond a limit is refused") {
  of_unit("type: pv, count: 99999999999", "count is 99999999999, but must be a whole number");
  of(head + "units:\n- {name: a, type: pv, count: 1000000}\n- {name: b, type: pv}",
     "s.yaml:5: this makes 1000001 units, but a scenario has at most 1000000");
  of("horizon: {intervals: 5000}\nproducts: [{name: p, power_kw: 1}]\n"
     "units: [{name: a, type: pv, count: 50001}]",
     "with 5000 intervals a scenario has at most 50000");
  of("horizon: {intervals: 9000}", "horizon.intervals is 9000");
  of("horizon: {intervals: 3}\nproducts: [" + repeated("{}, ", 1001) + ']', "lists 1001 products");
  of(repeated("- ", 33) + '1', "nest more than 32 deep");
  of(std::string(1'000'000, '['), "nest more than 32 deep");

  std::string laughs = "k0: &k0 ha\n";
  for (int level = 1; level < 10; ++level)
    laughs +=
        fmt::format("k{0}: &k{0} [{1}]\n", level, repeated(fmt::format("*k{}, ", level - 1), 10));
  of(laughs, "aliases expand to more than");

  resize_file(folder.write("huge.yaml", ""), (32U << 20U) + 1);
  of_arguments({"plan", "huge.yaml"}, "a scenario has at most 32 MiB");
}

TEST_CASE_METHOD(refusals, "a wrong command line is refused") {
  folder.write("s.yaml", head + units);
  of_arguments({}, "Usage");
  of_arguments({"paln", "s.yaml"}, "unknown command 'paln'; did you mean 'plan'?");
  of_arguments({"plan"}, "SCENARIO is required");
  of_arguments({"plan", "s.yaml", "--fast"}, "--fast");
  of_arguments({"plan", "s.yaml", "--seed", "-1"}, "--seed is -1, but must be a whole number");
  of_arguments({"plan", "s.yaml", "--time-limit", "nan"}, "--time-limit is 'nan'");
  of_arguments({"plan", "s.yaml", "--protocol", "publishd"}, "did you mean 'published'?");
  of_arguments({"plan", "s.yaml", "--order", "fre"}, "did you mean 'free'?");
  of_arguments({"plan", "s.yaml", "--protocol", "published", "--order", "free", "--simulate"},
               "a simulation orders the messages");
  of_arguments({"check", "s.yaml", "plan"}, "plan/plan.json: the file is not the JSON of a plan");
}

TEST_CASE_METHOD(refusals, "a likely slip is refused with its remedy") {
  of_unit("type: chp, cost_eur_per_kwh: {file: gas.csv}",
          "cost_eur_per_kwh takes a number or a range");
  of_unit("type: battery, capacity_mwh: 1",
          "unknown key 'capacity_mwh'; did you mean 'capacity_kwh', with the number converted");
  of("horizon: {day: 2027-01-15, zone: UTC}\nproducts: [{name: p, power_kw: 1}]\n"
     "units: [{name: car, type: ev, arrive: '18:00', depart: '07:00'}]",
     "'days: 2'");
  of(head + units + "time_limit: 5", "s.yaml:4: time_limit belongs under 'negotiation:'");
  of(head + units + "weather: {file: x.epw, sheets: a}", "did you mean 'sheet'");
  for (const auto* path : {R"("C:\Users\x.epw")", R"("C:\data.epw")", R"("data\new.epw")"})
    of(head + units + "weather: " + path, "forward slashes, or in single quotes");
  of_arguments({"check", "s.yaml", "plan/plan.json"}, "wants the plan's folder, such as 'plan'");
}
