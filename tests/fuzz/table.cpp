#include "io/table/table.hpp"

#include "tests/fuzz/target.hpp"

using namespace cohort::core;

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  for (const auto* known_header : {"", "name"})
    allow_refusal([&] {
      const auto read = table::parse({data, size}, "input", known_header);
      require(read.rows() > 0 && read.columns() > 0);
      for (std::size_t row = 0; row < read.rows(); ++row)
        for (std::size_t column = 0; column < read.columns(); ++column)
          if (read.is_number(row, column))
            require(std::abs(read.number(row, column)) <= largest_number);
      require(read.column("kw") < read.columns());
    });
  return 0;
}
