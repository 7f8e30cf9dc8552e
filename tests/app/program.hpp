#pragma once

#include "tests/paths.hpp"
#include "tests/scratch_folder.hpp"

#include <csignal>
#include <utility>
#include <vector>

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

namespace cohort::core {

struct run_result {
  int status = 0; ///< Negative where a signal ended it.
  std::string out;
  std::string err;
};

/// Runs the built `cohort` in a scratch folder, as a user would.
class program {
public:
  ~program() {
    if (child_ > 0) {
      send(SIGKILL);
      ::waitpid(child_, nullptr, 0);
    }
  }

  run_result run(std::vector<std::string> arguments) {
    start(std::move(arguments));
    return wait();
  }

  void start(std::vector<std::string> arguments, const char* standard_error = ".err") {
    arguments.insert(arguments.begin(), paths::program);
    std::vector<char*> pointers(arguments.size() + 1);
    for (std::size_t i = 0; i < arguments.size(); ++i)
      pointers[i] = arguments[i].data();
    child_ = ::fork();
    if (child_ < 0)
      throw std::system_error(errno, std::generic_category(), "fork");
    if (child_ > 0)
      return;
    constexpr int afresh = O_WRONLY | O_CREAT | O_TRUNC;
    if (::chdir(folder.path().c_str()) == 0 &&
        ::dup2(::open(".out", afresh, 0600), STDOUT_FILENO) >= 0 &&
        ::dup2(::open(standard_error, afresh, 0600), STDERR_FILENO) >= 0)
      ::execv(pointers[0], pointers.data());
    ::_exit(127);
  }

  void send(int signal) const { ::kill(child_, signal); }

  bool is_running() const {
    siginfo_t ended{};
    ::waitid(P_PID, child_, &ended, WEXITED | WNOHANG | WNOWAIT);
    return ended.si_pid == 0;
  }

  run_result wait() {
    int status = 0;
    ::waitpid(std::exchange(child_, 0), &status, 0);
    return {WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status), folder.read(".out"),
            folder.read(".err")};
  }

  scratch_folder folder;

private:
  pid_t child_ = 0;
};

} // namespace cohort::core
