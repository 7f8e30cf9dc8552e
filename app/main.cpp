#include "commands.hpp"
#include "process.hpp"

#include <CLI/CLI.hpp>
#include <fmt/format.h>

#include <iostream>

namespace cohort::app {
namespace {

/// The grammar of the command line.
class command_line {
public:
  command_line() {
    program_.set_version_flag("--version", "cohort " COHORT_VERSION);
    program_.require_subcommand(0, 1);
    program_.footer("Start with:\n  cohort example demo\n  cohort plan demo/scenario.yaml\n\n"
                    "Exit status: 0 done, 1 failure or a broken rule, 2 bad input,\n3 a plan "
                    "without some node's units, 4 a plan that overloads a connection or leaves a "
                    "unit short, 130 interrupted.");

    auto& plan = add_command("plan", "Negotiate a scenario, and write the plan", run_plan);
    add_scenario(plan);
    add_value(plan, "--out", "Folder for the plan's files (default: plan)", asked_.folder)
        ->type_name("DIR");
    plan.add_flag("--print", asked_.only_prints,
                  "Print the plan as JSON with its schedules, and write no folder")
        ->excludes("--out");
    add_seed(plan);
    add_planning(plan);
    plan.add_flag_callback(
        "--simulate", [this] { asked_.flags.emplace_back("--simulate", "true"); },
        "Run in ticks, and write trace.csv");
    add_key(plan, "--max-ticks", "N", "Simulate at most this many ticks (default: 100000)");

    auto& replan =
        add_command("replan", "Plan the rest of the horizon again, moving few units", run_replan);
    add_scenario(replan);
    add_value(replan, "DIR", "Folder of the earlier plan, which stays as it is", asked_.earlier)
        ->required();
    add_value(replan, "--from", "All before this time is the past", asked_.since.from)
        ->type_name("TIME")
        ->required();
    add_value(replan, "--out", "Folder for the new plan (default: replan)", asked_.folder)
        ->type_name("DIR");
    replan.add_option("--failed", asked_.since.failed, "A unit that is at 0 from that time on")
        ->allow_extra_args(false)
        ->type_name("NAME");
    add_value(replan, "--delivered", "Metered schedules, in place of the plan's past",
              asked_.since.delivered)
        ->type_name("FILE");
    add_value(replan, "--state", "Measured states at that time, by name and soc",
              asked_.since.state)
        ->type_name("FILE");
    add_planning(replan);

    auto& settle =
        add_command("settle", "Share out each product's surplus among its members", run_settle);
    add_scenario(settle);
    add_value(settle, "DIR", "Folder of the plan, which gets payments.csv", asked_.folder)
        ->required();
    add_keys(settle, asked_.flags, "--surplus", "PRODUCT=EUR",
             "A product's surplus, in place of revenue less imbalance");
    add_key(settle, "--delivered", "FILE",
            "Metered schedules, from which the imbalance is counted");
    add_key(settle, "--imbalance", "NAME", "Who bears the imbalance: shared (default) or causer");
    add_key(settle, "--game", "NAME", "coverage (default) or voting");
    add_key(settle, "--quota", "PART",
            "Voting: the part of each criterion that wins (default: 0.5)");
    add_key(settle, "--precision", "PART",
            "Sample until a product's standard errors add up to this (default: 0.01)");
    add_key(settle, "--time-limit", "SECONDS",
            "Work at most this long, then write the estimates so far");
    add_key(settle, "--threads", "N", "Worker threads (default: one for each core)");
    add_nodes(settle);
    add_csv_style(settle);
    settle.add_flag("--quiet", asked_.quiet, "Print no progress and no summary");

    auto& study =
        add_command("study", "Repeat scenarios over seeds and parameter values", run_study);
    add_value(study, "STUDY", "The study's YAML file", asked_.scenario_file)->required();
    add_value(study, "--out",
              "Folder for the results; runs that it holds are not repeated (default: study)",
              asked_.folder)
        ->type_name("DIR");
    add_key(study, "--runs", "N", "Runs of each setting, in place of the study's number");
    add_key(study, "--threads", "N",
            "Runs at a time, or the threads of a timed study's run (default: one for each core)");
    add_key(study, "--time-limit", "SECONDS",
            "Start no run after this time, and write the results so far");
    add_csv_style(study);
    study.add_flag("--quiet", asked_.quiet, "Print no progress and no summary");

    auto& backtest = add_command(
        "backtest", "Run a scenario day after day, and compare it with a baseline", run_backtest);
    add_scenario(backtest);
    add_key(backtest, "--days", "N", "Days from the scenario's start on");
    backtest.get_option("--days")->required();
    add_key(backtest, "--every", "HOURS", "Plan again after so many hours (default: 24)");
    add_value(backtest, "--out", "Folder for days.csv and the page (default: backtest)",
              asked_.folder)
        ->type_name("DIR");
    add_seed(backtest);
    add_key(backtest, "--threads", "N", "Worker threads (default: one for each core)");
    add_key(backtest, "--time-limit", "SECONDS", "Negotiate each plan for at most this long");
    add_key(backtest, "--cost-gap", "PART",
            "Stop within this part of the turnover from the cost's bound (default: 0.0001)");
    add_csv_style(backtest);
    backtest.add_flag("--quiet", asked_.quiet, "Print no progress and no summary");

    auto& check = add_command("check", "Validate a scenario, and a plan against it", run_check);
    add_scenario(check);
    add_value(check, "DIR", "Folder of the plan to check", asked_.folder);
    add_nodes(check);

    auto& node =
        add_command("node", "Host a scenario's units for plans that are made elsewhere", run_node);
    add_scenario(node);
    add_value(node, "--listen", "Where planners connect; port 0 picks a free one", asked_.listen)
        ->type_name("HOST:PORT")
        ->required();
    add_access(node);
    add_seed(node);
    add_key(node, "--threads", "N", "Worker threads (default: one for each core)");
    node.add_flag("--quiet", asked_.quiet, "Log nothing");

    auto& expand = add_command(
        "expand", "Print a scenario as JSON, with defaults, ranges and files resolved", run_expand);
    add_scenario(expand);
    add_seed(expand);

    add_command("schema", "Print the JSON Schema of a scenario, for editors", run_schema);

    auto& example =
        add_command("example", "Write a commented scenario.yaml to start from", run_example);
    add_value(example, "DIR", "Folder to write it into", asked_.folder)->required();
    add_value(example, "--scenario",
              "products (default), or car-park: cars, PV and a battery at market prices",
              asked_.example)
        ->type_name("NAME");
  }

