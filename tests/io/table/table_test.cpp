#include "io/table/table.hpp"

#include "io/limits.hpp"
#include "io/text.hpp"
#include "tests/io/refusal.hpp"

#include <fstream>
#include <unistd.h>

using namespace cohort::core;

namespace {

table parse(std::string text, std::string_view known_header = {}) {
  return table::parse(std::move(text), "fleet.csv", known_header);
}

std::string utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const auto letter : text) {
    bytes += static_cast<char>(big_endian ? letter >> 8U : letter);
    bytes += static_cast<char>(big_endian ? letter : letter >> 8U);
  }
  return bytes;
}

} // namespace

TEST_CASE("a table reads the same however a spreadsheet saved it") {
  const std::vector<std::string> spellings{
      "name,max_kw\nMüller,1234.5\nb,-2\n",
      "\xEF\xBB\xBFname,max_kw\r\nMüller,1234.5\r\nb,-2",
      "name,max_kw\rM\xFCller,1234.5\rb,-2\r",
      utf16(u"\uFEFFname\tmax_kw\r\nMüller\t1234.5\r\nb\t-2\r\n", false),
      utf16(u"name\tmax_kw\nMüller\t1234.5\nb\t-2\n", true),
      "name;max_kw\nMüller;1.234,5\nb;-2\n",
      "name;max_kw\nMüller;1\u00A0234,5\nb;−2\n",
      "sep=|\nname|max_kw\nMüller|1'234.5\nb|-2\n",
      "\"name\",\"max_kw\"\n\"Müller\", \"1,234.5\"\n\"b\",\"-2\"\n",
      " NAME , Max kW ,\n\n Müller , 1.2345e3 ,\n,,\nb,-2.0,\n,,\n",
      "Our fleet, 2027;;\n;;\nname;max_kw\n;[kW]\nMüller;1234,5\nb;-2\nTotal;1232,5\n",
      "# Exported: 2027-01-15\nStation,2812\nname,max_kw\nMüller,+1234.5\nb,-2\n",
      "Details,Values\nname,max_kw\nMüller,1234.5\nname,max_kw\nb,-2\n",
      "```csv\nmax_kw,name\n1234.5,Müller\n-2,b\n```\n"};
  for (const auto& text : spellings)
    for (const auto* known_header : {"name", ""}) {
      CAPTURE(text, known_header);
      const auto fleet = parse(text, known_header);
      REQUIRE(fleet.rows() == 2);
      CHECK(fleet.text(0, fleet.column("name")) == "Müller");
      CHECK(fleet.number(0, fleet.column("max_kw")) == 1234.5);
      CHECK(fleet.number(1, fleet.column("max_kw")) == -2);
    }
}

TEST_CASE("names keep their commas, quotes and line breaks, and rows their lines") {
  const auto fleet =
      parse("name,soc\n\"a, \"\"b\"\"\",1\n\n\"c\nd\",1\n=e 5\" x,1\n#1,1\n", "name");
  CHECK(fleet.text(0, 0) == "a, \"b\"");
  CHECK(fleet.text(1, 0) == "c\nd");
  CHECK(fleet.text(2, 0) == "=e 5\" x");
  CHECK(fleet.text(3, 0) == "#1");
  CHECK(fleet.place_of(1).line == 4);
  CHECK(fleet.place_of(2).line == 6);
}

TEST_CASE("the delimiter is told from a comma or semicolon within cells") {
  CHECK(parse("power\n1,5\n2,25\n").number(1, 0) == 2.25);
  CHECK(parse("1,5\n2\n").number(0, 0) == 1.5);
  CHECK(parse("a,b\n1,5\n2,25\n").number(1, 1) == 25);
  CHECK(parse("name,products\nx,a;b\ny,a;c\n", "name").text(1, 1) == "a;c");
  CHECK(parse("# a b\n1.0e+00 2.5e+00\n3.0e+00  4.0e+00\n").number(1, 1) == 4);
}

