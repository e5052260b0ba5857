//===- DecimalTest.cpp - Numbers as text ----------------------------------===//

#include "dae/Report/Decimal.h"

#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <gtest/gtest.h>
#include <random>

static std::string textOf(double number) {
  std::array<char, dae::decimalRoom> text{};
  return {text.data(), dae::writeDecimal(number, text.data())};
}

static void expectStandardText(double center) {
  for (double number :
       {center, -std::nextafter(center, 0), std::nextafter(center, INFINITY)}) {
    std::array<char, 32> text{};
    ASSERT_EQ(textOf(number),
              std::string(text.data(),
                          std::to_chars(text.begin(), text.end(), number).ptr));
  }
}

TEST(Decimal, TakesTheShorterNotation) {
  EXPECT_EQ(textOf(0), "0");
  EXPECT_EQ(textOf(-12.5), "-12.5");
  EXPECT_EQ(textOf(0.1 + 0.2), "0.30000000000000004");
  EXPECT_EQ(textOf(10000), "10000");
  EXPECT_EQ(textOf(100000), "1e+05");
  EXPECT_EQ(textOf(0.00012), "0.00012");
  EXPECT_EQ(textOf(1.5e-300), "1.5e-300");
  EXPECT_EQ(textOf(INFINITY), "inf");
}

TEST(Decimal, AgreesWithTheLibraryAtAllPowers) {
  for (int exponent = -1074; exponent < 1024; ++exponent)
    for (double factor : {1.0, 1.25, 1.5})
      expectStandardText(std::ldexp(factor, exponent));
  for (int exponent = -323; exponent < 309; ++exponent)
    expectStandardText(std::pow(10, exponent));
}

TEST(Decimal, AgreesWithTheLibraryAtRandom) {
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 50'000 && !HasFailure(); ++trial) {
    expectStandardText(std::bit_cast<double>(random()));
    // Few decimal digits, and few binary ones, give exact products and ties.
    auto integer = static_cast<double>(random() >> (11 + trial % 53));
    expectStandardText(integer / std::pow(10, random() % 23));
    expectStandardText(std::ldexp(integer, -static_cast<int>(random() % 70)));
  }
}