  exit_status run(int count, char** arguments) {
    try {
      program_.parse(count, arguments);
    } catch (const CLI::Success& help_or_version) {
      program_.exit(help_or_version);
      return exit_status::done;
    } catch (const CLI::ParseError& error) {
      std::cerr << explain(error, count > 1 ? arguments[1] : "") << '\n';
      return exit_status::bad_input;
    }
    if (chosen_ != nullptr)
      return chosen_(asked_);
    std::cerr << program_.help();
    return exit_status::bad_input;
  }

private:
  using command = exit_status (*)(const request&);

  CLI::App& add_command(const char* name, const char* purpose, command action) {
    names_.emplace_back(name);
    return *program_.add_subcommand(name, purpose)->callback([this, action] { chosen_ = action; });
  }

  static CLI::Option* add_text(CLI::App& to, const std::string& name, const std::string& purpose,
                               const std::function<void(const std::string&)>& keep) {
    const auto not_empty = [](const std::string& text) { return text.empty() ? "is empty" : ""; };
    return to.add_option_function<std::string>(name, keep, purpose)
        ->check(not_empty)
        ->type_name("");
  }

  static CLI::Option* add_value(CLI::App& to, const char* name, const char* purpose, auto& into) {
    return add_text(to, name, purpose, [&into](const std::string& text) { into = text; });
  }

  void add_scenario(CLI::App& to) {
    add_value(to, "SCENARIO", "The scenario's YAML file, or - for standard input",
              asked_.scenario_file)
        ->required();
  }

  using flag_list = request::flag_list;

  /// Its value stays text, so that the library's rules apply.
  static void add_key(CLI::App& to, flag_list& given, const char* flag, const char* value,
                      const std::string& purpose) {
    add_text(to, flag, purpose, [&given, flag](const std::string& text) {
      given.emplace_back(flag, text);
    })->type_name(value);
  }

  void add_key(CLI::App& to, const char* flag, const char* value, const std::string& purpose) {
    add_key(to, asked_.flags, flag, value, purpose);
  }

  /// The same for a flag that may be given several times.
  static void add_keys(CLI::App& to, flag_list& given, const char* flag, const char* value,
                       const std::string& purpose) {
    const auto keep = [&given, flag](const std::vector<std::string>& texts) {
      for (const auto& text : texts)
        given.emplace_back(flag, text);
    };
    to.add_option_function<std::vector<std::string>>(flag, keep, purpose)
        ->allow_extra_args(false)
        ->type_name(value);
  }

