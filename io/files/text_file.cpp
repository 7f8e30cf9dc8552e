#include "io/files/text_file.hpp"

#include "io/input_error.hpp"
#include "io/text.hpp"

#include <unicode/regex.h>
#include <unicode/ucnv.h>
#include <unicode/ucsdet.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <optional>
#include <span>
#include <system_error>
#include <utility>

namespace cohort::core {
namespace {

constexpr std::size_t text_block_bytes = 1U << 20U;

constexpr auto way_to_an_encoding =
    "save it as UTF-8, or name a table's encoding as in {file: ..., encoding: windows-1252}";

/// Where the first page starts that has a NUL or a byte beyond ASCII.
std::optional<std::size_t> first_page_to_decode(std::string_view bytes) {
  constexpr std::size_t page = 4096;
  for (std::size_t at = 0; at < bytes.size(); at += page) {
    unsigned char bits = 0; // A loop without an exit is vectorised.
    for (const unsigned char byte : bytes.substr(at, page))
      bits |= byte | static_cast<unsigned char>(byte - 1);
    if (bits >= 0x80)
      return at;
  }
  return std::nullopt;
}

std::size_t line_feeds_in(std::string_view text) {
  std::size_t count = 0;
  for (auto at = text.find('\n'); at != std::string_view::npos; at = text.find('\n', at + 1))
    ++count;
  return count;
}

void refuse_archives(std::string_view start, const std::filesystem::path& file) {
  if (start.starts_with("PK\3\4") || start.starts_with("\xD0\xCF\x11\xE0"))
    throw input_error({file}, "this is a zip archive or a workbook of a kind that is not read "
                              "here; unpack it, or save it as .xlsx or CSV");
  if (start.starts_with("\x1F\x8B") || start.starts_with("\xFD\x37zXZ"))
    throw input_error({file}, "this file is compressed; unpack it first");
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

byte_reader::byte_reader(std::filesystem::path file) : file_(std::move(file)) {
  std::error_code failure;
  const auto status = std::filesystem::status(file_, failure);
  if (status.type() == std::filesystem::file_type::not_found)
    throw input_error({file_}, "there is no such file");
  if (is_directory(status))
    throw input_error({file_}, "this is a folder, not a file");
  if (const auto size = file_size(file_, failure); !failure)
    left_ = size;
  in_.open(file_, std::ios::binary);
}

void byte_reader::append_to(std::string& bytes, std::size_t count) {
  if (is_at_end())
    return;
  const auto before = bytes.size();
  bytes.resize(before + count);
  const auto got = static_cast<std::size_t>(
      in_.read(bytes.data() + before, static_cast<std::streamsize>(count)).gcount());
  bytes.resize(before + got);
  left_ -= std::min(left_, got);
}

void byte_reader::append_line_to(std::string& bytes, std::size_t most) {
  for (; most > 0 && !bytes.ends_with('\n') && !bytes.ends_with('\r') && !is_at_end(); --most)
    append_to(bytes, 1);
}

bool byte_reader::is_at_end() {
  if (in_.peek() != std::ifstream::traits_type::eof())
    return false;
  if (!in_.eof())
    throw input_error({file_}, "cannot read the file: " + std::generic_category().message(errno));
  return true;
}

/// ICU converts by way of UTF-16, of which some may be left over from one block for the next.
struct text_decoder::conversion {
  icu::LocalUConverterPointer from;
  icu::LocalUConverterPointer to;
  std::array<UChar, 1024> pivot{};
  UChar* pivot_source = pivot.data();
  UChar* pivot_target = pivot.data();
};

text_decoder::text_decoder(std::filesystem::path file, std::string encoding)
    : file_(std::move(file)), encoding_(std::move(encoding)), is_named_(!encoding_.empty()) {}

text_decoder::~text_decoder() = default;

std::string text_decoder::decode(std::string bytes, bool is_last) {
  if (is_at_start_)
    refuse_archives(bytes, file_);
  if (const auto at = conversion_ ? std::nullopt : first_page_to_decode(bytes)) {
    constexpr std::size_t sample = 1U << 16U; // The detector is slow, and ASCII tells it nothing.
    if (!is_named_)
      encoding_ = detected_encoding(std::string_view(bytes).substr(*at, sample));
    auto status = U_ZERO_ERROR;
    conversion_ = std::make_unique<conversion>();
    conversion_->from.adoptInstead(ucnv_open(encoding_.c_str(), &status));
    conversion_->to.adoptInstead(ucnv_open("UTF-8", &status));
    if (U_FAILURE(status) != 0)
      throw input_error({file_}, "the encoding {} is unknown; {}", in_quotes(encoding_),
                        way_to_an_encoding);
    ucnv_setToUCallBack(conversion_->from.getAlias(), UCNV_TO_U_CALLBACK_STOP, nullptr, nullptr,
                        nullptr, &status);
  }
  auto text = conversion_ ? convert(bytes, is_last) : std::move(bytes);
  if (std::exchange(is_at_start_, false) && text.starts_with("\uFEFF"))
    text.erase(0, 3);
  if (!is_last)
    line_ += line_feeds_in(text);
  return text;
}

std::string text_decoder::convert(std::string_view bytes, bool is_last) {
  auto& [from, to, pivot, pivot_source, pivot_target] = *conversion_;
  // One byte may become the three of the euro sign, and the block before may have begun a letter.
  std::string room(3 * bytes.size() + 4, '\0');
  const auto* in = bytes.data();
  auto* out = room.data();
  auto status = U_ZERO_ERROR;
  ucnv_convertEx(to.getAlias(), from.getAlias(), &out, out + room.size(), &in, in + bytes.size(),
                 pivot.data(), &pivot_source, &pivot_target, pivot.data() + pivot.size(), 0,
                 is_last ? 1 : 0, &status);
  const std::string_view text(room.data(), out);
  const auto place_at = [&](std::size_t offset) {
    return place{file_, line_ + line_feeds_in(text.substr(0, offset))};
  };
  if (U_FAILURE(status) != 0)
    throw input_error(place_at(text.size()), "this line is not in {}; {}", encoding_,
                      way_to_an_encoding);
  if (const auto zero = text.find('\0'); zero != std::string::npos)
    throw input_error(place_at(zero), "this is not text: it holds a NUL byte");
  if (const auto at =
          is_named_ || encoding_.starts_with("UTF") ? std::nullopt : first_doubtful_letter(text))
    throw input_error(place_at(*at), "the encoding cannot be told; {}", way_to_an_encoding);
  return std::string(text);
}

std::string text_reader::next(std::size_t count) {
  std::string bytes;
  const auto left = bytes_.bytes_left();
  bytes_.append_to(bytes, left > 0 && left < 2 * count ? left : count);
  bytes_.append_line_to(bytes, text_block_bytes); // Half a letter would mislead the detector.
  return decoder_.decode(std::move(bytes), is_at_end());
}

std::string read_text(const std::filesystem::path& file) {
  text_reader reader(file);
  std::string text;
  if (std::error_code unknown; is_regular_file(file, unknown))
    text.reserve(file_size(file));
  while (!reader.is_at_end())
    text += reader.next(text_block_bytes);
  return text;
}

} // namespace cohort::core
