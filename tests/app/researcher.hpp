#pragma once

#include "tests/app/program.hpp"

#include <algorithm>

namespace cohort::core {

/// Each unit gives at most 1 kW, so the value is what the products want beyond the fleet's size.
inline constexpr auto switches = R"(
horizon: {intervals: 1}
products: [{name: a, power_kw: 5}, {name: b, power_kw: 2}]
units: [{name: u, type: table, count: 4, schedules: [[0], [1]]}]
)";

struct researcher : program {
  researcher() { folder.write("s.yaml", switches); }

  run_result study(const std::string& keys, std::vector<std::string> flags = {}) {
    folder.write("study.yaml", "scenarios: [s.yaml]\n" + keys);
    flags.insert(flags.begin(), {"study", "study.yaml"});
    return run(std::move(flags));
  }

  std::vector<std::string> rows(const std::string& file) const {
    std::istringstream text(folder.read(file));
    std::vector<std::string> lines;
    for (std::string line; std::getline(text, line);)
      lines.push_back(line);
    return lines;
  }

  /// A column of runs.csv, in a study whose labels have no commas.
  std::vector<std::string> column(const std::string& name) const {
    std::vector<std::string> header;
    std::vector<std::string> cells;
    for (const auto& row : rows("study/runs.csv")) {
      std::istringstream text(row);
      std::vector<std::string> all;
      for (std::string cell; std::getline(text, cell, ',');)
        all.push_back(cell);
      if (header.empty())
        header = all;
      else
        cells.push_back(all.at(std::ranges::find(header, name) - header.begin()));
    }
    return cells;
  }

  std::size_t finished() const {
    return exists(folder.path() / "study/finished")
               ? std::ranges::count_if(folder.names("study/finished"),
                                       [](const auto& name) { return !name.starts_with('.'); })
               : 0;
  }
};

} // namespace cohort::core
