#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

namespace cohort::core {

/// Credit n is worth 2^-n. A negotiation starts with credit 0, every message carries some of it,
/// and whoever falls idle sends theirs back. So it is over exactly when all of it is back
/// (Mattern's credit recovery). Exponents can be halved for ever, and they add up without rounding.
using credit = std::uint32_t;

/// The whole credit in so many shares, which are as equal as they can be.
std::vector<credit> split_whole_credit(std::size_t count);

/// A sum of credits, as a binary fraction. Each digit that is 1 is a share.
class credit_pool {
public:
  void add(credit share);
  void add(std::span<const credit> shares);

  bool whole() const { return !words_.empty() && words_.front().largest() == 0; }

  bool empty() const { return words_.empty(); }

  /// Takes out the smallest share. Unless `is_last`, half of an only share stays for the next call.
  /// The pool must not be empty.
  credit take(bool is_last);

  /// Empties it. The largest share comes first.
  std::vector<credit> take_all();

private:
  static constexpr credit word_size = 64;

  struct word {
    credit first = 0; ///< What the highest digit stands for: a multiple of `word_size`.
    std::uint64_t digits = 0;

    static std::uint64_t digit_of(credit share) {
      return std::uint64_t{1} << (word_size - 1 - share % word_size);
    }
    credit largest() const { return first + static_cast<credit>(std::countl_zero(digits)); }
    credit smallest() const {
      return first + word_size - 1 - static_cast<credit>(std::countr_zero(digits));
    }
  };

  std::vector<word> words_; ///< Those that are not 0, by ascending `first`.
};

} // namespace cohort::core