TEST_CASE("1.234 is read by the file's other numbers, and refused where they do not tell") {
  CHECK(parse("a;b\n1.234;0,5\n").number(0, 0) == 1234);
  CHECK(parse("a;b\n1.234;0.5\n").number(0, 0) == 1.234);
  CHECK(parse("a;b\n1,234;0,5\n").number(0, 0) == 1.234);
  CHECK(parse("a,b\n1.234,5\n").number(0, 0) == 1.234);
  CHECK(parse("a;b\n45 %;1\n").number(0, 0) == 0.45);
  check_refusal([] { parse("a;b\n1.234;5\n").number(0, 0); }, {"fleet.csv:2", "thousands"});
  check_refusal([] { parse("a,b\n\"1,234\",5\n").number(0, 0); }, {"thousands"});
}

TEST_CASE("no cell is read as zero or as infinity") {
  const auto refuses = [](const std::string& cell, const std::string& cause) {
    check_refusal([&] { parse("name;soc\na;1\nb;" + cell, "name").number(1, 1); },
                  {"fleet.csv:3", "'soc'", cause});
  };
  for (const auto* cell : {"", "-", "n/a", "NaN", "#DIV/0!", "NULL"})
    refuses(cell, "missing");
  for (const auto* cell : {"inf", "-Infinity", "1e999", "2e15"})
    refuses(cell, "limit");
  for (const auto* cell : {"about 5", "5 kW", "1.2.3", "12 34", "0x10", "--5", "(5)"})
    refuses(cell, "not a number");
}

TEST_CASE("a column is found by its whole header before a part of one") {
  const auto prices = parse("Non-Renewable;Renewable;PV [MW];PV 2 [MW];ÖSTERREICH\n1;2;3;4;5\n");
  CHECK(prices.column("renewable") == 1);
  CHECK(prices.column("pv") == 2);
  CHECK(prices.column("österreich") == 4);
  CHECK(prices.column("öster") == 4);
  check_refusal([&] { prices.column("reich"); }, {"no column 'reich'", "'column' takes whole"});
  CHECK_FALSE(prices.find_column("pv"));
  check_refusal([&] { prices.column("MW"); }, {"fleet.csv:1", "'PV [MW]' and 'PV 2 [MW]'"});
  check_refusal([&] { prices.column("wind"); }, {"no column 'wind'", "'Renewable'"});
  check_refusal([] { parse("a,A\n1,2\n").column("a"); }, {"several"});
}

TEST_CASE("what is no table is refused with the cause") {
  const auto refuses = [](const std::string& text, std::initializer_list<std::string> parts) {
    check_refusal([&] { parse(text, "name"); }, parts);
  };
  refuses(" \n", {"empty"});
  refuses("name,soc\n", {"no rows"});
  refuses("unit,soc\na,1\n", {"no column 'name'"});
  refuses("name,soc\na,1\nb,0,5\n", {"fleet.csv:3", "3 cells"});
  refuses("name,soc\n\"a,1\nb,1\n", {"fleet.csv:2", "never closes"});
  refuses("PK\3\4", {"workbook"});
  refuses(std::string("name,soc\nMüller,1\0", 19), {"NUL"});
  refuses("name" + std::string(most_table_columns, ','), {"limit", "columns"});
}

TEST_CASE("a file that is absent, a folder or too large is refused unread") {
  const auto folder = std::filesystem::temp_directory_path();
  const auto file = folder / ("cohort-table-" + std::to_string(getpid()));
  check_refusal([&] { read_bytes(file); }, {file.string(), "no such file"});
  check_refusal([&] { read_bytes(folder); }, {"folder"});
  std::ofstream(file) << "a\n7\n";
  CHECK(table::read(file).number(0, 0) == 7);
  std::filesystem::resize_file(file, most_file_bytes + 1);
  check_refusal([&] { read_bytes(file); }, {"512 MiB"});
  std::filesystem::remove(file);
}
