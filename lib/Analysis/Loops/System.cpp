//===- System.cpp - A system whose loops are kept -------------------------===//

#include "dae/Analysis/Loops/System.h"

using namespace dae;
using namespace dae::loops;

std::string Declaration::nameOf(int element) const {
  std::string text = name.str();
  int stride = 1;
  for (int size : sizes)
    stride *= size;
  char separator = '[';
  for (int size : sizes) {
    stride /= size;
    text += std::exchange(separator, ',');
    text += std::to_string(element / stride % size + 1);
  }
  if (!sizes.empty())
    text += ']';
  return text;
}

LogicalResult System::checkSize() const {
  if (terms.numSteps() <= maxSteps)
    return llvm::success();
  return emitError(getOp().getLoc(), "the equations have little in common");
}

void System::forEachTerm(llvm::function_ref<void(Term &)> visit) {
  for (Statement &statement :
       llvm::concat<Statement>(equations, initialEquations))
    visit(statement.term);
  for (Relation &relation : relations) {
    visit(relation.indicator.term);
    visit(relation.instant);
  }
  for (Assertion &assertion : assertions) {
    visit(assertion.condition.term);
    llvm::for_each(assertion.values, visit);
  }
  for (Output &output : outputs)
    visit(output.value);
}

std::vector<int> System::highestOrders() {
  std::vector<int> orders(unknowns.size());
  forEachTerm([&](Term term) {
    for (const Leaf &leaf : terms[term].leaves)
      if (leaf.order > 0) {
        int &order = orders[terms.indexOf(term, leaf)];
        order = std::max(order, leaf.order);
      }
  });
  return orders;
}

Variables::Variables(ArrayRef<int> highestOrders) {
  int highest = highestOrders.empty() ? 0 : *llvm::max_element(highestOrders);
  for (int order = 0; order <= highest; ++order) {
    std::vector<int> &row = numbers.emplace_back(highestOrders.size(), noIndex);
    for (int unknown = 0; unknown < std::ssize(row); ++unknown) {
      if (order > highestOrders[unknown])
        continue;
      row[unknown] = size();
      derivatives.emplace_back(unknown, order);
    }
  }
}
