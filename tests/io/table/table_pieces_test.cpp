#include "io/limits.hpp"
#include "io/table/table_pieces.hpp"
#include "tests/io/refusal.hpp"
#include "tests/scratch_folder.hpp"

#include <catch2/catch.hpp>
#include <fmt/core.h>

using namespace cohort::core;

namespace {

constexpr std::size_t listed_units = 120;

struct piece_row {
  std::string name;
  double kw = 0;
  std::size_t line = 0;
};

/// Reads the columns `unit` and `kw` in pieces of a row or a few, and so across many borders.
std::vector<piece_row> rows_in_pieces(const std::string& text, std::size_t piece_bytes) {
  const scratch_folder folder;
  std::vector<piece_row> all;
  std::size_t count = 0;
  const auto parse = [](const table& piece) {
    std::vector<piece_row> rows;
    for (std::size_t row = 0; row < piece.rows(); ++row)
      rows.push_back({std::string(piece.text(row, 0)), piece.number(row, piece.column("kw")),
                      piece.place_of(row).line});
    return rows;
  };
  table_pieces(folder.write("t.csv", text), "unit", {}, piece_bytes)
      .read(2, parse, [&](const std::vector<piece_row>& rows) {
        all.insert(all.end(), rows.begin(), rows.end());
        ++count;
      });
  CHECK(count > 5);
  return all;
}

/// The rows of the units from `first` up to `end`, in a pattern with {0} for a unit's number.
std::string unit_rows_like(std::string_view pattern, std::size_t first = 0,
                           std::size_t end = listed_units) {
  std::string text;
  for (auto u = first; u < end; ++u)
    text += fmt::format(fmt::runtime(pattern), u);
  return text;
}

/// Unit u must have u + 0.5 kW, and stand in line `first_line + u * lines_each`.
void check_pieces(const std::string& text, std::string_view name, std::size_t first_line = 2,
                  std::size_t lines_each = 1) {
  for (const std::size_t piece_bytes : {7, 16, 45}) {
    CAPTURE(text.substr(0, 60), piece_bytes);
    const auto rows = rows_in_pieces(text, piece_bytes);
    REQUIRE(rows.size() == listed_units);
    for (std::size_t u = 0; u < rows.size(); ++u) {
      CHECK(rows[u].name == fmt::format(fmt::runtime(name), u));
      CHECK(rows[u].kw == static_cast<double>(u) + 0.5);
      CHECK(rows[u].line == first_line + u * lines_each);
    }
  }
}

} // namespace

TEST_CASE("pieces have every row once, in order and with its line, however the text is saved") {
  check_pieces("unit,kw\n" + unit_rows_like("u{0},{0}.5\n"), "u{}");
  check_pieces("unit,kw\r" + unit_rows_like("u{0},{0}.5\r"), "u{}");
  check_pieces("unit,kw" + unit_rows_like("\nu{0},{0}.5"), "u{}");
  check_pieces("\uFEFFunit;kw\r\n" + unit_rows_like("ü{0};{0},5\r\n"), "ü{}");
  check_pieces("sep=|\nunit|kw\n" + unit_rows_like("u{0}|{0}.5\n"), "u{}", 3);
  check_pieces("Plan\n\nunit\tkw\n\t[kW]\n" + unit_rows_like("u{0}\t{0}.5\n\t\n"), "u{}", 5, 2);
  check_pieces("unit,kw\n" + unit_rows_like("u{0},{0}.5\nunit,kw\n"), "u{}", 2, 2);
}

TEST_CASE("a cell in quotes may go on across the border of two pieces") {
  check_pieces("\"unit\",\"kw\"\n" + unit_rows_like("\"a \"\"{0}\"\",\nb\",\"{0},5\"\n"),
               "a \"{}\",\nb", 2, 2);
}

TEST_CASE("pieces are decoded from UTF-16, and from Windows-1252 that shows late") {
  std::string wide = "\xFF\xFE";
  for (const char letter : "unit\tkw\r\n" + unit_rows_like("\xFC{0}\t{0}.5\r\n"))
    wide += {letter, '\0'};
  check_pieces(wide, "ü{}");

  const auto late = "unit,kw\n" + unit_rows_like("u{0},1\n") + "M\xFCller,2\n";
  CHECK(rows_in_pieces(late, 16).back().name == "Müller");
  check_refusal(
      [&] { rows_in_pieces(late + unit_rows_like("v{0},1\n") + "\xB3\xF3\x64\x9F,1\n", 16); },
      {"t.csv:243:", "encoding"});
}

TEST_CASE("a number in any piece tells what 1,125 means in the others") {
  const auto doubtful = unit_rows_like("u{0}\t1,125\n");
  CHECK(rows_in_pieces("unit\tkw\n" + doubtful + "last\t0,5\n", 16).front().kw == 1.125);
  CHECK(rows_in_pieces("unit\tkw\nfirst\t0.5\n" + doubtful, 16).back().kw == 1125);
  check_refusal([&] { rows_in_pieces("unit\tkw\n" + doubtful, 16); }, {"t.csv:2:", "thousands"});
  CHECK(rows_in_pieces("unit;product;kw\n" + unit_rows_like("u{0};;1\n") + "last;;1,125\n", 16)
            .back()
            .kw == 1.125);
}

TEST_CASE("rows that sum up earlier pieces are left out, and units with such names are not") {
  const auto rows =
      rows_in_pieces("unit,kw\n" + unit_rows_like("u{0},2\n", 0, 50) + "North total,100\n" +
                         unit_rows_like("u{0},3\n", 50, 90) + "South total,120\nSum,7\n" +
                         unit_rows_like("u{0},1\n", 90, 120) + "Total,257\n",
                     GENERATE(7, 16, 45));
  REQUIRE(rows.size() == listed_units + 1);
  CHECK(rows[50].name == "u50");
  CHECK(rows[90].name == "Sum");
  CHECK(rows[90].line == 94);
  CHECK(rows.back().name == "u119");
}

TEST_CASE("an error in a late piece names its line in the file") {
  const auto refuses = [](const std::string& row, const std::string& cause) {
    const auto text = "unit,kw\n" + unit_rows_like("u{0},1\n") + row + unit_rows_like("v{0},1\n");
    check_refusal([&] { rows_in_pieces(text, 16); }, {"t.csv:122:", cause});
  };
  refuses("a,much\n", "column 'kw': 'much' is not a number");
  refuses("a,1,5\n", "the row has 3 cells, but the header in line 1 has 2");
  refuses("\"a,1\n", "a quote opens here and never closes");
  check_refusal([] { rows_in_pieces("name,kw\n" + unit_rows_like("u{0},1\n"), 16); },
                {"t.csv:1:", "there is no column 'unit'"});
  check_refusal([] { rows_in_pieces("unit,kw\n" + unit_rows_like(" , \n"), 16); },
                {"t.csv:1:", "no rows of data"});
}

TEST_CASE("a file beyond the limit of a whole table is opened in pieces") {
  const scratch_folder folder;
  const auto file = folder.write("t.csv", "unit,kw\n" + unit_rows_like("u{0},{0}.5\n"));
  std::filesystem::resize_file(file, most_file_bytes + 1); // It takes no room on the disk.
  CHECK(table_pieces(file, "unit", {}, 16).first().number(3, 1) == 3.5);
}
