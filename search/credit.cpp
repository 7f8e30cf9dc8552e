#include "search/credit.hpp"

#include <algorithm>
#include <utility>

namespace cohort::core {

void credit_pool::add(credit share) {
  constexpr std::size_t usual_shares = 8;
  shares_.reserve(usual_shares);
  auto end = shares_.end();
  while (end != shares_.begin() && end[-1] > share)
    --end;
  auto carried = end;
  for (; carried != shares_.begin() && carried[-1] == share; --carried)
    --share;
  shares_.insert(shares_.erase(carried, end), share);
}

credit credit_pool::take(bool is_last) {
  if (shares_.size() == 1 && !is_last)
    return ++shares_.back();
  const auto share = shares_.back();
  shares_.pop_back();
  return share;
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
