#include "io/formats/formats.hpp"

#include "tests/fuzz/target.hpp"
#include "tests/io/workbooks.hpp"

using namespace cohort::core;

/// Random bytes would never pass a zip file's checksum or a publisher's marks, so they are also put
/// within those.
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  const std::string bytes(data, size);
  for (const auto& input :
       {bytes, xlsx({{R"(name="A")", "<row><c " + bytes + "</c></row>"}}),
        "<GL_MarketDocument><TimeSeries><Period><start>2027-01-15T00:00Z</"
        "start><end>2027-01-16T00:00Z</end>"
        "<resolution>PT15M</resolution><Point><position>1</position><quantity>1</quantity>" +
            bytes + "</Point></Period></TimeSeries></GL_MarketDocument>",
        "[{" + bytes + "}]", R"({"unix_seconds": [0, 900], )" + bytes + "}",
        "time,T2m\n20200601:0010," + bytes,
        "utc_offset_seconds,a\n0,0\ntime,radiation\n2027-01-15T00:00,1\n2027-01-15T01:00," + bytes,
        "MESS_DATUM;TT_10\n1999" + bytes})
    allow_refusal([&] {
      auto all = parse_cells(input, "input");
      all.fill_merged(0);
      for (std::size_t row = 0; row < all.rows(); ++row)
        require(all.width(row) == 0 || !all.at(row, all.width(row) - 1).empty());
    });
  return 0;
}
