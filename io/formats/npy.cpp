#include "io/formats/npy.hpp"

#include "io/input_error.hpp"
#include "io/limits.hpp"
#include "io/text.hpp"

#include <bit>
#include <charconv>
#include <cstdint>

namespace cohort::core {
namespace {

constexpr std::string_view magic = "\x93NUMPY";

std::uint64_t unsigned_from(std::string_view bytes, bool big_endian) {
  std::uint64_t value = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i)
    value = value << 8U | static_cast<unsigned char>(bytes[big_endian ? i : bytes.size() - 1 - i]);
  return value;
}

/// What follows a key in the header, which is a Python dictionary.
std::string_view after_key(std::string_view header, std::string_view key, const place& at) {
  const auto colon = header.find(':', header.find(key));
  if (colon == std::string_view::npos)
    throw input_error(at, "the .npy header has no '{}'", key);
  return trimmed(header.substr(colon + 1));
}

std::vector<std::size_t> parse_shape(std::string_view text, const place& at) {
  const auto close = text.find(')');
  if (!text.starts_with('(') || close == std::string_view::npos)
    throw input_error(at, "the .npy header's shape is unreadable");
  std::vector<std::size_t> shape;
  for (auto rest = trimmed(text.substr(1, close - 1)); !rest.empty();) {
    const auto [stop, error] =
        std::from_chars(rest.data(), rest.data() + rest.size(), shape.emplace_back());
    if (error != std::errc() || shape.back() > most_file_bytes)
      throw input_error(at, "the .npy header's shape {} cannot be right",
                        in_quotes(text.substr(0, close + 1)));
    rest.remove_prefix(stop - rest.data());
    rest.remove_prefix(std::min(rest.size(), rest.find_first_not_of("L, "))); // Python 2 wrote 96L.
  }
  return shape;
}

} // namespace

double npy_array::at(std::size_t row, std::size_t column) const {
  const auto index = fortran_order ? column * rows + row : row * columns + column;
  const auto bits = unsigned_from(data.substr(index * bytes_a_number, bytes_a_number), big_endian);
  if (const auto unused_bits = 64 - 8 * bytes_a_number; kind == 'i')
    return static_cast<double>(static_cast<std::int64_t>(bits << unused_bits) >> unused_bits);
  if (kind == 'u')
    return static_cast<double>(bits);
  if (bytes_a_number == sizeof(float))
    return std::bit_cast<float>(static_cast<std::uint32_t>(bits));
  return std::bit_cast<double>(bits);
}

bool is_npy(std::string_view bytes) {
  return bytes.starts_with(magic);
}

npy_array parse_npy(std::string_view bytes, const std::filesystem::path& file) {
  const place at{file};
  const auto take = [&](std::size_t count) {
    if (count > bytes.size())
      throw input_error(at, "the .npy file is truncated within its header");
    const auto taken = bytes.substr(0, count);
    bytes.remove_prefix(count);
    return taken;
  };
  if (take(magic.size()) != magic)
    throw input_error(at, "this is not a .npy file; write it with numpy.save");
  const int version = static_cast<unsigned char>(take(2)[0]);
  if (version < 1 || version > 3)
    throw input_error(at, "the .npy format has versions 1 to 3, but this is {}", version);
  const auto header = take(unsigned_from(take(version == 1 ? 2 : 4), false));

  auto type = after_key(header, "descr", at);
  type.remove_prefix(std::min<std::size_t>(1, type.size()));
  type = type.substr(0, type.find_first_of("'\""));
  if (type.size() != 3 || !has_part("<>|", type.substr(0, 1)) ||
      !is_one_of(type.substr(1), {"f4", "f8", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8"}))
    throw input_error(at,
                      "the array's type is {}, but must be float32, float64 or integer; save it "
                      "with astype(float)",
                      in_quotes(type));
  const auto order = after_key(header, "fortran_order", at);
  if (!order.starts_with("True") && !order.starts_with("False"))
    throw input_error(at, "the .npy header's fortran_order is neither True nor False");
  const auto shape = parse_shape(after_key(header, "shape", at), at);
  if (shape.empty() || shape.size() > 2)
    throw input_error(at, "the array has {} dimensions, but must have 1 or 2", shape.size());

  const npy_array array{.rows = shape.size() == 2 ? shape[0] : 1,
                        .columns = shape.back(),
                        .bytes_a_number = static_cast<std::size_t>(type[2] - '0'),
                        .big_endian = type.starts_with('>'),
                        .fortran_order = order.starts_with("True"),
                        .data = bytes,
                        .kind = type[1]};
  const auto promised = array.rows * array.columns * array.bytes_a_number;
  if (promised != bytes.size())
    throw input_error(at, "the .npy file is {}: {} x {} numbers take {} bytes, but it has {}",
                      promised > bytes.size() ? "truncated" : "longer than its header says",
                      array.rows, array.columns, promised, bytes.size());
  return array;
}

} // namespace cohort::core
