//===- Decimal.cpp - The shortest text of a double ------------------------===//

#include "dae/Report/Decimal.h"

#include <array>
#include <bit>
#include <charconv>
#include <cstdint>
#include <cstring>

using Wide = unsigned __int128;

static constexpr int greatestPower = 324;

/// The leading 126 bits of each power of ten, and one more in the last place.
static constexpr auto powersOfTen = [] {
  std::array<Wide, greatestPower + 1> table{};
  // A power of five has the same bits. Here it has four zero words behind it.
  std::array<uint32_t, 30> words{0, 0, 0, 0, 1};
  size_t top = 4;
  for (size_t k = 0; k < table.size(); ++k) {
    Wide leading = 0;
    for (size_t i = 0; i < 4; ++i)
      leading = leading << 32 | words[top - i];
    int shift = std::countl_zero(words[top]);
    leading = leading << shift | uint64_t(words[top - 4]) << shift >> 32;
    table[k] = (leading >> 2) + 1;
    uint64_t carry = 0;
    for (uint32_t &word : words) {
      carry += uint64_t(5) * word;
      word = static_cast<uint32_t>(carry);
      carry >>= 32;
    }
    top += words[top + 1] != 0;
  }
  return table;
}();

/// The product over 2^128. Its last bit is set if a fraction was cut off, so
/// that it compares with even numbers as the exact value does.
static uint64_t scale(uint64_t value, Wide power) {
  Wide product = (power >> 64) * value +
                 (Wide(static_cast<uint64_t>(power)) * value >> 64);
  return static_cast<uint64_t>(product >> 64) |
         (static_cast<uint64_t>(product) != 0);
}

namespace {
/// digits * 10^exponent
struct Decimal {
  uint64_t digits;
  int exponent;
};
} // namespace

/// For significand * 2^exponent, which is normal and below 2^53.
static Decimal shorten(uint64_t significand, int exponent) {
  // Below a power of two, the doubles lie twice as close.
  bool isLopsided = std::has_single_bit(significand);
  // The factors are log10(2), log10(4/3) and log2(10) in fixed point.
  int unit = (exponent * 315653 - (isLopsided ? 131008 : 0)) >> 20;
  int shift = exponent + (-unit * 1741647 >> 19) + 3;
  Wide power = powersOfTen[-unit];
  // In quarters of the unit. A tie rounds to an even significand, so an odd
  // one's interval is open.
  uint64_t isOpen = significand & 1;
  uint64_t low =
      scale((4 * significand - 2 + isLopsided) << shift, power) + isOpen;
  uint64_t middle = scale(4 * significand << shift, power);
  uint64_t high = scale((4 * significand + 2) << shift, power) - isOpen;
  uint64_t tens = high / 40 * 10;
  uint64_t nearest = (middle + 1 + (middle >> 2 & 1)) / 4;
  nearest += 4 * nearest < low;
  return {4 * tens >= low ? tens : nearest, unit};
}

/// The eight digits of a number below 10^8, one in each byte, the first lowest.
static uint64_t spread(uint64_t number) {
  uint64_t fours = number / 10000 | number % 10000 << 32;
  uint64_t upper = fours * 5243 >> 19 & 0x7f0000007f;
  uint64_t twos = upper | (fours - 100 * upper) << 16;
  upper = twos * 103 >> 10 & 0x000f000f000f000f;
  return upper | (twos - 10 * upper) << 8;
}

static char *writeExponent(int exponent, char *text) {
  *text++ = 'e';
  *text++ = exponent < 0 ? '-' : '+';
  int size = exponent < 0 ? -exponent : exponent;
  *text = static_cast<char>('0' + size / 100);
  text += size >= 100;
  *text++ = static_cast<char>('0' + size / 10 % 10);
  *text++ = static_cast<char>('0' + size % 10);
  return text;
}

/// In fixed notation, unless the scientific one is shorter. Copies of a
/// constant length are single instructions.
static char *layOut(Decimal decimal, char *text) {
  static_assert(std::endian::native == std::endian::little);
  constexpr uint64_t eightDigits = 100'000'000;
  constexpr uint64_t zeros = 0x3030303030303030;
  // The digits are 16 or 17, and are made 17.
  bool isShort = decimal.digits < eightDigits * eightDigits;
  uint64_t digits = isShort ? 10 * decimal.digits : decimal.digits;
  int exponent = decimal.exponent + 16 - isShort;
  char first = static_cast<char>('0' + digits / eightDigits / eightDigits);
  std::array rest{spread(digits / eightDigits % eightDigits),
                  spread(digits % eightDigits)};
  int count = rest[1] != 0 ? 17 - std::countl_zero(rest[1]) / 8
                           : 9 - std::countl_zero(rest[0]) / 8;
  auto writeRest = [&](char *to, uint64_t early, uint64_t late) {
    early |= zeros;
    late |= zeros;
    std::memcpy(to, &early, sizeof early);
    std::memcpy(to + sizeof early, &late, sizeof late);
  };
  int fixedLength = exponent < 0           ? count + 1 - exponent
                    : count > exponent + 1 ? count + 1
                                           : exponent + 1;
  if (fixedLength > count + (count > 1) + 4) {
    text[0] = first;
    text[1] = '.';
    writeRest(text + 2, rest[0], rest[1]);
    return writeExponent(exponent, text + count + (count > 1));
  }
  if (exponent < 0) {
    std::memcpy(text, &zeros, sizeof zeros);
    text[1] = '.';
    text[1 - exponent] = first;
    writeRest(text + 2 - exponent, rest[0], rest[1]);
    return text + fixedLength;
  }
  text[0] = first;
  writeRest(text + 1, rest[0], rest[1]);
  text[exponent + 1] = '.';
  Wide fraction = (Wide(rest[1]) << 64 | rest[0]) >> 8 * exponent;
  writeRest(text + exponent + 2, static_cast<uint64_t>(fraction),
            static_cast<uint64_t>(fraction >> 64));
  return text + fixedLength;
}

char *dae::writeDecimal(double number, char *text) {
  constexpr uint64_t hiddenBit = uint64_t(1) << 52;
  auto bits = std::bit_cast<uint64_t>(number);
  if (bits == 0) {
    *text = '0';
    return text + 1;
  }
  int exponent = static_cast<int>(bits >> 52 & 0x7ff) - 1075;
  // Subnormal and very large numbers are rare, and have rules of their own.
  if (exponent < -1073 || exponent > 0)
    return std::to_chars(text, text + decimalRoom, number).ptr;
  *text = '-';
  return layOut(shorten(bits % hiddenBit | hiddenBit, exponent),
                text + (number < 0));
}
