//===- ClockGraph.cpp - Clock inference -----------------------------------===//

#include "ClockGraph.h"

#include "dae/Graph/DisjointSets.h"

using namespace dae;
using namespace dae::modelica;

int ClockGraph::addNode(StringRef name) {
  parents.push_back(static_cast<int>(parents.size()));
  names.push_back(name);
  return parents.back();
}

int ClockGraph::find(int node) {
  while (parents[node] != node)
    node = parents[node] = parents[parents[node]];
  return node;
}

/// Variables are added first, so a root is a variable wherever there is one.
void ClockGraph::join(int a, int b) {
  a = find(a);
  b = find(b);
  parents[std::max(a, b)] = std::min(a, b);
}

void ClockGraph::mark(int node, Mark mark, Position position, StringRef cause) {
  marks.push_back({node, mark, position, cause});
}

void ClockGraph::link(Link link) { links.push_back(std::move(link)); }

void ClockGraph::addConstructor(Constructor constructor) {
  constructors.push_back(std::move(constructor));
}

void ClockGraph::setSolver(int node, StringRef method, Position position) {
  solvers.push_back({node, Mark::Clocked, position, method});
}

std::string ClockGraph::describe(int node) {
  StringRef name = names[find(node)];
  return name.empty() ? "this expression" : ("'" + name + "'").str();
}

void ClockGraph::findPartitions() {
  partitionOfRoot.assign(parents.size(), -1);
  std::vector<const Remark *> causes;
  for (const Remark &remark : marks) {
    if (remark.mark == Mark::Clocked && partitionOf(remark.node) < 0) {
      partitionOfRoot[find(remark.node)] = static_cast<int>(partitions.size());
      partitions.push_back({remark.position});
      causes.push_back(&remark);
    }
  }
  for (const auto &[node, mark, position, cause] : marks) {
    int partition = partitionOf(node);
    if (partition < 0) {
      if (mark == Mark::NeedsClock)
        source.error(position)
            << "'" << cause << "' belongs in a clocked equation";
    } else if (mark == Mark::Continuous) {
      mlir::InFlightDiagnostic error =
          source.error(position)
          << describe(node) << " is tied both to continuous time, by this '"
          << cause
          << "', and to a clock; put 'sample' or 'hold' between the two";
      if (error.getUnderlyingDiagnostic())
        error.attachNote(source.locate(causes[partition]->position))
            << "this '" << causes[partition]->text << "' ties it to a clock";
    } else if (mark == Mark::HasEvents) {
      source.error(position)
          << cause
          << " is not supported in a clocked partition, such as that of "
          << describe(node);
    } else if (mark == Mark::Differentiated &&
               !partitions[partition].derivative) {
      partitions[partition].derivative = position;
    }
  }
}

void ClockGraph::propagate(int partition, const Rational &period,
                           const Rational &shift, Position position) {
  struct Step {
    int partition;
    Rational period;
    Rational shift;
    Position position;
  };
  constexpr size_t maxBits = 128;
  for (std::vector<Step> pending{{partition, period, shift, position}};
       !pending.empty() && !source.hasFailed();) {
    Step step = std::move(pending.back());
    pending.pop_back();
    Partition &reached = partitions[step.partition];
    if (step.period.bitSize() > maxBits || step.shift.bitSize() > 2 * maxBits)
      source.error(step.position)
          << "the factors between these clocks are too large";
    if (!reached.period.isZero()) {
      if (reached.period != step.period)
        source.error(step.position)
            << "the clocks disagree: here the interval is "
            << (step.period / reached.period).str()
            << " times what another clock makes it";
      else if (reached.shift != step.shift)
        source.error(step.position)
            << "the clocks disagree: they start at different times";
      continue;
    }
    reached.period = step.period;
    reached.shift = step.shift;
    for (size_t k : linksAt[step.partition]) {
      const Link &link = links[k];
      if (link.kind != Link::Kind::Given)
        continue;
      if (link.from == step.partition)
        pending.push_back({link.to, step.period * link.ratio,
                           step.shift + step.period * link.shift,
                           link.position});
      else
        pending.push_back({link.from, step.period / link.ratio,
                           step.shift - step.period / link.ratio * link.shift,
                           link.position});
    }
  }
}

/// The greatest number of which both are whole multiples.
static Rational commonDivisor(Rational a, Rational b) {
  while (!b.isZero())
    a = std::exchange(b, a - b * (a / b).floor());
  return a;
}

