// Office Open XML workbooks (ECMA-376): a zip file of XML parts.

#include "io/formats/cell_style.hpp"
#include "io/formats/formats.hpp"
#include "io/infer/heading.hpp"
#include "io/input_error.hpp"
#include "io/limits.hpp"
#include "io/text.hpp"

#include <fmt/format.h>
#include <zip.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <memory>

namespace cohort::core {
namespace {

/// A zip file in memory. Its bytes must outlive it. Whatever is wrong throws input_error.
class zip_archive {
public:
  zip_archive(std::string_view bytes, const std::filesystem::path& file)
      : file_(file), archive_(nullptr, zip_discard),
        most_unpacked_(std::clamp(100 * bytes.size(), std::size_t{32} << 20U, most_file_bytes)) {
    auto* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
    if (source == nullptr)
      throw std::bad_alloc();
    archive_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
    if (archive_)
      return;
    zip_source_free(source);
    throw input_error({file}, "this workbook or zip archive is damaged or cut off");
  }

  /// Nothing where it has no such entry. All that is unpacked counts against a file's limit
  /// together.
  std::optional<std::string> unpack(const std::string& name) {
    const auto index = zip_name_locate(archive_.get(), name.c_str(), ZIP_FL_NOCASE);
    if (index < 0)
      return std::nullopt;
    const auto refusal = [&](const char* cause) {
      return input_error({file_}, "cannot unpack {}: {}", name, cause);
    };
    const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> entry(
        zip_fopen_index(archive_.get(), index, 0), zip_fclose);
    if (!entry)
      throw refusal(zip_strerror(archive_.get()));

    // The size that an entry states need not be true.
    std::string bytes;
    std::array<char, 1U << 16U> chunk;
    while (const auto count = zip_fread(entry.get(), chunk.data(), chunk.size())) {
      if (count < 0)
        throw refusal(zip_file_strerror(entry.get()));
      unpacked_ += count;
      if (unpacked_ > most_unpacked_)
        throw input_error({file_},
                          "unpacked, the file is larger than the limit of {} MiB for one of its "
                          "size; save the table as CSV",
                          most_unpacked_ >> 20U);
      bytes.append(chunk.data(), count);
    }
    return bytes;
  }

private:
  std::filesystem::path file_;
  std::unique_ptr<zip, void (*)(zip*)> archive_;
  std::size_t most_unpacked_; ///< A sheet of real cells packs to far more than a hundredth.
  std::size_t unpacked_ = 0;
};

constexpr auto count_in = plain_number<std::size_t>;

/// The 2 of "B7", or 0.
std::size_t column_in(std::string_view reference) {
  std::size_t column = 0;
  for (const char letter : reference.substr(0, 3))
    if (is_capital_letter(letter))
      column = 26 * column + static_cast<std::size_t>(letter - 'A' + 1);
  return column;
}

std::size_t row_in(std::string_view reference) {
  return count_in(reference.substr(reference.find_last_not_of("0123456789") + 1)).value_or(0);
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
    scan_xml(*document, file, path, [&](const xml_element& at) {
      if (at.name() == "workbookPr" && at.is_in("workbook"))
        counts_from_1904 = is_one_of(at.attribute("date1904"), {"1", "true"});
      else if (at.name() == "calcPr")
        awaits_calculation = is_one_of(at.attribute("fullCalcOnLoad"), {"1", "true"});
      else if (const std::string id(at.attribute("id")); at.name() == "sheet" && parts.contains(id))
        sheets.push_back({std::string(at.attribute("name")), parts[id],
                          has_part(folded(at.attribute("state")), "hidden")});
    });

    for (const auto& [id, part] : related(path, "styles"))
      styles = read_cell_styles(unpack(part), file);
    for (const auto& [id, part] : related(path, "sharedStrings"))
      read_strings(part);
  }

  std::string unpack(const std::string& part) {
    if (auto bytes = archive_.unpack(part))
      return *std::move(bytes);
    throw input_error({file}, "the workbook is damaged: it lacks its part {}", in_quotes(part));
  }

  const std::filesystem::path& file;
  std::vector<workbook_sheet> sheets;
  std::vector<std::string> strings;
  std::vector<cell_style> styles;
  bool counts_from_1904 = false;
  bool awaits_calculation = false; ///< Libraries say so, and write 0 for each formula's value.

private:
  /// The parts of one type that a part refers to, by their ids.
  std::map<std::string, std::string> related(const std::filesystem::path& part,
                                             std::string_view type) {
    const auto name = (part.parent_path() / "_rels" / part.filename()).string() + ".rels";
    std::map<std::string, std::string> parts;
    if (const auto relations = archive_.unpack(name))
      scan_xml(*relations, file, name, [&](const xml_element& at) {
        if (const auto kind = at.attribute("Type"); kind.substr(kind.rfind('/') + 1) == type)
          parts[std::string(at.attribute("Id"))] =
              (part.parent_path() / at.attribute("Target")).lexically_normal().relative_path();
      });
    return parts;
  }

