#include "io/table/table_pieces.hpp"

#include "tests/fuzz/target.hpp"
#include "tests/scratch_folder.hpp"

using namespace cohort::core;

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  static const scratch_folder folder;
  allow_refusal([&] {
    table_pieces pieces(folder.write("input", {data, size}), "name", {}, 3);
    std::size_t line = 0;
    while (const auto piece = pieces.next()) {
      require(piece->rows() > 0 && piece->place_of(0).line >= line);
      line = piece->place_of(piece->rows() - 1).line;
    }
  });
  return 0;
}
