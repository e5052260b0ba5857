//===- Csv.cpp - Writes simulation results as CSV -------------------------===//

#include "dae/Export/Csv.h"

#include <charconv>

using namespace llvm;

void dae::writeCsvHeader(ArrayRef<StringRef> names, raw_ostream &os) {
  os << "\"time\"";
  for (StringRef name : names) {
    os << ",\"" << (name.find_first_of("=+-@\t\r") == 0 ? "'" : "");
    for (char c : name)
      os << (c == '"' ? "\"" : "") << c;
    os << '"';
  }
  os << '\n';
}

static void writeNumber(double value, raw_ostream &os) {
  std::array<char, 32> text{};
  // Adding zero turns -0 into 0.
  char *end =
      std::to_chars(text.data(), text.data() + text.size(), value + 0.0).ptr;
  os.write(text.data(), end - text.data());
}

void dae::writeCsvRow(double time, ArrayRef<double> values,
                      ArrayRef<int> columns, raw_ostream &os) {
  writeNumber(time, os);
  for (int column : columns)
    writeNumber(values[column], os << ',');
  os << '\n';
}
