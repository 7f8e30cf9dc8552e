// Settles a scenario's first product with all units as members, for a time, and prints the shares
// as JSON. Usage: bench_shares SCENARIO stratified|plain SECONDS SEED

#include "actors/settle.hpp"
#include "config/scenario.hpp"

#include <fmt/format.h>

#include <chrono>

int main(int count, char** arguments) {
  using namespace cohort::core;
  using clock = std::chrono::steady_clock;
  try {
    const std::vector<std::string> words(arguments + 1, arguments + count);
    const auto loaded = load_scenario(words.at(0), {{{"seed", words.at(3)}, {"threads", "1"}}});
    plan members;
    members.placements.assign(loaded.task.units.size(), {0, schedule(loaded.task.intervals)});
    const sharing_terms terms{.precision = 0,
                              .time_limit_s = std::stod(words.at(2)),
                              .stratified = words.at(1) == "stratified"};
    const auto started = clock::now();
    const auto divided = share_surplus(loaded.task, members, loaded.how, terms).divisions.at(0);
    fmt::print("{{\"seconds\": {}, \"orders\": {}, \"shares\": [{}]}}\n",
               std::chrono::duration<double>(clock::now() - started).count(), divided.orders,
               fmt::join(divided.shares, ", "));
    return 0;
  } catch (const std::exception& failure) {
    fmt::print(stderr, "{}\n", failure.what());
    return 1;
  }
}
