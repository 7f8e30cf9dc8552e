#include "io/formats/csv.hpp"
#include "io/plan/plan_json.hpp"
#include "report/plan_folder.hpp"
#include "report/summary.hpp"
#include "tests/fleets.hpp"
#include "tests/scratch_folder.hpp"

#include <catch2/catch.hpp>

#include <cmath>
#include <csignal>
#include <limits>

#include <sys/resource.h>

using namespace cohort::core;
using Catch::Contains;

namespace {

/// Two units and two intervals. The first unit gives 3 and 4 kW where 3 and 8 are wanted.
struct small_plan {
  small_plan() {
    task.intervals = 2;
    task.products = {{"noon", {{0, 1}, {1, 1}}, {3, 8}, {}}};
    const auto model = fleets::table({{3, 4}, {0, -1.5}});
    task.units = {{"mill", "table", model, {0}}, {"barn", "table", model, {0}}};
    result.placements = {{0, {3, 4}}, {std::nullopt, {-0.0, -1.5}}};
    result.deliveries = {{.members = {0}, .supplied_kw = {3, 4}, .deviation = 4, .mape = 25}};
    result.value = 4;
  }

  std::string schedules() const {
    write_plan(folder.path(), task, result, over);
    return folder.read("schedules.csv");
  }

  problem task;
  plan result;
  horizon over = horizon::of_intervals(2, 15, {});
  scratch_folder folder;
};

/// Stands in for a full disk: no file grows beyond `bytes` while it lives.
class file_size_limit {
public:
  explicit file_size_limit(rlim_t bytes) : handler_(std::signal(SIGXFSZ, SIG_IGN)) {
    getrlimit(RLIMIT_FSIZE, &before_);
    const rlimit limit{bytes, before_.rlim_max};
    setrlimit(RLIMIT_FSIZE, &limit);
  }
  ~file_size_limit() {
    setrlimit(RLIMIT_FSIZE, &before_);
    std::signal(SIGXFSZ, handler_);
  }

private:
  void (*handler_)(int);
  rlimit before_{};
};

} // namespace

TEST_CASE_METHOD(small_plan, "schedules.csv has a row for each unit in the scenario's order") {
  CHECK(schedules() == "unit,product,00:00,00:15\n"
                       "mill,noon,3,4\n"
                       "barn,,0,-1.5\n");
  CHECK(folder.names() == std::set<std::string>{"plan.json", "report.html", "schedules.csv"});
}

