#include "search/credit.hpp"

#include <algorithm>

namespace cohort::core {

std::vector<credit> split_whole_credit(std::size_t count) {
  std::vector<credit> shares{0};
  while (shares.size() < count) {
    const credit half = ++*std::ranges::min_element(shares);
    shares.push_back(half);
  }
  return shares;
}

void credit_pool::add(credit share) {
  const credit first = share - share % word_size;
  const auto digit = word::digit_of(share);
  auto after = words_.end();
  while (after != words_.begin() && after[-1].first > first)
    --after;
  if (after == words_.begin() || after[-1].first != first) {
    words_.insert(after, {first, digit});
    return;
  }
  auto& digits = after[-1].digits;
  digits += digit;
  if (digits >= digit)
    return;
  if (digits == 0)
    words_.erase(after - 1);
  add(first - 1); // The carry.
}

void credit_pool::add(std::span<const credit> shares) {
  for (const auto share : shares)
    add(share);
}

credit credit_pool::take(bool is_last) {
  auto& last = words_.back();
  const auto share = last.smallest();
  last.digits &= last.digits - 1;
  if (last.digits == 0)
    words_.pop_back();
  if (!words_.empty() || is_last)
    return share;
  words_.push_back({(share + 1) / word_size * word_size, word::digit_of(share + 1)});
  return share + 1;
}

std::vector<credit> credit_pool::take_all() {
  constexpr std::size_t usual_shares = 8;
  std::vector<credit> shares;
  shares.reserve(usual_shares);
  for (auto left : words_)
    for (; left.digits != 0; left.digits ^= word::digit_of(shares.back()))
      shares.push_back(left.largest());
  words_.clear();
  return shares;
}

} // namespace cohort::core
