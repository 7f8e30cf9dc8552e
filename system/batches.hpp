#pragma once

#include <cstddef>
#include <functional>
#include <stop_token>

namespace cohort::core {

inline constexpr std::size_t units_in_a_batch = 64;

/// The number of threads that an option of 0 or more stands for.
std::size_t thread_count(std::size_t asked);

/// Calls `work(first, end)` for batches of the units below `count`, on several threads, and
/// throws what a loop on one thread would throw. It is for reading and writing, where no actor is
/// alive. Once `give_up` is asked for, it begins no further batch and throws `cancelled`.
void for_each_batch(std::size_t count, std::size_t threads,
                    const std::function<void(std::size_t, std::size_t)>& work,
                    const std::stop_token& give_up = {});

} // namespace cohort::core
