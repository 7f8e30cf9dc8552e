#include "actors/runtime/run.hpp"

#include "actors/published/turn_taking.hpp"
#include "actors/runtime/time_slicer.hpp"
#include "actors/simulation/network.hpp"

namespace cohort::core {

// The agents aim a little below the tolerance, as the plan's sums are rounded in another order.
run::run(const problem& to_solve, options chosen, std::stop_token stop, progress_listener listener)
    : task(to_solve), how(std::move(chosen)),
      allowances(cohort::core::allowances(task.products, 0.99 * how.tolerance)),
      stop_(std::move(stop)), listener_(std::move(listener)), tallies_(task.units.size() + 1) {
  if (how.simulate) {
    watcher.emplace(task);
    mail = std::make_unique<ordered_dispatcher>([between = std::make_shared<network>(*this)](
                                                    auto& superstep) { between->sort(superstep); });
  } else if (how.protocol == protocol_kind::published) {
    mail = std::make_unique<ordered_dispatcher>(
        [turns = std::make_shared<turn_taking>()](auto& superstep) { turns->sort(superstep); });
  }
}

run::~run() = default;

void run::slice_time(caf::actor_system& host) {
  slicer = std::make_shared<time_slicer>(host, how.threads);
  if (mail)
    mail->slice_time(*slicer);
}

double run::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - started_).count();
}

std::optional<stop_reason> run::cut_short() const {
  if (stop_.stop_requested())
    return stop_reason::interrupted;
  if (at_tick_limit_)
    return stop_reason::tick_limit;
  if (how.time_limit_s && seconds() >= *how.time_limit_s)
    return stop_reason::time_limit;
  return std::nullopt;
}

void run::report(double value) {
  const progress now{value, seconds()};
  // Points are spaced evenly on a logarithmic axis, so that a run of any length has few.
  if (convergence_.size() > 1 && now.seconds < 1.1 * convergence_.end()[-2].seconds)
    convergence_.pop_back();
  convergence_.push_back(now);
  if (listener_)
    listener_(now);
}

void run::close_tick() {
  statistics so_far;
  add_tallies(so_far);
  watcher->close_tick(so_far.messages);
}

void run::add_tallies(statistics& sum) const {
  for (const auto& counted : tallies_) {
    sum.messages += counted.messages;
    sum.inner_negotiations += counted.inner_negotiations;
    sum.inner_actors += counted.inner_actors;
  }
}

void run::fail(const std::string& cause) {
  fail(std::make_exception_ptr(std::runtime_error(cause)));
}

void run::fail(const std::exception_ptr& cause) {
  const std::scoped_lock lock{failing_};
  if (!failure_)
    failure_ = cause;
  if (abandon_)
    abandon_(failure_);
}

void run::on_failure(failure_listener abandon) {
  const std::scoped_lock lock{failing_};
  abandon_ = std::move(abandon);
}

bool run::has_failed() const {
  const std::scoped_lock lock{failing_};
  return failure_ != nullptr;
}

void run::throw_failure() const {
  const std::scoped_lock lock{failing_};
  if (failure_)
    std::rethrow_exception(failure_);
  throw std::runtime_error("the planner was told to exit");
}

} // namespace cohort::core
