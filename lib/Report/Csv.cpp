//===- Csv.cpp - Writes simulation results as CSV -------------------------===//

#include "dae/Report/Csv.h"
#include "dae/Report/Decimal.h"

#include <array>

using namespace llvm;

void dae::writeCsvHeader(ArrayRef<StringRef> names, raw_ostream &os) {
  os << "\"time\"";
  for (StringRef name : names) {
    bool isFormula = !name.empty() && StringRef("=+-@\t\r").contains(name[0]);
    os << (isFormula ? ",\"'" : ",\"");
    for (size_t quote; (quote = name.find('"')) != StringRef::npos;
         name = name.drop_front(quote + 1))
      os << name.take_front(quote + 1) << '"';
    os << name << '"';
  }
  os << '\n';
}

void dae::appendCsvRow(ArrayRef<double> numbers, std::string &text) {
  std::array<char, 4096> buffer;
  char *end = buffer.data();
  for (double number : numbers) {
    if (end + decimalRoom > buffer.data() + buffer.size()) {
      text.append(buffer.data(), end - buffer.data());
      end = buffer.data();
    }
    // Adding zero turns -0 into 0.
    end = writeDecimal(number + 0.0, end);
    *end++ = ',';
  }
  end[-1] = '\n';
  text.append(buffer.data(), end - buffer.data());
}
