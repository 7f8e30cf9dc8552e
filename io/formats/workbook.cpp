// Office Open XML workbooks (ECMA-376): a zip file of XML parts.

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>
#include <set>
#include <vector>

#include "io/formats/cell_style.hpp"
#include "io/formats/table_writer.hpp"
#include "io/formats/zip_archive.hpp"
#include "io/input_error.hpp"
#include "io/limits.hpp"
#include "io/number.hpp"
#include "io/text.hpp"

namespace cohort::core {
namespace {

void pass_element(const xml_element& /*at*/) {}

std::optional<std::size_t> count_in(std::string_view text) {
  std::size_t count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  return error == std::errc{} && end == text.data() + text.size() ? std::optional{count}
                                                                  : std::nullopt;
}

/// A piece of a string, unless it only tells how that is pronounced.
bool is_shown_text(const xml_element& at) {
  return at.name() == "t" && !at.is_in("rPh");
}

struct workbook_sheet {
  std::string name;
  std::string part;
  bool is_hidden = false;
};

class workbook {
public:
  workbook(std::string_view bytes, const std::filesystem::path& in)
      : file(in), archive_(bytes, in) {
    const auto main = related("", "officeDocument");
    const auto document = main.empty() ? std::nullopt : archive_.unpack(main.begin()->second);
    if (!document || main.begin()->second.ends_with(".bin"))
      throw input_error(
          {file}, "this zip archive is no .xlsx workbook; unpack it, or save it as .xlsx or CSV");
    const auto& path = main.begin()->second;
    auto parts = related(path, "worksheet");
    scan_xml(
        *document, file, path,
        [&](const xml_element& at) {
          if (at.name() == "workbookPr" && at.is_in("workbook"))
            counts_from_1904 = is_one_of(at.attribute("date1904"), {"1", "true"});
          else if (const std::string id(at.attribute("id"));
                   at.name() == "sheet" && parts.contains(id))
            sheets.push_back({std::string(at.attribute("name")), parts[id],
                              has_part(folded(at.attribute("state")), "hidden")});
        },
        pass_element);

    for (const auto& [id, part] : related(path, "styles"))
      styles = read_cell_styles(unpack(part), file);
    for (const auto& [id, part] : related(path, "sharedStrings"))
      read_strings(part);
  }

  std::string unpack(const std::string& part) {
    auto bytes = archive_.unpack(part);
    if (!bytes)
      throw input_error(
          {file}, fmt::format("the workbook is damaged: it lacks its part {}", in_quotes(part)));
    return *std::move(bytes);
  }

  const std::filesystem::path& file;
  std::vector<workbook_sheet> sheets;
  std::vector<std::string> strings;
  std::vector<cell_style> styles;
  bool counts_from_1904 = false;

private:
  /// The parts of one type that a part refers to, by their ids.
  std::map<std::string, std::string> related(const std::filesystem::path& part,
                                             std::string_view type) {
    const auto name = (part.parent_path() / "_rels" / part.filename()).string() + ".rels";
    std::map<std::string, std::string> parts;
    if (const auto relations = archive_.unpack(name))
      scan_xml(
          *relations, file, name,
          [&](const xml_element& at) {
            if (const auto kind = at.attribute("Type"); kind.substr(kind.rfind('/') + 1) == type)
              parts[std::string(at.attribute("Id"))] =
                  (part.parent_path() / at.attribute("Target")).lexically_normal().relative_path();
          },
          pass_element);
    return parts;
  }

  void read_strings(const std::string& part) {
    scan_xml(
        unpack(part), file, part,
        [&](const xml_element& at) {
          if (at.name() == "si")
            strings.emplace_back();
          if (strings.size() > most_table_cells)
            throw input_error({file}, fmt::format("the table has more than the limit of {} cells",
                                                  most_table_cells));
        },
        [&](const xml_element& at) {
          if (is_shown_text(at) && !strings.empty())
            strings.back() += at.text;
        });
  }

  zip_archive archive_;
};

/// Writes a sheet's cells as they are shown, but with all their digits and with times in ISO 8601.
class sheet_reader {
public:
  /// In `timed` columns a date at midnight has a clock time too.
  sheet_reader(const workbook& book, std::set<std::size_t> timed)
      : timed_columns(std::move(timed)), book_(book), out_(book.file) {}

  table_text read(std::string_view document, std::string_view part) {
    scan_xml(
        document, book_.file, part, [this](const xml_element& at) { open(at); },
        [this](const xml_element& at) { close(at); });
    return std::move(out_).finish(true);
  }

  std::set<std::size_t> timed_columns; ///< Those whose format hides that their dates have times.

private:
  [[noreturn]] void refuse(std::string_view cause) const {
    throw input_error({book_.file, row_}, fmt::format("column {}: {}", column_ + 1, cause));
  }

