#pragma once

#include <concepts>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace cohort {

namespace core {
struct access;
}

class value;

/// A mapping of a scenario file, such as `{{"name", "house"}, {"count", 100}}`.
using keys = std::vector<std::pair<std::string, value>>;

/// Whatever a key of a scenario file can hold: text, a number, true or false, a std::vector of
/// such values, or more keys.
class value {
public:
  value(std::string text) : text_(std::move(text)) {}
  value(std::string_view text) : text_(text) {}
  value(const char* text) : text_(text) {}
  value(std::nullptr_t /*null*/) : shape_(shape::nothing) {}
  value(double number);
  value(const keys& mapping);

  template <std::integral Whole>
  value(Whole number) {
    if constexpr (std::same_as<Whole, bool>)
      text_ = number ? "true" : "false";
    else
      text_ = std::to_string(number);
  }

  template <class Item>
  value(const std::vector<Item>& list) : shape_(shape::list), items_(list.begin(), list.end()) {}

private:
  friend core::access;
  enum class shape { nothing, scalar, list, mapping };

  shape shape_ = shape::scalar;
  std::string text_;
  std::vector<std::string> names_;
  std::vector<value> items_;
};

} // namespace cohort
