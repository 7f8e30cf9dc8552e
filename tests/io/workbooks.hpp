#pragma once

// Workbooks written by hand, as zip files without compression.

#include <fmt/core.h>

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

namespace cohort::core {

inline std::string zipped(const std::vector<std::pair<std::string, std::string>>& entries) {
  const auto little = [](std::size_t number, int bytes) {
    std::string text;
    for (; bytes > 0; --bytes, number >>= 8U)
      text += static_cast<char>(number & 0xFFU);
    return text;
  };
  std::string files;
  std::string directory;
  for (const auto& [name, content] : entries) {
    std::uint32_t crc = ~0U;
    for (const unsigned char byte : content) {
      crc ^= byte;
      for (int bit = 0; bit < 8; ++bit)
        crc = crc >> 1U ^ ((crc & 1U) != 0 ? 0xEDB88320U : 0U);
    }
    const auto facts = little(20, 2) + little(0, 6) + little(0x21, 2) + little(~crc, 4) +
                       little(content.size(), 4) + little(content.size(), 4) +
                       little(name.size(), 2) + little(0, 2);
    directory += fmt::format("PK\1\2{}{}{}{}{}", little(20, 2), facts, little(0, 10),
                             little(files.size(), 4), name);
    files += fmt::format("PK\3\4{}{}{}", facts, name, content);
  }
  return files + directory + "PK\5\6" + little(0, 4) + little(entries.size(), 2) +
         little(entries.size(), 2) + little(directory.size(), 4) + little(files.size(), 4) +
         little(0, 2);
}

struct test_sheet {
  std::string attributes; ///< Such as its name.
  std::string rows;
  std::string below{}; ///< Such as its merged cells.
};

/// Its shared strings are "name" and "P [MW]". Styles 1 to 4 are a date with a time, a date, a
/// clock time and a percentage, 5 is a number with a remark, 6 one in MW, 7 one in pounds and 8
/// one that is shown as a thousandth, in MW. 9 counts hours beyond 24.
inline std::string xlsx(const std::vector<test_sheet>& sheets, const std::string& properties = "",
                        const std::string& calculation = "") {
  const auto relation = [](const std::string& id, const char* type, const std::string& target) {
    return fmt::format(R"(<Relationship Id="{}" Type="http://example.org/{}" Target="{}"/>)", id,
                       type, target);
  };
  std::vector<std::pair<std::string, std::string>> parts;
  std::string listed;
  auto related =
      relation("a", "styles", "styles.xml") + relation("b", "sharedStrings", "/xl/texts.xml");
  for (const auto& sheet : sheets) {
    const auto id = fmt::format("s{}", parts.size());
    listed += fmt::format(R"(<sheet {} r:id="{}"/>)", sheet.attributes, id);
    related += relation(id, "worksheet", "sheets/" + id);
    parts.emplace_back("xl/sheets/" + id, "<worksheet><sheetData>" + sheet.rows + "</sheetData>" +
                                              sheet.below + "</worksheet>");
  }
  parts.insert(parts.end(),
               {{"_rels/.rels", "<Relationships>" + relation("m", "officeDocument", "xl/book.xml") +
                                    "</Relationships>"},
                {"xl/_rels/book.xml.rels", "<Relationships>" + related + "</Relationships>"},
                {"xl/book.xml",
                 fmt::format("<workbook><workbookPr {}/><sheets>{}</sheets><calcPr {}/></workbook>",
                             properties, listed, calculation)},
                {"xl/texts.xml", "<sst><si><t>name</t></si><si><r><t>P "
                                 "</t></r><r><t>[MW]</t></r><rPh><t>x</t></rPh></si></sst>"},
                {"xl/styles.xml",
                 R"(<styleSheet><numFmts><numFmt numFmtId="164" formatCode="dd\.mm\.yyyy hh:mm"/>
        <numFmt numFmtId="165" formatCode="[Red]0.0 &quot;kWh daily&quot;"/>
        <numFmt numFmtId="166" formatCode="0.0\ \M\W"/><numFmt numFmtId="167" formatCode="[$£-809]#,##0.00"/>
        <numFmt numFmtId="168" formatCode="#,##0.0,&quot; MW&quot;"/></numFmts><cellXfs><xf numFmtId="0"/>
        <xf numFmtId="164"/><xf numFmtId="14"/><xf numFmtId="20"/><xf numFmtId="9"/><xf numFmtId="165"/>
        <xf numFmtId="166"/><xf numFmtId="167"/><xf numFmtId="168"/><xf numFmtId="46"/></cellXfs></styleSheet>)"}});
  return zipped(parts);
}

} // namespace cohort::core
