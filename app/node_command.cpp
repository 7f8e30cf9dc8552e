#include "commands.hpp"
#include "interrupt_watch.hpp"

#include <fmt/chrono.h>

#include <condition_variable>
#include <iostream>

namespace cohort::app {

exit_status run_node(const request& asked) {
  interrupt_watch interrupts;
  const auto log = [quiet = asked.quiet](const std::string& line) {
    if (!quiet)
      std::cerr << fmt::format("{:%FT%TZ} {}\n", fmt::gmtime(std::time(nullptr)), line);
  };
  const node serving(scenario::load(asked.scenario_file), asked.listen,
                     asked.with_nodes(asked.read<options>()), log);
  print_notes(serving.notes());
  const auto stop = interrupts.take_token();
  std::cout << "listening on " << serving.address() << std::endl;

  std::mutex unshared;
  std::unique_lock lock{unshared};
  std::condition_variable_any{}.wait(lock, stop, [] { return false; });
  return exit_status::done;
}

} // namespace cohort::app