void ClockGraph::inferPeriods(Base &base, ArrayRef<int> members) {
  for (size_t k : base.constructors) {
    const Constructor &first = constructors[base.constructors.front()];
    const Constructor &own = constructors[k];
    if (&own == &first || (own.interval && first.interval)) {
      propagate(partitionOf(own.node),
                &own == &first ? 1 : *own.interval / *first.interval, 0,
                own.position);
      continue;
    }
    mlir::InFlightDiagnostic error =
        source.error(own.position)
        << "equations that are tied together have two clocks, and only clocks "
           "with constant intervals can be related";
    if (error.getUnderlyingDiagnostic())
      error.attachNote(source.locate(first.position))
          << "the other clock is here";
  }
  if (base.constructors.empty())
    propagate(members.front(), 1, 0, partitions[members.front()].position);
  for (int member : members)
    for (size_t k : linksAt[member])
      if (partitions[member].period.isZero() &&
          links[k].kind != Link::Kind::Given)
        source.error(links[k].position)
            << "the clock on one side of this operator cannot be inferred; "
               "give it a factor, or give both sides a clock";
  if (source.hasFailed())
    return;
  if (base.constructors.empty()) {
    mlir::emitWarning(source.locate(partitions[members.front()].position))
        << "no clock is given for this equation, so the fastest of those that "
           "are tied to it ticks every second";
    Rational period = 1;
    Rational shift = 0;
    for (int member : members) {
      period = std::min(period, partitions[member].period);
      shift = std::min(shift, partitions[member].shift);
    }
    for (int member : members) {
      partitions[member].period = partitions[member].period / period;
      partitions[member].shift = (partitions[member].shift - shift) / period;
    }
  }
  Rational step = 1;
  for (int member : members)
    step = commonDivisor(commonDivisor(step, partitions[member].period),
                         std::max(partitions[member].shift, Rational(0)));
  base.resolution = Rational(1) / step;
}

void ClockGraph::findBases() {
  int size = static_cast<int>(partitions.size());
  DisjointSets linked(size);
  linksAt.resize(size);
  for (auto [k, link] : llvm::enumerate(links)) {
    link.from = partitionOf(link.from);
    link.to = partitionOf(link.to);
    linked.join(link.from, link.to);
    linksAt[link.from].push_back(k);
    linksAt[link.to].push_back(k);
  }
  llvm::DenseMap<int, size_t> baseOfRoot;
  std::vector<std::vector<int>> members;
  for (int k = 0; k < size; ++k) {
    partitions[k].base =
        baseOfRoot.try_emplace(linked.find(k), members.size()).first->second;
    members.resize(baseOfRoot.size());
    members[partitions[k].base].push_back(k);
  }
  bases.resize(members.size());
  for (auto [k, constructor] : llvm::enumerate(constructors))
    bases[partitions[partitionOf(constructor.node)].base]
        .constructors.push_back(k);
  for (auto [base, own] : llvm::zip_equal(bases, members))
    if (!source.hasFailed())
      inferPeriods(base, own);
}

void ClockGraph::checkPeriods() {
  for (const Link &link : links) {
    const Partition &from = partitions[link.from];
    const Partition &to = partitions[link.to];
    const Base &base = bases[from.base];
    Rational factor = link.kind == Link::Kind::Slower ? to.period / from.period
                                                      : from.period / to.period;
    if (from.shift.sign() < 0 || to.shift.sign() < 0)
      source.error(link.position)
          << "this clock would start before the one that it is derived from";
    if (!base.constructors.empty() &&
        constructors[base.constructors.front()].isEvent &&
        llvm::any_of(std::array{&from, &to}, [](const Partition *side) {
          return !side->period.isInteger() || !side->shift.isInteger();
        }))
      source.error(link.position)
          << "a clock cannot tick between the ticks of an event clock";
    if (link.kind != Link::Kind::Slower && link.kind != Link::Kind::Faster)
      continue;
    if (!factor.isInteger())
      source.error(link.position)
          << "the clocks on the two sides need the factor " << factor.str()
          << ", which is no whole number";
    if (from.shift != to.shift)
      source.error(link.position)
          << "the clocks on the two sides start at different times";
  }
}

/// A partition without a method takes that of the nearest ones which have one.
void ClockGraph::inferSolvers() {
  for (const Remark &solver : solvers) {
    StringRef &method = partitions[partitionOf(solver.node)].solver;
    if (!method.empty() && method != solver.text)
      source.error(solver.position)
          << describe(solver.node) << " has the solver methods " << method
          << " and " << solver.text;
    method = solver.text;
  }
  DisjointSets open(static_cast<int>(partitions.size()));
  for (const Link &link : links)
    if (partitions[link.from].solver.empty() &&
        partitions[link.to].solver.empty())
      open.join(link.from, link.to);
  std::vector<llvm::SmallVector<StringRef, 1>> offers(partitions.size());
  for (const Link &link : links)
    for (auto [taker, giver] :
         {std::pair(link.from, link.to), std::pair(link.to, link.from)})
      if (StringRef method = partitions[giver].solver;
          !method.empty() &&
          !llvm::is_contained(offers[open.find(taker)], method))
        offers[open.find(taker)].push_back(method);
  for (auto [k, partition] : llvm::enumerate(partitions)) {
    if (!partition.derivative || !partition.solver.empty())
      continue;
    ArrayRef<StringRef> methods = offers[open.find(static_cast<int>(k))];
    if (methods.empty())
      source.error(*partition.derivative)
          << "this derivative is in a clocked partition, so its clock needs a "
             "'solverMethod'; or else put 'hold' in front of the equation's "
             "clocked inputs";
    else if (methods.size() > 1)
      source.error(*partition.derivative)
          << "this derivative's partition is tied to the solver methods "
          << methods[0] << " and " << methods[1];
    else
      partition.solver = methods.front();
  }
}

void ClockGraph::infer() {
  findPartitions();
  for (auto stage : {&ClockGraph::findBases, &ClockGraph::checkPeriods,
                     &ClockGraph::inferSolvers})
    if (!source.hasFailed())
      (this->*stage)();
}
