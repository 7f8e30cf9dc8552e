#include "io/formats/formats.hpp"

#include "io/text.hpp"

namespace cohort::core {
namespace {

cell_grid from_text(std::string_view text, const std::filesystem::path& file,
                    const table_keys& keys) {
  if (!keys.sheet.empty())
    throw input_error({file}, "'sheet' is for a workbook, but this is a text file");
  auto all = from_entsoe_xml(text, file);
  all = all ? std::move(all) : from_isaac(text, file);
  all = all ? std::move(all) : from_json(text, file, keys.table);
  if (all)
    return *std::move(all);
  all = from_delimited_text(text, file);
  // DHWcalc writes nothing but whole litres an hour, right-aligned, one a line.
  all->facts.is_drawn_water = text.starts_with(' ') && text.find_first_of("\r\n") >= 5 &&
                              text.find_first_not_of(" 0123456789\r\n") == std::string_view::npos;
  return *std::move(all);
}

} // namespace

std::string bytes_of(const std::filesystem::path& file, const table_keys& keys) {
  return keys.held ? keys.held->bytes : read_bytes(file);
}

cell_grid parse_cells(std::string bytes, const std::filesystem::path& file, const table_keys& keys,
                      std::string_view known_header) {
  auto all = keys.held && keys.held->cells ? *keys.held->cells
             : is_zip(bytes)
                 ? from_workbook(bytes, file, keys.sheet, known_header)
                 : from_text(decode_text(std::move(bytes), file, keys.encoding), file, keys);
  all.facts.file = file;
  apply_publishers_rules(all);
  return all;
}

} // namespace cohort::core
