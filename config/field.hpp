#pragma once

#include "config/yaml_document.hpp"
#include "io/input_error.hpp"
#include "io/lists.hpp"
#include "models/unit_type.hpp"

#include <algorithm>
#include <cstdint>
#include <optional>

namespace cohort::core {

using words = std::vector<std::string_view>;

words names_of_all(const auto& all) {
  return vector_of(all, [](const auto& each) { return std::string_view(each.name); });
}

/// True or false in the spellings of YAML, and of an English or German spreadsheet.
std::optional<bool> flag_in(std::string_view text);

/// Whether `field::name` takes a text that is trimmed.
bool is_name(std::string_view text);

/// `null` or `.inf`, also in the spellings of JSON, Python and C++.
bool spells_no_limit(std::string_view text);

/// The numbers that a key allows, ends included. Where `most` is `no_limit`, so may the value be,
/// which is written `null` or `.inf`.
struct bounds {
  double least = -largest_number;
  double most = largest_number;

  /// A number may lie so far outside.
  static constexpr double rounding = 1e-6;

  bool hold(double number) const {
    return number >= least && number <= std::min(most, largest_number);
  }

  /// Moves a number that another program's rounding has left just outside onto the nearer end.
  double without_rounding(double number) const;

  /// For a number outside: "lie between 0 and 1 (0.45?)".
  std::string rule_broken_by(double number) const;
};

/// One value that a user gave, with its place in the input and its owner. Each call returns what
/// it is asked for or throws an input_error such as "fleet.csv:14: unit 'house-12': soc is ...".
/// The node, the file and the owner's name outlive it.
class field {
public:
  field(const yaml_node& node, const std::filesystem::path& file, std::string key = {})
      : node_(&node), file_(&file), line_(node.line), key_(std::move(key)) {}

  /// The same value as part of, say, the "unit" with this name.
  field owned_by(std::string_view noun, std::string_view name) const;

  /// The same for a value that an entry gives for each of its members. It keeps its key.
  field of_member(std::string_view noun, std::string_view name) const;
  std::string_view owner_name() const { return owner_name_; }

  /// An item of a list as its own owner, if it has a `name`.
  field as_owner(std::string_view noun) const;

  const yaml_node& node() const { return *node_; }
  const std::filesystem::path& file() const { return *file_; }
  place where() const { return {*file_, line_}; }
  bool is_nothing() const { return node_->is == yaml_node::shape::nothing; }
  bool is_list() const { return node_->is == yaml_node::shape::list; }
  bool is_mapping() const { return node_->is == yaml_node::shape::mapping; }

  /// Trimmed, and not empty.
  std::string_view text() const;
  /// Text that is fit to name a unit or a product.
  std::string_view name() const;
  bool flag() const;
  double number(bounds allowed = {}) const;
  std::uint64_t whole_number(std::uint64_t least, std::uint64_t most) const;
  /// The position of its text among `known`.
  std::size_t choice(const words& known) const;

  /// The length of a list.
  std::size_t size() const;
  field item(std::size_t index) const;
  std::vector<field> items() const;
  /// The same, but a single value stands for a list of one.
  std::vector<field> one_or_more() const { return is_list() ? items() : std::vector{*this}; }
  std::vector<double> numbers(bounds allowed = {}) const;

  /// Requires a mapping with none but these keys.
  void allow_keys(const words& known) const;
  std::optional<field> find(std::string_view key) const;
  /// The same for a value that need not be a mapping.
  std::optional<field> find_if_mapping(std::string_view key) const;
  /// The same as `find`, but a section in which all is commented out is as good as none.
  std::optional<field> find_filled(std::string_view key) const;
  field at(std::string_view key) const;
  /// Refuses `other` where `key` is given too.
  void keep_apart(std::string_view key, std::string_view other) const;

  /// "FILE:LINE: OWNER: cause"
  [[noreturn]] void fail(const std::string& cause) const;
  /// "FILE:LINE: OWNER: KEY predicate"
  [[noreturn]] void complain(const std::string& predicate) const;
  /// The same error, not thrown.
  input_error complaint(const std::string& predicate) const;
  /// "FILE:LINE: OWNER: KEY is VALUE, but must rule"
  [[noreturn]] void reject(const std::string& rule) const;

  /// Calls a reader that does not know the owner, and adds owner and key to its input_error.
  template <class Reader>
  auto through(Reader read) const {
    try {
      return read();
    } catch (const input_error& error) {
      throw passed_on(error);
    }
  }
  /// That error, not thrown.
  input_error passed_on(const input_error& error) const;

private:
  input_error error_of(const std::string& cause) const;
  field part(const yaml_node& node, std::size_t line, std::string key) const;
  void require_mapping() const;

  const yaml_node* node_;
  const std::filesystem::path* file_;
  std::size_t line_;
  std::string key_; ///< The way from the owner to here, such as "soc.min".
  std::string_view owner_noun_;
  std::string_view owner_name_;
};

/// A value from a flag, a call or a list's cell, which keeps the rules of a scenario's keys.
class given_text {
public:
  given_text(std::filesystem::path origin, std::string_view key, std::string_view text,
             std::size_t line = 0, std::string owner = {}, std::string_view noun = "unit")
      : origin_(std::move(origin)), owner_(std::move(owner)),
        node_{.is = yaml_node::shape::scalar, .line = line, .text = std::string(text)},
        field_(
            field(node_, origin_, std::string(key)).owned_by(owner_.empty() ? "" : noun, owner_)) {}
  given_text(const given_text&) = delete;
  given_text& operator=(const given_text&) = delete;

  const field& operator*() const { return field_; }
  const field* operator->() const { return &field_; }

private:
  std::filesystem::path origin_;
  std::string owner_;
  yaml_node node_;
  field field_;
};

inline constexpr std::string_view command_line = "command line";

/// Reads both ends of a `{min, max}` with `read_end`.
bounds read_range(const field& given, auto read_end) {
  given.allow_keys({"min", "max"});
  const bounds range{read_end(given.at("min")), read_end(given.at("max"))};
  if (range.least > range.most)
    given.complain("has a min that is beyond its max");
  return range;
}

} // namespace cohort::core
