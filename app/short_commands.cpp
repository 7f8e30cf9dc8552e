// The commands that show no progress, and what all commands print.

#include "commands.hpp"

#include <fmt/core.h>

#include <iostream>

namespace cohort::app {

void print_notes(const std::vector<std::string>& notes) {
  for (const auto& note : notes)
    std::cerr << note + '\n';
}

std::string written(const std::vector<std::filesystem::path>& files) {
  std::string text = "Wrote ";
  for (std::size_t i = 0; i < files.size(); ++i)
    text += (i == 0 ? "" : i + 1 == files.size() ? " and " : ", ") + files[i].string();
  return text + ".\n";
}

exit_status run_check(const request& asked) {
  const auto how = asked.with_nodes({});
  const auto rules = scenario::load(asked.scenario_file);
  if (asked.folder) {
    const auto found = check(rules, *asked.folder, how);
    print_notes(found.notes);
    std::cout << found.summary;
    return found.broken_rules > 0 ? exit_status::failed : exit_status::done;
  }
  const auto valid = rules.validate(how);
  print_notes(valid.notes);
  for (const auto& line : valid.readings)
    std::cout << "Read " << line << ".\n";
  const auto plural = [](std::size_t count) { return count == 1 ? "" : "s"; };
  const auto products = valid.products == 0
                            ? ""
                            : fmt::format(", {} product{}", valid.products, plural(valid.products));
  std::cout << fmt::format("{} is valid: {} unit{}{} and {} interval{}.\n",
                           asked.scenario_file.string(), valid.units, plural(valid.units), products,
                           valid.intervals, plural(valid.intervals));
  return exit_status::done;
}

exit_status run_expand(const request& asked) {
  const auto how = asked.read<options>();
  print_notes(scenario::load(asked.scenario_file).expand(std::cout, how).notes);
  return exit_status::done;
}

exit_status run_example(const request& asked) {
  const auto path = write_example(asked.folder.value(), asked.example);
  std::cout << "Wrote " << path.string() << ". Plan it with: cohort plan " << path << '\n';
  return exit_status::done;
}

} // namespace cohort::app
