#pragma once

#include "replanning/repair.hpp"

namespace cohort::core {

/// The units of a re-plan that live in this process.
class local_fleet final : public resumed_fleet {
public:
  local_fleet(std::size_t threads, std::stop_token stop)
      : threads_(threads), stop_(std::move(stop)) {}

  std::vector<verdict> review(const draft& held, std::span<const std::size_t> units) override;
  std::vector<bid> collect_bids(const draft& held, std::span<const std::size_t> units,
                                const appeal& asked, const options& how) override;
  plan negotiate(const draft& held, std::span<const std::size_t> units, const problem_terms& terms,
                 const options& how) override;

private:
  std::size_t threads_;
  std::stop_token stop_;
};

} // namespace cohort::core
