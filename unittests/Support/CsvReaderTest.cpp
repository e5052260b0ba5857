//===- CsvReaderTest.cpp - Tables as spreadsheets save them ---------------===//

#include "dae/Support/CsvReader.h"

#include <gtest/gtest.h>

using namespace dae;

TEST(CsvReader, SkipsTitlesAndReadsDecimalCommas) {
  auto table =
      std::get<NumberTable>(readCsv("Bench\n\ntime;a[1;2]\n0;1,5\n\n2;-3\n"));
  EXPECT_EQ(table.names, (std::vector<std::string>{"time", "a[1;2]"}));
  EXPECT_EQ(table.rows, (std::vector<std::vector<double>>{{0, 1.5}, {2, -3}}));
  EXPECT_EQ(table.headerLine, 3);
  EXPECT_EQ(table.rowLines, (std::vector{4, 6}));
}

TEST(CsvReader, DoesNotGuessWhetherAMarkIsDecimal) {
  EXPECT_EQ(std::get<CsvError>(readCsv("a\tb\n1\t2\n3\t1,500\n")).line, 3);
}

TEST(CsvReader, TellsErrorCellsFromComments) {
  for (const char *cell : {"#DIV/0!", "#N/A", "#NAME?", "#WERT!", "#NV", "###"})
    EXPECT_EQ(
        std::get<CsvError>(readCsv("a,b\n" + std::string(cell) + ",1\n2,3\n"))
            .line,
        2);
  EXPECT_EQ(std::get<NumberTable>(readCsv("a\n# Why?\n####\n#2\n1\n")).rowLines,
            std::vector{5});
}

TEST(CsvReader, LooksAtARowOfUnits) {
  auto table = std::get<NumberTable>(readCsv("time;u\n[s];[mV]\n0;1\n"));
  EXPECT_EQ(table.names, (std::vector<std::string>{"time", "u"}));
  EXPECT_EQ(table.unitLine, 2);
  EXPECT_EQ(std::get<CsvError>(readCsv("time;u\nms;V\n0;1\n")).line, 2);
}

TEST(CsvReader, LosesNoRowAmongText) {
  auto table = std::get<NumberTable>(readCsv(
      "name,a,note,more\n#1,1,p,q\nbase,2,\"x; y\",q\n#3 fast,3,p,q\n# End\n"));
  EXPECT_EQ(table.rows, (std::vector<std::vector<double>>{{1}, {2}, {3}}));
  EXPECT_EQ(std::get<CsvError>(readCsv("time,u\n# ms,V\n0,1\n")).line, 2);
  // A bad number is no unit. As a name, it is refused when the table is used.
  EXPECT_EQ(std::get<NumberTable>(readCsv("a\n(5)\n2\n")).names.front(), "(5)");
}
