#pragma once

#include <filesystem>
#include <stdexcept>
#include <string>

// Beside these, a file that cannot be written throws std::system_error.

namespace cohort {

/// The parts of an input_error, for a program to act on. What is not known is empty or 0.
struct input_fault {
  std::filesystem::path file{}; ///< That holds the fault: the scenario, or a table that it names.
  std::size_t line = 0;         ///< From 1. In a workbook or a data_table it is the row.
  std::string key{};            ///< Such as "market.price_eur_mwh", or a unit's "soc".
  std::string cause{};          ///< The message without the place.
};

/// Something that the caller has to put right. It names the place, the unit or product, and the
/// cause: "fleet.csv:14: unit 'house-12': soc is 45, but must lie between 0 and 1".
class input_error : public std::runtime_error {
public:
  explicit input_error(const std::string& message)
      : runtime_error(message), fault{.cause = message} {}

  input_fault fault;
};

/// A unit's model or decoder has thrown, or has answered with what is no number.
class unit_failure : public std::runtime_error {
public:
  unit_failure(const std::string& unit, const std::string& cause)
      : runtime_error("unit '" + unit + "': " + cause), name_length_(unit.size()) {}

  std::string unit() const { return {what() + sizeof "unit '" - 1, name_length_}; }
  std::string cause() const { return what() + sizeof "unit '': " - 1 + name_length_; }

private:
  std::size_t name_length_;
};

/// A distance or an objective of your own has thrown, or has answered with what is no number.
class objective_failure : public std::runtime_error {
public:
  using runtime_error::runtime_error;
};

/// A stop was requested before there was any result to return.
class cancelled : public std::runtime_error {
public:
  using runtime_error::runtime_error;
};

} // namespace cohort
