#pragma once

// A plan keeps hashes of what it was made from, so that a re-plan can tell what has changed.

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cohort::core {

struct connection;
struct problem;
struct problem_terms;

/// A hash of some texts and numbers. Stored plans depend on it. Numbers count in single precision,
/// so a file that a spreadsheet has saved again gives the same hash.
class digest {
public:
  digest& add(std::string_view text);
  digest& add(double number);
  digest& add(std::span<const double> numbers);
  digest& add(std::span<const float> numbers);
  digest& add(const digest& part) { return mix(part.state_); }

  /// 48 bits, and never 0.
  std::uint64_t value() const;

private:
  digest& mix(std::uint64_t word);
  template <class Number>
  digest& add_all(std::span<const Number> numbers);

  std::uint64_t state_ = 0;
};

/// What holds a unit's state at its start. The last is that of a user's own model.
inline constexpr std::array<std::string_view, 3> first_state_keys{"soc", "initial_kw", "initial()"};

/// Each of these hashes includes the unit's name.
struct unit_fingerprint {
  std::uint64_t rules = 0; ///< Of all its keys.
  /// Of each of first_state_keys, or 0 for one that it does not have.
  std::array<std::uint64_t, first_state_keys.size()> first_states{};
  /// Of its name alone. A plan that has it can be compared with the others. It changes with the
  /// secret of the unit's node.
  std::uint64_t name = 0;
};

std::uint64_t fingerprint_of(const connection& point, const problem_terms& task);

/// Of the products, and of how they weigh against costs.
std::uint64_t fingerprint_of_products(const problem_terms& task);

/// Appends it as twelve hexadecimal digits, unless it is 0.
void append_fingerprint(std::uint64_t fingerprint, std::string& text);

/// All fingerprints of a problem, in that form.
std::string fingerprints_of(const problem& task);

/// Looks fingerprints up in such a text.
class fingerprint_set {
public:
  explicit fingerprint_set(std::string_view text);

  bool empty() const { return sorted_.empty(); }
  bool contains(std::uint64_t fingerprint) const;

private:
  std::vector<std::uint64_t> sorted_;
};

} // namespace cohort::core
