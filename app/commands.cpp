
#include "commands.hpp"

#include "process.hpp"

#include <fmt/chrono.h>
#include <fmt/core.h>

#include <condition_variable>
#include <iostream>
#include <list>

namespace cohort::app {
namespace {

template <class Options>
Options options_from(const request::flag_list& flags, Options how = {}) {
  for (const auto& [flag, text] : flags)
    how.set(flag, text);
  return how;
}

options options_of(const request& asked) {
  return options_from(asked.node_flags, options_from<options>(asked.flags));
}

scenario scenario_of(const request& asked) {
  if (asked.scenario_file != "-")
    return scenario::load(asked.scenario_file);
  constexpr std::size_t most_bytes = 64U << 20U; // More than a scenario may have.
  std::string text;
  std::vector<char> block(1U << 16U);
  while (std::cin && text.size() < most_bytes) {
    std::cin.read(block.data(), std::ssize(block));
    text.append(block.data(), static_cast<std::size_t>(std::cin.gcount()));
  }
  return scenario::parse(std::move(text), "(standard input)");
}

/// Leaves a value to the end of the process, as freeing a large fleet unit by unit takes seconds.
template <class Value>
const Value& kept_until_exit(Value value) {
  static auto* const kept = new std::list<Value>;
  return kept->emplace_back(std::move(value));
}

void print_notes(const std::vector<std::string>& notes) {
  for (const auto& note : notes)
    std::cerr << note + '\n';
}

/// "Wrote plan/a, plan/b and plan/c."
std::string written(const std::vector<std::filesystem::path>& files) {
  std::string text = "Wrote ";
  for (std::size_t i = 0; i < files.size(); ++i)
    text += (i == 0 ? "" : i + 1 == files.size() ? " and " : ", ") + files[i].string();
  return text + ".\n";
}

fleet_plan plan_in_view(const scenario& what, const options& how, std::stop_token stop,
                        bool quiet) {
  std::atomic<double> best_value = -1; // Negative until there is a plan.
  const progress_line line(!quiet, [&, valid = what.validate(how)](double seconds) {
    auto text = how.nodes.empty() ? fmt::format("{} units, {:.1f} s", valid.units, seconds)
                                  : fmt::format("With nodes, {:.1f} s", seconds);
    if (const double value = best_value; value >= 0 && valid.products > 0)
      text += fmt::format(", best value {:.6g} kW (Ctrl-C keeps it)", value);
    return text;
  });
  return plan(what, how, {std::move(stop), [&](const progress& now) { best_value = now.value; }});
}

exit_status hand_over(const fleet_plan& made, const std::optional<std::filesystem::path>& folder,
                      const request& asked) {
  const unwinding_allowed while_writing;
  kept_until_exit(made);
  const auto files =
      folder ? made.write(*folder, asked.style) : std::vector<std::filesystem::path>{};
  if (asked.json || asked.only_prints)
    std::cout << (asked.only_prints ? made.json_with_schedules() : made.json());
  if ((asked.json || asked.only_prints) && !asked.quiet)
    std::cerr << made.shortfalls();
  else if (!asked.quiet)
    std::cout << made.summary() << written(files);
  for (const auto& [address, cause] : made.lost_nodes())
    std::cerr << fmt::format("cohort: node {} is lost: {}\n", address, cause);
  if (made.is_overloaded())
    std::cerr << "cohort: the plan overloads a connection\n";
  if (made.lacking_kwh() > 0)
    std::cerr << "cohort: the plan leaves units short of their targets\n";
  if (made.is_overloaded() || made.lacking_kwh() > 0) // Such a plan must not be run unseen.
    return exit_status::falls_short;
  if (made.stop_reason() == "interrupted")
    return exit_status::interrupted;
  return made.lost_nodes().empty() ? exit_status::done : exit_status::lost_nodes;
}

settlement settle_in_view(const fleet_plan& made, const settle_options& how, std::stop_token stop,
                          bool quiet) {
  std::atomic<double> summed_error = 0; // Until there are estimates.
  const progress_line line(!quiet, [&](double seconds) {
    auto text = fmt::format("Settling, {:.1f} s", seconds);
    if (const double error = summed_error; error > 0)
      text += fmt::format(", standard errors of {:.2g} % in all (Ctrl-C keeps that)", 100 * error);
    return text;
  });
  return settle(made, how,
                {std::move(stop), [&](const progress& now) { summed_error = now.value; }});
}

std::vector<std::filesystem::path> run_in_view(study& planned, const std::stop_token& stop,
                                               const request& asked) {
  const progress_line line(!asked.quiet, [&](double seconds) {
    const auto done = planned.finished_runs();
    const auto total = planned.total_runs();
    return fmt::format("{} {} of {} runs, {:.0f} s (Ctrl-C keeps them)",
                       progress_bar(static_cast<double>(done) / static_cast<double>(total)), done,
                       total, seconds);
  });
  return planned.run(stop, asked.style);
}

void run_in_view(backtest& tried, const std::stop_token& stop, bool quiet) {
  const progress_line line(!quiet, [&](double seconds) {
    const auto done = tried.finished_days();
    const auto total = tried.total_days();
    return fmt::format("{} {} of {} days, {:.0f} s (Ctrl-C keeps them)",
                       progress_bar(static_cast<double>(done) / static_cast<double>(total)), done,
                       total, seconds);
  });
  tried.run(stop);
}

} // namespace

exit_status run_check(const request& asked) {
  const auto how = options_of(asked);
  const auto& rules = kept_until_exit(scenario_of(asked));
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
  std::cout << fmt::format(
      "{} is valid: {} unit{}{} and {} interval{}.\n",
      asked.scenario_file == "-" ? "The scenario" : asked.scenario_file.string(), valid.units,
      plural(valid.units), products, valid.intervals, plural(valid.intervals));
  return exit_status::done;
}

exit_status run_expand(const request& asked) {
  const auto how = options_from<options>(asked.flags);
  print_notes(scenario_of(asked).expand(std::cout, how).notes);
  return exit_status::done;
}

exit_status run_schema(const request& /*asked*/) {
  std::cout << scenario_schema();
  return exit_status::done;
}

exit_status run_example(const request& asked) {
  const auto path = write_example(asked.folder.value(), asked.example);
  std::cout << "Wrote " << path.string() << ". Plan it with: cohort plan " << path << '\n';
  return exit_status::done;
}

exit_status run_plan(const request& asked) {
  interrupt_watch interrupts;
  const auto how = options_of(asked);
  const auto& what = kept_until_exit(scenario_of(asked));
  print_notes(what.validate(how).notes);
  const auto folder =
      asked.only_prints ? std::nullopt : std::optional(asked.folder.value_or("plan"));
  if (folder)
    wait_for_folder(*folder);
  auto stop = interrupts.take_token();
  if (folder)
    prepare_folder(*folder, what, how);

  return hand_over(plan_in_view(what, how, std::move(stop), asked.quiet), folder, asked);
}

exit_status run_replan(const request& asked) {
  interrupt_watch interrupts;
  const auto how = options_of(asked);
  const auto& what = kept_until_exit(scenario_of(asked));
  const auto folder = asked.folder.value_or("replan");
  if (std::error_code absent; equivalent(folder, asked.earlier, absent))
    throw input_error("--out is the earlier plan's folder, which a re-plan leaves as it is");
  wait_for_folder(folder);
  const auto made = [&] {
    const progress_line line(
        !asked.quiet, [](double seconds) { return fmt::format("Re-planning, {:.1f} s", seconds); });
    return replan(what, asked.earlier, asked.since, how, {interrupts.take_token()});
  }();
  print_notes(made.notes());
  return hand_over(made, folder, asked);
}

exit_status run_settle(const request& asked) {
  interrupt_watch interrupts;
  const auto how = options_from<settle_options>(asked.flags);
  const auto& folder = asked.folder.value();
  const auto& made = kept_until_exit(
      fleet_plan::read(scenario_of(asked), folder,
                       options_from<options>(asked.node_flags, {.threads = how.threads})));
  wait_for_folder(folder);
  auto stop = interrupts.take_token();
  prepare_folder(folder, made, how);

  const auto settled = settle_in_view(made, how, std::move(stop), asked.quiet);
  const unwinding_allowed while_writing;
  const auto files = settled.write(folder, asked.style);
  print_notes(settled.notes());
  if (!asked.quiet)
    std::cout << settled.summary() << '\n' << written(files);
  return settled.is_interrupted() ? exit_status::interrupted : exit_status::done;
}

exit_status run_study(const request& asked) {
  interrupt_watch interrupts;
  study planned(asked.scenario_file, asked.folder.value_or("study"),
                options_from<study_options>(asked.flags));
  print_notes(planned.notes());
  const auto stop = interrupts.take_token();
  if (planned.finished_runs() > 0 && !asked.quiet)
    std::cerr << fmt::format("{} of {} runs are there already.\n", planned.finished_runs(),
                             planned.total_runs());
  const auto files = run_in_view(planned, stop, asked);

  const bool is_whole = planned.finished_runs() == planned.total_runs();
  if (!asked.quiet)
    std::cout << planned.summary() << '\n' << written(files);
  if (!is_whole)
    std::cerr << fmt::format("{} of {} runs are done. The same command goes on with the others.\n",
                             planned.finished_runs(), planned.total_runs());
  return stop.stop_requested() && !is_whole ? exit_status::interrupted : exit_status::done;
}

exit_status run_backtest(const request& asked) {
  interrupt_watch interrupts;
  const auto how = options_from<backtest_options>(asked.flags);
  backtest tried(scenario::load(asked.scenario_file), how);
  print_notes(tried.notes());
  const auto folder = asked.folder.value_or("backtest");
  wait_for_folder(folder);
  const auto stop = interrupts.take_token();
  tried.prepare_folder(folder);

  const auto keep_days_done = [&] {
    if (tried.finished_days() > 0) {
      const auto files = tried.write(folder, asked.style);
      if (!asked.quiet)
        std::cout << tried.summary() << written(files) << std::flush;
    }
    if (tried.finished_days() < tried.total_days())
      std::cerr << fmt::format("{} of {} days are done.\n", tried.finished_days(),
                               tried.total_days());
  };
  try {
    run_in_view(tried, stop, asked.quiet);
  } catch (const std::exception&) {
    keep_days_done();
    throw;
  }
  keep_days_done();
  return tried.finished_days() < tried.total_days() ? exit_status::interrupted : exit_status::done;
}

exit_status run_node(const request& asked) {
  interrupt_watch interrupts;
  const auto log = [quiet = asked.quiet](const std::string& line) {
    if (!quiet)
      std::cerr << fmt::format("{:%FT%TZ} {}\n", fmt::gmtime(std::time(nullptr)), line);
  };
  const node serving(scenario_of(asked), asked.listen, options_of(asked), log);
  print_notes(serving.notes());
  const auto stop = interrupts.take_token();
  std::cout << "listening on " << serving.address() << std::endl;

  std::mutex unshared;
  std::unique_lock lock{unshared};
  std::condition_variable_any{}.wait(lock, stop, [] { return false; });
  return exit_status::done;
}

} // namespace cohort::app
