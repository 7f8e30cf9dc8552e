#include "io/plan/connection_record.hpp"

#include "io/lists.hpp"
#include "io/plan/schedule_checksum.hpp"

namespace cohort::core {
namespace {

/// Of connections from lists or counts, times intervals.
constexpr std::size_t most_recorded_numbers = 500'000;

schedule_checksum checksum_of_flow(std::span<const double> flow_kw) {
  schedule_checksum sum;
  sum.add("flow", {}, flow_kw);
  return sum;
}

schedule_checksum checksum_of_fees(const connection& point) {
  schedule_checksum sum;
  sum.add("import", {}, point.import_fee_eur_mwh.listed());
  sum.add("export", {}, point.export_fee_eur_mwh.listed());
  return sum;
}

} // namespace

connection_checksums checksums_of(const connection& point, std::span<const double> flow_kw) {
  return {checksum_of_flow(flow_kw).sum, checksum_of_fees(point).sum};
}

bool connection_record::fits_flow_checksum(std::span<const double> flow_kw) const {
  const auto own = checksum_of_flow(flow_kw);
  return checksums && std::abs(checksums->front() - own.sum) <= flow_rounding_kw(own.unsigned_sum);
}

bool connection_record::fits_fee_checksum(const connection& point) const {
  return checksums && checksum_of_fees(point).fits(checksums->back());
}

std::vector<bool> briefly_recorded(const problem& task, const plan& result) {
  const auto& grid = task.connections;
  auto many = indices_where(grid.size(), [&](auto c) { return grid[c].is_one_of_many; });
  const auto most = most_recorded_numbers / task.intervals;
  std::vector<bool> is_brief(grid.size());
  if (many.size() <= most)
    return is_brief;
  std::vector<bool> has_inner(grid.size());
  for (const auto& point : grid)
    if (point.behind)
      has_inner[*point.behind] = true;
  const auto rank = [&](std::size_t c) {
    return std::pair<double, bool>(result.connections[c].overload_kwh, has_inner[c]);
  };
  std::ranges::stable_sort(many, std::ranges::greater{}, rank);
  for (std::size_t i = 0; i < many.size(); ++i)
    is_brief[many[i]] = i >= most || rank(many[i]) == std::pair(0.0, false);
  return is_brief;
}

} // namespace cohort::core
