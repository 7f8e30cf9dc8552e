#include "search/credit.hpp"

#include <algorithm>
#include <utility>

namespace cohort::core {

void credit_pool::add(credit share) {
  auto at = std::ranges::lower_bound(shares_, share);
  while (at != shares_.end() && *at == share) {
    shares_.erase(at);
    at = std::ranges::lower_bound(shares_, --share);
  }
  shares_.insert(at, share);
}

void credit_pool::add(std::span<const credit> shares) {
  for (const auto share : shares)
    add(share);
}

std::vector<credit> credit_pool::split(std::size_t count) {
  auto shares = std::exchange(shares_, {});
  while (shares.size() < count) {
    const credit half = ++*std::ranges::min_element(shares);
    shares.push_back(half);
  }
  return shares;
}

} // namespace cohort::core
