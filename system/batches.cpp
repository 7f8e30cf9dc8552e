#include "system/batches.hpp"

#include "system/usable_cores.hpp"

#include <cohort/errors.hpp>

#include <algorithm>
#include <atomic>
#include <thread>
#include <vector>

namespace cohort::core {

std::size_t thread_count(std::size_t asked) {
  return asked > 0 ? asked : usable_cores();
}

void for_each_batch(std::size_t count, std::size_t threads,
                    const std::function<void(std::size_t, std::size_t)>& work,
                    const std::stop_token& give_up) {
  std::vector<std::exception_ptr> errors((count + units_in_a_batch - 1) / units_in_a_batch);
  std::atomic<std::size_t> next_batch = 0;
  const auto take_batches = [&] {
    for (std::size_t batch = 0; (batch = next_batch++) < errors.size();)
      try {
        if (give_up.stop_requested())
          throw cancelled("the call was given up");
        work(batch * units_in_a_batch, std::min(count, (batch + 1) * units_in_a_batch));
      } catch (...) {
        errors[batch] = std::current_exception();
        next_batch = errors.size(); // Every earlier batch is taken, and will be finished.
      }
  };
  // The caller only waits, so its own processor time is what more cores cannot shorten.
  std::vector<std::jthread> workers;
  for (auto left = std::min(thread_count(threads), errors.size()); left > 0; --left)
    workers.emplace_back(take_batches);
  workers.clear();
  for (const auto& error : errors)
    if (error)
      std::rethrow_exception(error);
}

} // namespace cohort::core
