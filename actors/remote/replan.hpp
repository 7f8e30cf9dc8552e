#pragma once

// Re-planning with units in several processes. A node that is lost throws std::runtime_error.

#include "actors/remote/fleet_link.hpp"
#include "replanning/repair.hpp"

namespace cohort::core {

/// The link must have fetched its names.
class linked_fleet final : public resumed_fleet {
public:
  linked_fleet(fleet_link& link, std::stop_token stop) : link_(link), stop_(std::move(stop)) {}

  std::vector<verdict> review(const draft& held, std::span<const std::size_t> units) override;
  std::vector<bid> collect_bids(const draft& held, std::span<const std::size_t> units,
                                const appeal& asked, const options& how) override;
  plan negotiate(const draft& held, std::span<const std::size_t> units, const problem_terms& terms,
                 const options& how) override;

private:
  fleet_link& link_;
  std::stop_token stop_;
};

/// As `fleet_link::inspect`, for a re-plan.
std::vector<std::pair<std::size_t, std::string>>
inspect_revised(fleet_link& link, const problem& task, const plan& result);

} // namespace cohort::core
