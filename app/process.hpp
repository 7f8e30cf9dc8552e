#pragma once

// What the process needs of its surroundings: standard streams, memory, threads and its folder.

#include <exception>
#include <filesystem>
#include <new>

namespace cohort::app {

/// Call it first. A standard stream that is closed gets /dev/null, since the next file or socket
/// would take its number. A write that fails no longer raises a signal. And wherever memory or
/// threads run out, the program ends with a message and exit status 1.
void prepare_process();

/// Whether standard output is a pipe or a terminal whose other end has gone.
bool has_lost_its_reader();

/// Waits while another program has locked the folder, and says so. Call it while Ctrl-C still ends
/// the program at once.
void wait_for_folder(const std::filesystem::path& folder);

/// The message for a failure that means that memory or threads have run out, or else null.
const char* exhaustion_in(const std::exception_ptr& failure);

/// While it lives, a lack of memory throws, so that drafts are removed. CAF does not survive that,
/// so no actor may be alive.
class unwinding_allowed {
public:
  unwinding_allowed() = default;
  unwinding_allowed(const unwinding_allowed&) = delete;
  unwinding_allowed& operator=(const unwinding_allowed&) = delete;
  ~unwinding_allowed() { std::set_new_handler(before_); }

private:
  std::new_handler before_ = std::set_new_handler(nullptr);
};

} // namespace cohort::app