  void read_strings(const std::string& part) {
    scan_xml(
        unpack(part), file, part,
        [&](const xml_element& at) {
          if (at.name() == "si")
            strings.emplace_back();
          if (strings.size() > most_table_cells)
            throw input_error({file}, "the table has more than the limit of {} cells",
                              most_table_cells);
        },
        [&](const xml_element& at) {
          if (is_shown_text(at) && !strings.empty())
            strings.back() += at.text;
        });
  }

  zip_archive archive_;
};

/// Reads a sheet's cells as they are shown, but with all their digits and with times in ISO 8601.
class sheet_reader {
public:
  explicit sheet_reader(workbook& book) : book_(book), out_({book.file}) {}

  cell_grid read(const std::string& part) && {
    scan_xml(
        book_.unpack(part), book_.file, part, [this](const xml_element& at) { open(at); },
        [this](const xml_element& at) { close(at); });
    return std::move(out_);
  }

private:
  [[noreturn]] void refuse(std::string_view cause) const {
    throw input_error({book_.file, row_}, "column {}: {}", column_ + 1, cause);
  }

  void open(const xml_element& at) {
    if (at.name() == "row" && at.is_in("sheetData")) {
      row_ = std::max(row_ + 1, count_in(at.attribute("r")).value_or(0));
      out_.refuse_beyond(most_table_rows, row_, "rows");
      out_.begin_row(row_);
      next_column_ = 0;
    } else if (at.name() == "c" && at.is_in("row")) {
      next_column_ = std::max(next_column_ + 1, column_in(at.attribute("r")));
      column_ = next_column_ - 1;
      const auto style = count_in(at.attribute("s")).value_or(0);
      style_ = style < book_.styles.size() ? book_.styles[style] : cell_style{};
      type_ = at.attribute("t");
      value_.clear();
      has_formula_ = false;
    } else if (at.name() == "mergeCell") {
      const auto range = at.attribute("ref");
      const auto first = range.substr(0, range.find(':'));
      if (const auto last = range.substr(range.find(':') + 1); column_in(last) > 0)
        out_.facts.merged.push_back(
            {row_in(first), column_in(first) - 1, row_in(last), column_in(last) - 1});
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
    out_.skip_to(column_);
    if (has_formula_ && type_ != "str" &&
        (value_.empty() || (value_ == "0" && book_.awaits_calculation))) {
      if (style_.has_date || style_.has_time)
        refuse(unsaved_formula);
      return out_.add({"=...", INFINITY});
    }
    if (value_.empty())
      return;
    if (type_ == "s") {
      const auto index = count_in(value_).value_or(book_.strings.size());
      if (index >= book_.strings.size())
        refuse("the workbook is damaged: the cell's text is missing");
      out_.add_text(book_.strings[index]);
    } else if (type_ == "b") {
      out_.add_text(value_ == "0" ? "false" : "true");
    } else if (const auto number = parse_number(trimmed(value_), decimal_mark::point);
               number && (type_.empty() || type_ == "n")) {
      write_number(*number);
    } else {
      out_.add_text(value_);
    }
  }

  void write_number(double number) {
    if (style_.has_date || style_.has_time) {
      if (const auto time = time_text(number, style_, book_.counts_from_1904); !time.empty())
        return out_.add_text(time + style_.suffix);
    }
    if (!style_.is_percent)
      return out_.add_number(number / style_.divisor, style_.suffix);
    out_.add({fmt::format("{:.15g}%", 100 * number), std::isfinite(number) ? number : NAN});
  }

  workbook& book_;
  cell_grid out_;
  std::size_t row_ = 0;
  std::size_t column_ = 0;
  std::size_t next_column_ = 0;
  cell_style style_;
  std::string type_;
  std::string value_;
  bool has_formula_ = false;
};

} // namespace

cell_grid from_workbook(std::string_view bytes, const std::filesystem::path& file,
                        std::string_view sheet, std::string_view known_header) {
  workbook book(bytes, file);
  if (!sheet.empty()) {
    const auto named = std::ranges::find(book.sheets, folded(sheet),
                                         [](const auto& own) { return folded(own.name); });
    if (named == book.sheets.end())
      throw input_error({file}, "there is no sheet {}, only {}", in_quotes(sheet),
                        listing(book.sheets, &workbook_sheet::name));
    return sheet_reader(book).read(named->part);
  }

  std::vector<workbook_sheet> filled;
  std::size_t with_header = 0;
  cell_grid chosen({file});
  for (const auto& own : book.sheets) {
    auto read = own.is_hidden ? cell_grid({file}) : sheet_reader(book).read(own.part);
    if (read.rows() == 0)
      continue;
    filled.push_back(own);
    const bool has_header = !known_header.empty() && find_heading(read, known_header);
    with_header += has_header ? 1 : 0;
    if (has_header || filled.size() == 1)
      chosen = std::move(read);
  }
  if (filled.size() > 1 && with_header != 1)
    throw input_error(
        {file},
        "the workbook has the sheets {}; name one with 'sheet', as in {{file: ..., sheet: ...}}",
        listing(filled, &workbook_sheet::name));
  return chosen;
}

} // namespace cohort::core
