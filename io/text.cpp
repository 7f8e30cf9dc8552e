#include "io/text.hpp"

#include "io/input_error.hpp"
#include "io/limits.hpp"

#include <fmt/format.h>
#include <unicode/bytestream.h>
#include <unicode/casemap.h>
#include <unicode/regex.h>
#include <unicode/ucnv.h>
#include <unicode/ucsdet.h>

#include <array>
#include <cerrno>
#include <fstream>
#include <optional>
#include <span>
#include <system_error>

namespace cohort::core {
namespace {

constexpr std::string_view no_break_space = "\u00A0";

bool is_ascii_byte(char c) {
  return static_cast<unsigned char>(c) < 0x80;
}

bool is_blank(char c) {
  return c == ' ' || (c >= '\t' && c <= '\r');
}

place place_at(std::string_view text, std::size_t offset, const std::filesystem::path& file) {
  return {file, 1 + static_cast<std::size_t>(std::ranges::count(text.substr(0, offset), '\n'))};
}

/// The Unicode encoding that ICU rates above 10, which is merely possible; else Windows-1252.
std::string detected_encoding(std::string_view sample) {
  auto status = U_ZERO_ERROR;
  const icu::LocalUCharsetDetectorPointer detector(ucsdet_open(&status));
  ucsdet_setText(detector.getAlias(), sample.data(), static_cast<int>(sample.size()), &status);
  int count = 0;
  const auto* matches = ucsdet_detectAll(detector.getAlias(), &count, &status);
  for (const auto* match : std::span(matches, static_cast<std::size_t>(count)))
    if (const std::string_view name = ucsdet_getName(match, &status);
        name.starts_with("UTF") && ucsdet_getConfidence(match, &status) > 10)
      return std::string(name);
  return "windows-1252";
}

/// ICU rates code pages by the language, of which a table has too little. So Windows-1252 is
/// certain only for these letters, which Windows-1250 shares, and for signs that stand in no word.
std::optional<std::size_t> first_doubtful_letter(std::string_view text) {
  auto status = U_ZERO_ERROR;
  const icu::LocalUTextPointer letters(
      utext_openUTF8(nullptr, text.data(), std::ssize(text), &status));
  icu::RegexMatcher doubtful(uR"([^\x00-\x7F\xA0ÄÖÜäöüßÁÂÇÉËÍÎÓÔÚáâçéëíîóôú€¢°²µ·×§©–—…„“”‘’])"
                             uR"((?<![£Ø](?!\p{L})|m³(?!\p{L})))",
                             0, status);
  if (doubtful.reset(letters.getAlias()).find(status) == 0)
    return std::nullopt;
  return doubtful.start64(status);
}

} // namespace

std::string read_bytes(const std::filesystem::path& file) {
  std::error_code failure;
  const auto status = std::filesystem::status(file, failure);
  if (status.type() == std::filesystem::file_type::not_found)
    throw input_error({file}, "there is no such file");
  if (is_directory(status))
    throw input_error({file}, "this is a folder, not a file");
  const auto refuse_beyond_limit = [&](std::uintmax_t size) {
    if (size > most_file_bytes)
      throw input_error({file}, "the file is larger than the limit of {} MiB",
                        most_file_bytes >> 20U);
  };
  std::string bytes;
  if (const auto size = file_size(file, failure); !failure) { // A pipe has no size.
    refuse_beyond_limit(size);
    bytes.reserve(size);
  }
  std::ifstream in(file, std::ios::binary);
  std::array<char, 1U << 16U> chunk;
  while (in.read(chunk.data(), chunk.size()) || in.gcount() > 0) {
    refuse_beyond_limit(bytes.size() + in.gcount());
    bytes.append(chunk.data(), in.gcount());
  }
  if (!in.eof())
    throw input_error({file}, "cannot read the file: " + std::generic_category().message(errno));
  return bytes;
}

std::string decode_text(std::string bytes, const std::filesystem::path& file,
                        std::string encoding) {
  if (bytes.starts_with("PK\3\4") || bytes.starts_with("\xD0\xCF\x11\xE0"))
    throw input_error({file}, "this is a zip archive or a workbook of a kind that is not read "
                              "here; unpack it, or save it as .xlsx or CSV");
  if (bytes.starts_with("\x1F\x8B") || bytes.starts_with("\xFD\x37zXZ"))
    throw input_error({file}, "this file is compressed; unpack it first");
  const auto first =
      std::ranges::find_if(bytes, [](char c) { return c == '\0' || !is_ascii_byte(c); });
  if (first == bytes.end())
    return bytes;
  constexpr std::size_t page = 4096; // The detector is slow, and learns nothing from ASCII.
  const bool is_named = !encoding.empty();
  if (const std::size_t at = first - bytes.begin(); !is_named)
    encoding = detected_encoding(std::string_view(bytes).substr(at / page * page, 16 * page));
  constexpr auto way_out = "save it as UTF-8, or name a table's encoding as in {file: ..., "
                           "encoding: windows-1252}";
  auto status = U_ZERO_ERROR;
  const icu::LocalUConverterPointer from(ucnv_open(encoding.c_str(), &status));
  const icu::LocalUConverterPointer to(ucnv_open("UTF-8", &status));
  if (U_FAILURE(status) != 0)
    throw input_error({file}, "the encoding {} is unknown; {}", in_quotes(encoding), way_out);
  ucnv_setToUCallBack(from.getAlias(), UCNV_TO_U_CALLBACK_STOP, nullptr, nullptr, nullptr, &status);
  std::string text(3 * bytes.size(), '\0'); // One byte may become the three of the euro sign.
  const auto* in = bytes.c_str();
  auto* out = text.data();
  ucnv_convertEx(to.getAlias(), from.getAlias(), &out, out + text.size(), &in, in + bytes.size(),
                 nullptr, nullptr, nullptr, nullptr, 1, 1, &status);
  text.resize(out - text.data());
  if (U_FAILURE(status) != 0)
    throw input_error(place_at(text, text.size(), file), "this line is not in {}; {}", encoding,
                      way_out);
  if (const auto zero = text.find('\0'); zero != std::string::npos)
    throw input_error(place_at(text, zero, file), "this is not text: it holds a NUL byte");
  if (const auto at =
          is_named || encoding.starts_with("UTF") ? std::nullopt : first_doubtful_letter(text))
    throw input_error(place_at(text, *at, file), "the encoding cannot be told; {}", way_out);
  return text.substr(text.starts_with("\uFEFF") ? 3 : 0);
}

std::string_view trimmed(std::string_view text) {
  while (!text.empty() && (is_blank(text.front()) || text.starts_with(no_break_space)))
    text.remove_prefix(is_blank(text.front()) ? 1 : no_break_space.size());
  while (!text.empty() && (is_blank(text.back()) || text.ends_with(no_break_space)))
    text.remove_suffix(is_blank(text.back()) ? 1 : no_break_space.size());
  return text;
}

std::string folded(std::string_view text) {
  std::string spaced;
  for (text = trimmed(text); !text.empty();) {
    const bool is_space = is_blank(text.front()) || text.starts_with(no_break_space);
    spaced += is_space ? ' ' : text.front();
    text = is_space ? trimmed(text) : text.substr(1);
  }
  if (std::ranges::all_of(spaced, is_ascii_byte)) {
    for (auto& c : spaced)
      c = is_capital_letter(c) ? static_cast<char>(c - 'A' + 'a') : c;
    return spaced;
  }
  std::string result;
  icu::StringByteSink sink(&result);
  auto status = U_ZERO_ERROR;
  icu::CaseMap::utf8Fold(0, spaced, sink, nullptr, status);
  return result;
}

std::vector<std::string> words_of(std::string_view text) {
  std::vector<std::string> words(1);
  for (const auto c : folded(text)) {
    if (is_digit(c) || is_small_letter(c) || !is_ascii_byte(c))
      words.back() += c;
    else if (!words.back().empty())
      words.emplace_back();
  }
  if (words.back().empty())
    words.pop_back();
  return words;
}

std::string in_quotes(std::string_view text) {
  constexpr std::size_t longest = 60;
  auto length = std::min(text.size(), longest);
  while (length < text.size() && (static_cast<unsigned char>(text[length]) & 0xC0U) == 0x80U)
    ++length; // To the end of the letter.
  std::string shown(text.substr(0, length));
  std::ranges::replace_if(
      shown, [](unsigned char c) { return c < ' '; }, ' ');
  return fmt::format("'{}{}'", shown, length < text.size() ? "..." : "");
}

} // namespace cohort::core