TEST_CASE_METHOD(small_plan, "numbers read back exactly, across many chunks") {
  auto& numbers = result.placements[1].power_kw;
  numbers = {0.1 + 0.2, double{0.1F}, -std::numeric_limits<double>::min(), 1e15 - 0.125};
  for (int i = 1; i < 100'000; ++i)
    numbers.push_back(std::sin(i) * std::pow(10, i % 30 - 15));
  std::swap(result.placements[0], result.placements[1]);

  const auto text = schedules();
  const char* next = &text[text.find("mill,") + 5];
  std::vector<double> read;
  for (char* end = nullptr; *next == ','; next = end)
    read.push_back(std::strtod(next + 1, &end));
  CHECK((read == result.placements[0].power_kw));
  CHECK(std::string(next) == "\nbarn,noon,3,4\n");
}

TEST_CASE_METHOD(small_plan, "a name stays one cell of text in a spreadsheet") {
  const auto [name, cell] = GENERATE(Catch::Generators::table<std::string, std::string>({
      {"Miller, J.", R"("Miller, J.")"},
      {R"(the "old" mill)", R"("the ""old"" mill")"},
      {"a;b", R"("a;b")"},
      {"=SUM(A1,A2)", "\"'=SUM(A1,A2)\""},
      {"+49", "'+49"},
      {"-1", "'-1"},
      {"@home", "'@home"},
      {"'=x", "''=x"},
      {"'t Hoekje", "'t Hoekje"},
  }));
  task.units[0].name = task.products[0].name = name;
  CHECK_THAT(schedules(), Contains('\n' + cell + ',' + cell + ",3,4\n"));
  if (!cell.starts_with('"'))
    CHECK(name_in_cell(cell) == name);
}

TEST_CASE_METHOD(small_plan, "accents bring the byte-order mark that Excel needs") {
  task.units[1].name = "Mühle";
  CHECK_THAT(schedules(), Catch::StartsWith("\xEF\xBB\xBFunit,") && Contains("\nMühle,,"));
}

TEST_CASE_METHOD(small_plan, "a disk that fills up leaves the earlier plan as it was") {
  const auto earlier_schedules = schedules();
  const auto earlier_figures = folder.read("plan.json");
  result.placements[0].power_kw = {1, 1};
  result.value = 7;

  const rlim_t room = GENERATE(10, 10'000); // Too little for any file, and for the report only.
  std::string message;
  try {
    const file_size_limit full(room);
    write_plan(folder.path(), task, result, over);
  } catch (const std::system_error& error) {
    message = error.what();
  }
  CHECK_THAT(message, Contains(room == 10 ? "/plan.json" : "/report.html"));
  CHECK(folder.read("schedules.csv") == earlier_schedules);
  CHECK(folder.read("plan.json") == earlier_figures);
  CHECK(folder.names().size() == 3);
}

TEST_CASE("preparing a folder creates it empty, or says what is in the way") {
  const scratch_folder folder;
  claim_folder(folder.path() / "a/b", plan_file_names({}, false), {});
  CHECK(folder.names("a/b").empty());

  folder.write("taken/plan.json/inner", "");
  CHECK_THROWS_WITH(claim_folder(folder.path() / "taken", plan_file_names({}, false), {}),
                    Contains("taken/plan.json"));
}

TEST_CASE_METHOD(small_plan, "plan.json holds the costs and the support-vector counts") {
  result.cost_eur = 12.5;
  result.stats.support_vector = {.raw_feasible = 5, .repaired = 6, .fallen_back = 7};
  const auto text = plan_json(task, result);
  for (const auto* part : {R"("cost_eur": 12.5)", R"("raw_feasible": 5)", R"("repaired": 6)",
                           R"("fallen_back": 7)", R"("lost_nodes": [])", R"("met": false)"})
    CHECK_THAT(text, Contains(part));
}

TEST_CASE_METHOD(small_plan, "plan.json keeps all 64 bits of the seed") {
  result.seed = std::numeric_limits<std::uint64_t>::max();
  CHECK(parse_plan_json(plan_json(task, result)).seed == 18'446'744'073'709'551'615U);
}

TEST_CASE_METHOD(small_plan, "the summary says plainly which product was not met, and where") {
  task.products[0].name = "Frühschicht";
  CHECK(product_table(task, result, over) ==
        "product      window       members  deviation kW    MAPE %\n"
        "Frühschicht  00:00-00:30        1             4    25.000  NOT MET\n"
        "(none)                          1\n");
  CHECK_THAT(shortfalls(task, result, over),
             Catch::StartsWith("Product 'Frühschicht' was not met. At worst it is off by 4 kW: at "
                               "00:15 it wants 8 kW and "
                               "gets 4 kW.\n") &&
                 Contains("distances over all of a product's intervals"));
  result.deliveries[0].out_of_reach = 3;
  CHECK_THAT(shortfalls(task, result, over), Contains("of 4 kW, 3 kW are out of reach"));
  result.deliveries[0].met = true;
  CHECK(shortfalls(task, result, over).empty());
}

TEST_CASE_METHOD(small_plan, "the distance to a proven bound is never understated") {
  CHECK_THAT(outcome(task, result), !Contains("best possible"));
  result.lower_bound = 3.2;
  CHECK_THAT(outcome(task, result), Contains("within 25 % of the best possible"));
  result.lower_bound = 3;
  CHECK_THAT(outcome(task, result), Contains("within 33.34 % of the best possible"));
}

TEST_CASE_METHOD(small_plan, "a window reads as clock times, with a date only among several days") {
  const auto shown = [&](std::size_t days, std::size_t first, std::size_t second) {
    over = horizon::of_days("2027-01-15", "Europe/Berlin", days, 15, {});
    task.products[0].over.intervals = {first, second};
    return product_table(task, result, over) + shortfalls(task, result, over);
  };
  CHECK_THAT(shown(1, 6, 7), Contains("  01:30-02:00  ") && Contains("at 01:45 it"));
  CHECK_THAT(shown(1, 0, 95), Contains("  00:00-00:15, 23:45-24:00  "));
  CHECK_THAT(shown(2, 95, 96), Contains("2027-01-15 23:45 to 2027-01-16 00:15") &&
                                   Contains("at 2027-01-16 00:00 it"));
}

TEST_CASE_METHOD(small_plan, "a near miss shows as many digits as tell it from a hit") {
  result.deliveries[0].supplied_kw = {3, 7.99998};
  CHECK_THAT(shortfalls(task, result, over), Contains("wants 8 kW and gets 7.99998 kW"));
}

TEST_CASE_METHOD(small_plan, "a product that nothing can supply brings a hint at its sign") {
  result.deliveries[0].out_of_reach = 4;
  CHECK_THAT(shortfalls(task, result, over), !Contains("sign"));
  result.deliveries[0].supplied_kw = {0, 0};
  CHECK_THAT(shortfalls(task, result, over), Contains("Generation is positive"));
}

TEST_CASE_METHOD(small_plan, "a plan at its bound is not also said to be near it") {
  result.lower_bound = 3.999999;
  result.reason = stop_reason::bound;
  CHECK_THAT(outcome(task, result), Contains("No plan can be better") && !Contains("within"));
}
