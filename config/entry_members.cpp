#include "config/entry_members.hpp"

#include "config/scenario_limits.hpp"
#include "io/text.hpp"

#include <fmt/core.h>

namespace cohort::core {
namespace {

constexpr std::string_view number_placeholder = "{number}";

bool has_name_pattern(const field& entry) {
  const auto name = entry.find("name");
  return name && has_part(name->node().text, name_placeholder);
}

[[noreturn]] void refuse_second_use(std::string_view noun, std::string_view name,
                                    const entry_member& first, const entry_member& second) {
  const auto before = first.first.place_of(first.second);
  const auto at = second.first.place_of(second.second);
  const bool are_two_lists = &first.first != &second.first && first.first.list() != nullptr &&
                             second.first.list() != nullptr;
  auto cause =
      are_two_lists && before.file == at.file && before.line == at.line
          ? std::string("two entries take this name from the same row")
          : fmt::format("the name is already used at {}:{}", before.file.string(), before.line);
  if (are_two_lists) {
    const auto type = second.first.entry().find("type");
    cause += fmt::format("; give each entry names of its own, as with name: \"{{name}} {}\"",
                         type ? type->text() : "meter");
  }
  throw input_error(at, "{} '{}': {}", noun, name, cause);
}

} // namespace

field as_entry(const field& item, std::string_view noun) {
  if (const auto list = item.find("list"); list && (!item.find("name") || has_name_pattern(item)))
    return item.owned_by(noun == "unit" ? "units of" : "connections of",
                         (list->is_mapping() ? list->at("file") : *list).text());
  return item.as_owner(noun);
}

entry_members::entry_members(field entry, const member_kind& kind, scenario_data& data,
                             bool has_connections)
    : entry_(std::move(entry)), noun_(kind.noun()) {
  entry_.keep_apart("list", "count");
  const auto columns = entry_.find("columns");
  if (const auto list = entry_.find("list")) {
    if (const auto name = entry_.find("name")) {
      if (!has_name_pattern(entry_))
        name->complain("does not go with list; give one or the other, or build each name from "
                       "its row's, as in \"{name} battery\"");
      name_ = name->name();
    }
    if (columns)
      columns->allow_keys(keys_of_columns(kind));
    const auto header = name_header(columns);
    if (has_part(header, name_placeholder))
      columns->at("name").reject("be a header; to build each name from its row's, move it out of "
                                 "'columns' into the entry");
    list_ = entry_.through([&] {
      return std::make_unique<const fleet_list>(data.list(*list, header), kind, entry_,
                                                has_connections);
    });
    for (auto& read : list_->readings())
      data.add_reading(std::move(read), *list);
    size_ = list_->size();
    if (kind.is_unit() && data.lists_connections(*list))
      keep_rows(indices_where(size_, [&](auto row) { return !list_->leaves_out(row); }));
    return;
  }
  if (columns)
    columns->complain("names the headers of a list, but this entry has none");
  name_ = entry_.at("name").name();
  if (const auto count = entry_.find("count")) {
    size_ = count->whole_number(1, kind.is_unit() ? most_units : most_connections);
    has_count_ = true;
  }
}

void entry_members::keep_rows(std::vector<std::size_t> rows) {
  rows_ = std::move(rows);
  size_ = rows_.size();
}

std::string entry_members::name_of(std::size_t member) const {
  if (!builds_names())
    return plain_name_of(member);
  const auto at = place_of(member);
  const given_text built(at.file, fmt::format("the {}'s name", noun_),
                         replaced(name_, name_placeholder, plain_name_of(member)), at.line);
  return std::string(built->name());
}

std::string entry_members::plain_name_of(std::size_t member) const {
  if (list_)
    return list_->name(row_of(member));
  return has_count_ ? fmt::format("{}-{}", name_, member + 1) : std::string(name_);
}

place entry_members::place_of(std::size_t member) const {
  return list_ ? list_->place_of(row_of(member)) : entry_.where();
}

std::vector<std::optional<std::size_t>>
entry_members::behind(std::span<const std::string_view> names, connection_names& grid) const {
  const auto given = entry_.find("behind");
  const auto stated = given ? given->name() : "";
  const bool differs =
      has_any_part(stated, {name_placeholder, number_placeholder}) && !grid.find(stated);
  std::vector all(size_, given && !differs ? std::optional(grid.index_of(*given)) : std::nullopt);
  const auto column = list_ ? list_->behind_column() : std::nullopt;
  if (list_ && !given && !column)
    list_->refuse_skipped_connections(entry_, grid);
  for (std::size_t member = 0; member < size_; ++member) {
    const auto row = row_of(member);
    if (has_cell(member, column)) {
      const auto known = grid.find(list_->rows().text(row, *column));
      all[member] = known ? *known : grid.index_of(*list_->cell(row, *column, "behind"));
    } else if (differs) {
      const auto own = replaced(replaced(stated, number_placeholder, std::to_string(row + 1)),
                                name_placeholder, plain_name_of(member));
      const auto known = grid.find(own);
      all[member] =
          known ? *known
                : grid.index_of(*given_text(given->file(), "behind", own, given->where().line,
                                            std::string(names[member]), noun_));
    }
  }
  return all;
}

void entry_members::refuse_behind(std::size_t member, const std::string& predicate) const {
  if (const auto column = list_ ? list_->behind_column() : std::nullopt; has_cell(member, column))
    list_->cell(row_of(member), *column, "behind")->complain(predicate);
  const auto name = name_of(member);
  entry_.at("behind").of_member(noun_, name).complain(predicate);
}

std::vector<std::vector<double>> entry_members::own_series(const field& given, const unit_key& key,
                                                           scenario_data& data) const {
  const auto column = column_of(key);
  const auto lacking = indices_where(size_, [&](auto member) { return !has_cell(member, column); });
  const auto plain = vector_of(lacking, [&](auto i) { return plain_name_of(i); });
  const words names(plain.begin(), plain.end());
  std::vector<std::vector<double>> read;
  try {
    read = data.for_each_name(given, key, names);
  } catch (const input_error& error) {
    const auto advice = advice_on_lacking_column(error, given, key, names);
    if (advice.empty())
      throw;
    input_error advised(error.where, error.cause + advice);
    advised.fault = error.fault;
    advised.fault.cause += advice;
    throw input_error(std::move(advised));
  }
  std::vector<std::vector<double>> all(size_);
  for (std::size_t i = 0; i < lacking.size(); ++i)
    all[lacking[i]] = std::move(read[i]);
  return all;
}

/// Empty for an error of another kind.
std::string entry_members::advice_on_lacking_column(const input_error& error, const field& given,
                                                    const unit_key& key,
                                                    std::span<const std::string_view> names) const {
  const auto column = given.find("column");
  const auto is_lacking = [&](std::string_view name) {
    const auto header = replaced(column->text(), name_placeholder, name);
    return has_part(error.cause, "there is no column " + in_quotes(header));
  };
  if (!column || !has_part(column->text(), name_placeholder) ||
      std::ranges::none_of(names, is_lacking))
    return {};
  if (!list_ || key.kind == key_kind::numbers)
    return "; add that column, or correct its header";
  return fmt::format("; add that column, or give this {} a constant in a column {} of the list",
                     noun_, key.name);
}

/// Open addressing in one array: a node for each name would miss the cache in a large fleet.
void refuse_duplicate_names(std::string_view noun, std::span<const std::string_view> names,
                            const std::function<entry_member(std::size_t)>& origin_of) {
  constexpr auto vacant = ~std::uint32_t{0};
  std::vector<std::uint32_t> slots(4 * names.size(), vacant);
  for (std::uint32_t i = 0; i < names.size(); ++i) {
    auto slot = std::hash<std::string_view>{}(names[i]) % slots.size();
    for (; slots[slot] != vacant; slot = (slot + 1) % slots.size())
      if (names[slots[slot]] == names[i])
        refuse_second_use(noun, names[i], origin_of(slots[slot]), origin_of(i));
    slots[slot] = i;
  }
}

} // namespace cohort::core
