#include "app/progress_line.hpp"

#include <fmt/core.h>

#include <chrono>
#include <condition_variable>
#include <cstdio>
#include <mutex>

#include <unistd.h>

namespace cohort {

progress_line::progress_line(std::size_t units, bool wanted) {
  if (wanted && ::isatty(STDERR_FILENO) == 1)
    drawer_ = std::jthread([this, units](const std::stop_token& done) { draw_until(done, units); });
}

progress_listener progress_line::listener() {
  return [this](const progress& now) { best_value_ = now.value; };
}

void progress_line::draw_until(const std::stop_token& done, std::size_t units) const {
  using namespace std::chrono;
  const auto started = steady_clock::now();
  std::size_t width = 0;
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any pause;
  while (!pause.wait_for(lock, done, 200ms, [&] { return done.stop_requested(); })) {
    auto line = fmt::format("{} units, {:.1f} s", units,
                            duration<double>(steady_clock::now() - started).count());
    if (const double value = best_value_; value >= 0)
      line += fmt::format(", best value {:.6g} kW (Ctrl-C keeps it)", value);
    width = std::max(width, line.size());
    std::fputs(fmt::format("\r{:{}}", line, width).c_str(), stderr);
  }
  if (width > 0) // Two more, for the terminal's echo of ^C.
    std::fputs(fmt::format("\r{:{}}\r", "", width + 2).c_str(), stderr);
}

} // namespace cohort
