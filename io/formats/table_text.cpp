#include "io/formats/table_text.hpp"

#include <utility>

#include "io/input_error.hpp"
#include "io/text.hpp"

namespace cohort::core {

bool is_zip(std::string_view bytes) {
  return bytes.starts_with("PK\3\4");
}

table_text as_table_text(std::string bytes, const std::filesystem::path& file, sheet_choice sheet) {
  if (is_zip(bytes))
    return from_workbook(bytes, file, sheet);
  auto text = decode_text(std::move(bytes), file);
  if (!sheet.name.empty())
    throw input_error({file}, "'sheet' is for a workbook, but this is a text file");
  for (const auto convert :
       {from_entsoe_xml, from_energy_charts, from_pvgis, from_open_meteo, from_dwd_ten_minutes})
    if (auto converted = convert(text, file))
      return *std::move(converted);
  return {std::move(text)};
}

} // namespace cohort::core
