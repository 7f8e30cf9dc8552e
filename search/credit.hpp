#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace cohort::core {

/// Credit n is worth 2^-n. A negotiation starts with credit 0, every message carries some of it,
/// and whoever falls idle sends theirs back. So it is over exactly when all of it is back
/// (Mattern's credit recovery). Exponents can be halved for ever, and they add up without rounding.
using credit = std::uint32_t;

class credit_pool {
public:
  void add(credit share);
  void add(std::span<const credit> shares);

  bool whole() const { return !shares_.empty() && shares_.front() == 0; }

  bool empty() const { return shares_.empty(); }

  /// Takes out the smallest share. Unless `is_last`, half of an only share stays for the next call.
  /// The pool must not be empty.
  credit take(bool is_last);

  /// Empties it into at least `count` shares. It must not be empty.
  std::vector<credit> split(std::size_t count);

private:
  std::vector<credit> shares_; ///< Ascending, and no two alike.
};

} // namespace cohort::core
