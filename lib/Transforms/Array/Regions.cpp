//===- Regions.cpp - Which equations go into an array ---------------------===//

#include "Regions.h"

#include "dae/Graph/BlockTriangular.h"
#include "dae/Graph/DisjointSets.h"
#include "dae/Runtime/Solve/SearchLimits.h"

#include "llvm/ADT/MapVector.h"

using namespace dae;

Regions::Regions(const SignatureMatrix &signature, const Offsets &offsets)
    : signature(signature), offsets(offsets),
      blocks(triangularBlocks(signature.pattern,
                              offsets.getAssignment().matching)),
      blocksOfEquations(signature.numEquations()), reads(blocks.numRows()) {
  for (int block = 0; block < blocks.numRows(); ++block)
    for (int row : blocks.row(block))
      blocksOfEquations[row] = block;
  for (int block = 0; block < blocks.numRows(); ++block) {
    for (int row : blocks.row(block))
      for (int column : signature.pattern.row(row))
        if (int other = blockOf(offsets.getAssignment().matching.rowOf[column]);
            other != block)
          reads.addEntry(other);
    reads.finishRow();
  }
}

std::vector<int> Regions::findDoubtfulBlocks(bool isThorough) const {
  const Assignment &assignment = offsets.getAssignment();
  // Blocks of one size and pattern are mostly copies, so a few stand for all.
  constexpr int maxAlike = 3;
  DenseMap<uint64_t, int> numAlike;
  std::vector<int> doubtful;
  for (int block = 0; block < blocks.numRows(); ++block) {
    bool isDifferential = false;
    bool varies = false;
    uint64_t pattern = 0;
    for (int row : blocks.row(block)) {
      isDifferential |=
          offsets.equationOffsets()[row] > 0 && blocks.row(block).size() > 1;
      for (int k = signature.pattern.rowStart(row);
           k < signature.pattern.rowStart(row + 1); ++k) {
        int column = signature.pattern.column(k);
        if (blockOf(assignment.matching.rowOf[column]) != block)
          continue;
        pattern = scramble(pattern + 2 * signature.orders[k] +
                           signature.partials[k].isVarying);
        isDifferential |= signature.orders[k] > 0;
        varies |= signature.partials[k].isVarying &&
                  assignment.isTight(row, column, signature.orders[k]);
      }
    }
    if (isDifferential && varies && blocks.row(block).size() <= maxTestedSize &&
        (++numAlike[pattern / 2] <= maxAlike || isThorough))
      doubtful.push_back(block);
  }
  return doubtful;
}

llvm::SetVector<int> Regions::withInputs(int block) const {
  llvm::SetVector<int> found;
  found.insert(block);
  size_t size = 0;
  for (size_t next = 0; next < found.size() && size <= maxTestedSize; ++next) {
    size += blocks.row(found[next]).size();
    found.insert_range(reads.row(found[next]));
  }
  while (size > maxTestedSize && found.size() > 1)
    found.pop_back();
  return found;
}

GraphPart Regions::partOf(ArrayRef<int> someBlocks) const {
  GraphPart part;
  for (int block : someBlocks)
    llvm::append_range(part.rows, blocks.row(block));
  for (int row : part.rows)
    part.columns.push_back(offsets.getAssignment().matching.columnOf[row]);
  llvm::sort(part.rows);
  llvm::sort(part.columns);
  return part;
}

GraphPart Regions::around(int block) const {
  return partOf(withInputs(block).getArrayRef());
}

std::vector<GraphPart> Regions::enclose(ArrayRef<int> equations) const {
  int numBlocks = blocks.numRows();
  std::vector<bool> isInside(numBlocks);
  for (int block : llvm::SetVector<int>(
           llvm::from_range,
           llvm::map_range(equations, [&](int row) { return blockOf(row); })))
    for (int member : withInputs(block))
      isInside[member] = true;
  std::vector<bool> isDownstream = isInside;
  for (int block = 0; block < numBlocks; ++block)
    for (int read : reads.row(block))
      isDownstream[block] = isDownstream[block] || isDownstream[read];

  // A block that is differentiated would differentiate the array too.
  Offsets needed(signature, neededOrders(signature));
  DisjointSets connected(numBlocks);
  for (int block = numBlocks - 1; block >= 0; --block) {
    if (isDownstream[block] && llvm::any_of(blocks.row(block), [&](int row) {
          return needed.equationOffsets()[row] > 0;
        }))
      isInside[block] = true;
    for (int read : reads.row(block)) {
      if (isInside[block] && isDownstream[read]) {
        isInside[read] = true;
        connected.join(read, block);
      }
    }
  }
  llvm::MapVector<int, std::vector<int>> groups;
  for (int block = 0; block < numBlocks; ++block)
    if (isInside[block])
      groups[connected.find(block)].push_back(block);
  std::vector<GraphPart> parts;
  for (const auto &[root, members] : groups)
    parts.push_back(partOf(members));
  return parts;
}

std::vector<GraphPart> dae::connectedParts(const SignatureMatrix &signature,
                                           ArrayRef<int> equations) {
  const SparsePattern &pattern = signature.pattern;
  SparsePattern rowsOf = pattern.transposed();
  std::vector<int> orders = neededOrders(signature);
  std::vector<bool> isLeft(pattern.numRows(), true);
  std::vector<size_t> uses;
  for (int column = 0; column < pattern.numColumns(); ++column)
    uses.push_back(rowsOf.row(column).size());
  for (auto pending = llvm::to_vector(llvm::seq(pattern.numColumns()));
       !pending.empty();) {
    int column = pending.pop_back_val();
    if (uses[column] != 1 || orders[column] > 0)
      continue;
    int row =
        *llvm::find_if(rowsOf.row(column), [&](int i) { return isLeft[i]; });
    isLeft[row] = false;
    for (int other : pattern.row(row))
      if (--uses[other] == 1)
        pending.push_back(other);
  }
  std::vector<GraphPart> parts;
  for (int first : equations) {
    if (!isLeft[first])
      continue;
    llvm::SetVector<int> rows;
    llvm::SetVector<int> columns;
    rows.insert(first);
    for (size_t next = 0; next < rows.size(); ++next) {
      isLeft[rows[next]] = false;
      for (int column : pattern.row(rows[next]))
        if (columns.insert(column))
          rows.insert_range(llvm::make_filter_range(
              rowsOf.row(column), [&](int i) { return isLeft[i]; }));
    }
    GraphPart &part = parts.emplace_back(GraphPart{
        {rows.begin(), rows.end()}, {columns.begin(), columns.end()}});
    llvm::sort(part.rows);
    llvm::sort(part.columns);
  }
  return parts;
}
