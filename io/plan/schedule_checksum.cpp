#include "io/plan/schedule_checksum.hpp"

#include "problem/prefetch.hpp"
#include "system/batches.hpp"

#include <cmath>

namespace cohort::core {
namespace {

/// FNV-1a. Stored plans depend on this and on the weights.
std::uint64_t fnv_hash(std::string_view text, std::uint64_t hash = 0xCBF2'9CE4'8422'2325) {
  for (const unsigned char byte : text)
    hash = (hash ^ byte) * 0x100'0000'01B3;
  return hash;
}

/// From 1 to 2, by Fibonacci hashing.
double checksum_weight(std::uint64_t key) {
  return 1 + static_cast<double>(key * 0x9E37'79B9'7F4A'7C15 >> 40U) * 0x1p-24;
}

} // namespace

schedule_checksum::schedule_checksum(const problem& task, const plan& result, std::size_t threads) {
  std::vector<schedule_checksum> batches(task.units.size() / units_in_a_batch + 1);
  for_each_batch(task.units.size(), threads, [&](std::size_t first, std::size_t end) {
    schedule_checksum own;
    for (auto u = first; u < end; ++u) {
      prefetch_after(result.placements, u);
      if (const auto& [joined, power_kw, dropped, lacking_kwh] = result.placements[u]; !dropped)
        own.add(task.units[u].name, joined ? task.products[*joined].name : std::string_view{},
                power_kw);
    }
    batches[first / units_in_a_batch] = own;
  });
  for (const auto& part : batches)
    add(part);
}

void schedule_checksum::add(std::string_view unit, std::string_view product,
                            std::span<const double> power_kw) {
  schedule_checksum own;
  auto key = fnv_hash(product, fnv_hash(unit));
  for (const double kw : power_kw) {
    key = key * 6'364'136'223'846'793'005U + 1;
    const double term = checksum_weight(key) * kw;
    own.sum += term;
    own.unsigned_sum += std::abs(term);
  }
  add(own);
}

void schedule_checksum::add(const schedule_checksum& part) {
  sum += part.sum;
  unsigned_sum += part.unsigned_sum;
}

bool schedule_checksum::fits(double stated) const {
  return std::abs(stated - sum) <= 1e-9 * (1 + unsigned_sum);
}

} // namespace cohort::core