  void add_planning(CLI::App& to) {
    add_key(to, "--threads", "N", "Worker threads (default: one for each core)");
    add_key(to, "--time-limit", "SECONDS",
            "Negotiate at most this long, then write the best plan so far");
    add_key(to, "--protocol", "NAME", "scalable (default) or published");
    add_key(
        to, "--order", "NAME",
        "Of the published protocol's messages: fixed (default) repeats its plan, free does not");
    add_key(to, "--decoder", "NAME", "auto (default), nearest, support-vector or model");
    add_key(to, "--gap", "PART", "Stop within this part of the lower bound (default: 0.001)");
    add_key(to, "--cost-gap", "PART",
            "Stop within this part of the turnover from the cost's bound (default: 0.0001)");
    add_keys(to, asked_.flags, "--skip", "STAGE",
             "Switch off relays, prices, offers, bound or probes");
    add_nodes(to);
    add_csv_style(to);
    to.add_flag("--json", asked_.json, "Print plan.json in place of the summary");
    to.add_flag("--quiet", asked_.quiet, "Print no progress and no summary");
  }

  void add_nodes(CLI::App& to) {
    add_keys(to, asked_.node_flags, "--node", "HOST:PORT", "A node that hosts further units");
    add_access(to);
  }

  void add_access(CLI::App& to) {
    auto& given = asked_.node_flags;
    add_key(to, given, "--cert", "FILE", "This side's certificate, for mutual TLS");
    add_key(to, given, "--key", "FILE", "Its private key");
    add_key(to, given, "--ca", "FILE", "The private CA that has signed both sides' certificates");
    to.add_flag_callback(
        "--insecure", [&given] { given.emplace_back("--insecure", "true"); },
        "Go beyond loopback without TLS");
    add_key(to, given, "--node-timeout", "SECONDS",
            "A peer that is silent for so long is lost (default: 10)");
  }

  void add_csv_style(CLI::App& to) {
    add_text(to, "--csv-style", "plain (default), or semicolon, which has decimal commas",
             [this](const std::string& name) {
               if (name != "plain" && name != "semicolon")
                 throw CLI::ValidationError("--csv-style", "must be plain or semicolon");
               asked_.style = name == "plain" ? csv_style::plain : csv_style::semicolon;
             })
        ->type_name("NAME");
  }

  void add_seed(CLI::App& to) {
    add_key(to, "--seed", "N", "Seed of every random choice (default: 1)");
  }

  std::string explain(const CLI::ParseError& error, std::string_view first_word) const {
    const auto commands = program_.get_subcommands();
    if (!commands.empty())
      return fmt::format("cohort {0}: {1}\nSee `cohort {0} --help`.", commands.front()->get_name(),
                         error.what());
    if (first_word.starts_with('-'))
      return fmt::format("cohort: {}\nSee `cohort --help`.", error.what());
    for (const auto name : names_)
      if (std::ranges::is_permutation(name, first_word) ||
          first_word.starts_with(name.substr(0, 3)))
        return fmt::format("cohort: unknown command '{}'; did you mean '{}'?", first_word, name);
    return fmt::format("cohort: unknown command '{}'; choose from {}", first_word,
                       fmt::join(names_, ", "));
  }

  CLI::App program_{"Cohort plans a fleet of energy units: an agent for each unit negotiates which "
                    "product it\nserves, and with which schedule.\n",
                    "cohort"};
  std::vector<std::string_view> names_;
  request asked_;
  command chosen_ = nullptr;
};

exit_status run_and_report(int count, char** arguments) {
  try {
    const auto status = command_line().run(count, arguments);
    if (std::cout.flush() || has_lost_its_reader())
      return status;
    std::cerr << "cohort: cannot write to standard output\n";
    return status == exit_status::done ? exit_status::failed : status;
  } catch (const input_error& error) {
    std::cerr << error.what() << '\n';
    return exit_status::bad_input;
  } catch (const cancelled& early) {
    std::cerr << "cohort: " << early.what() << '\n';
    return exit_status::interrupted;
  } catch (const std::exception& error) {
    if (const auto* message = exhaustion_in(std::current_exception()))
      std::cerr << message;
    else
      std::cerr << "cohort: " << error.what() << '\n';
  }
  return exit_status::failed;
}

} // namespace
} // namespace cohort::app

int main(int count, char** arguments) {
  cohort::app::prepare_process();
  return static_cast<int>(cohort::app::run_and_report(count, arguments));
}