  void open(const xml_element& at) {
    if (at.name() == "row" && at.is_in("sheetData")) {
      out_.row(row_ = std::max(row_ + 1, count_in(at.attribute("r")).value_or(0)));
      next_column_ = 0;
    } else if (at.name() == "c" && at.is_in("row")) {
      std::size_t named = 0;
      for (const char letter : at.attribute("r").substr(0, 3))
        named = letter >= 'A' && letter <= 'Z'
                    ? 26 * named + static_cast<std::size_t>(letter - 'A' + 1)
                    : named;
      next_column_ = std::max(next_column_ + 1, named);
      column_ = next_column_ - 1;
      const auto style = count_in(at.attribute("s")).value_or(0);
      style_ = style < book_.styles.size() ? book_.styles[style] : cell_style{};
      type_ = at.attribute("t");
      value_.clear();
      has_formula_ = false;
    }
  }

  void close(const xml_element& at) {
    if ((at.name() == "v" && at.is_in("c")) || is_shown_text(at))
      value_ += at.text;
    else if (at.name() == "f" && at.is_in("c"))
      has_formula_ = true;
    else if (at.name() == "c" && at.is_in("row"))
      write_cell();
  }

  void write_cell() {
    if (value_.empty() && has_formula_ && type_ != "str")
      refuse(
          "the formula has no value yet; open the workbook in a spreadsheet program and save it");
    if (value_.empty())
      return;
    out_.skip_to(column_);
    if (type_ == "s") {
      const auto index = count_in(value_).value_or(book_.strings.size());
      if (index >= book_.strings.size())
        refuse("the workbook is damaged: the cell's text is missing");
      out_.text(book_.strings[index]);
    } else if (type_ == "b") {
      out_.text(value_ == "0" ? "false" : "true");
    } else if (const auto number = parse_number(trimmed(value_), decimal_mark::point);
               number && (type_.empty() || type_ == "n")) {
      write_number(*number);
    } else {
      out_.text(value_);
    }
  }

  void write_number(double number) {
    if (style_.has_date || style_.has_time) {
      if (!style_.has_time && number != std::floor(number))
        timed_columns.insert(column_);
      style_.has_time = style_.has_time || timed_columns.contains(column_);
      if (const auto time = time_text(number, style_, book_.counts_from_1904); !time.empty())
        return out_.text(time + style_.suffix);
    }
    if (!style_.is_percent)
      return out_.number(number, style_.suffix);
    out_.number(parse_number(fmt::format("{:.15g}", 100 * number), decimal_mark::point)
                    .value_or(100 * number),
                "%");
  }

  const workbook& book_;
  table_writer out_;
  std::size_t row_ = 0;
  std::size_t column_ = 0;
  std::size_t next_column_ = 0;
  cell_style style_;
  std::string type_;
  std::string value_;
  bool has_formula_ = false;
};

table_text read_sheet(workbook& book, const workbook_sheet& sheet) {
  const auto document = book.unpack(sheet.part);
  sheet_reader first(book, {});
  auto read = first.read(document, sheet.part);
  return first.timed_columns.empty()
             ? read
             : sheet_reader(book, first.timed_columns).read(document, sheet.part);
}

} // namespace

table_text from_workbook(std::string_view bytes, const std::filesystem::path& file,
                         sheet_choice sheet) {
  workbook book(bytes, file);
  const auto names = [](const std::vector<workbook_sheet>& sheets) {
    return listing(sheets.size(), [&](std::size_t i) { return sheets[i].name; });
  };
  if (!sheet.name.empty()) {
    const auto named = std::ranges::find(book.sheets, folded(sheet.name),
                                         [](const auto& own) { return folded(own.name); });
    if (named == book.sheets.end())
      throw input_error({file}, fmt::format("there is no sheet {}, only {}", in_quotes(sheet.name),
                                            names(book.sheets)));
    return read_sheet(book, *named);
  }

  std::vector<workbook_sheet> filled;
  std::size_t with_header = 0;
  table_text chosen;
  for (const auto& own : book.sheets) {
    auto read = own.is_hidden ? table_text{} : read_sheet(book, own);
    if (trimmed(read.text).empty())
      continue;
    filled.push_back(own);
    constexpr std::size_t heading_bytes = 10'000;
    const auto words = words_of(std::string_view(read.text).substr(0, heading_bytes));
    const bool has_header =
        !sheet.known_header.empty() && std::ranges::count(words, sheet.known_header) > 0;
    with_header += has_header ? 1 : 0;
    if (has_header || filled.size() == 1)
      chosen = std::move(read);
  }
  if (filled.size() > 1 && with_header != 1)
    throw input_error({file}, fmt::format("the workbook has the sheets {}; name one with 'sheet', "
                                          "as in {{file: ..., sheet: ...}}",
                                          names(filled)));
  return chosen;
}

} // namespace cohort::core
