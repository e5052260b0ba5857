//===- Flattener.h - Rewrites text in the flat names ------------*- C++ -*-===//

#ifndef DAE_LIB_FRONTEND_MODELICA_FLATTEN_FLATTENER_H
#define DAE_LIB_FRONTEND_MODELICA_FLATTEN_FLATTENER_H

#include "../Lower/Evaluator.h"
#include "ClassTree.h"
#include "Flat.h"
#include "Flatten.h"

#include "llvm/Support/SaveAndRestore.h"

namespace dae::modelica {

class Connections;

/// Variables, functions and constants are flattened when they are first needed,
/// since a size or a condition may need any of them.
class Flattener : Supplier {
public:
  using Kind = Expression::Kind;

  /// Where an expression stands.
  struct Context {
    const Part *scope = nullptr;
    /// The function or the record whose components are local variables.
    Instance *local = nullptr;
    /// What the inputs of that function stand for, if they are functions.
    ArrayRef<Bound> functions;
    SmallVector<std::pair<StringRef, Flat>, 0> iterators;
    /// The size that `end` stands for in a subscript of a structure.
    std::optional<long> end;
    bool isInConnect = false;
    bool isInWhen = false;
    bool isInLoop = false;
    /// Whether it stands under a condition.
    bool isGuarded = false;
    /// See `attempt`.
    bool isTentative = false;
    bool needsValues = false;
  };

  Flattener(ClassTree &tree, Connections &connections);

  // In Flatten.cpp.
  FlatModel run(ArrayRef<Override> changes);
  /// Visits those that exist: not an `outer`, nor one that is left out.
  void forEachComponent(Instance &instance,
                        llvm::function_ref<void(Component &)> visit);
  void forEachElement(Component &structure,
                      llvm::function_ref<void(Instance &)> visit);
  /// Visits the instances in the model, each after those that it holds.
  void forEachInstance(Instance &instance,
                       llvm::function_ref<void(Instance &)> visit);

  // In Expressions.cpp.
  Flat flatten(const Expression &expression);
  /// As it reads in `scope`, outside any loop.
  Flat flattenIn(const Expression &expression, const Part &scope);
  Flat integer(long value, Position position);
  Flat make(Kind kind, Position position, StringRef text,
            ArrayRef<Flat> operands);
  Flat binary(StringRef symbol, const Flat &left, const Flat &right,
              Position position);
  /// `array[index + 1]`.
  Flat elementOf(const Flat &array, long index);
  /// Empty unless it is known before the simulation. Pins its parameters.
  std::optional<Known> evaluate(const Flat &flat,
                                Level latest = Level::Parameter);
  std::optional<bool> decide(const Flat &condition,
                             Level latest = Level::Parameter);
  Flat fail(Position position, const llvm::Twine &message);
  Position place(Position position) const {
    return context.scope->place(position);
  }

  // In Iteration.cpp.
  /// The range of `iterator`, which the subscripts in `uses` may imply.
  Flat flattenRange(StringRef iterator, const Expression &range,
                    ArrayRef<const Expression *> uses);
  /// Calls `body` with the iterator at each value. Returns false, and does
  /// nothing, if those are not known.
  bool forEachValue(StringRef iterator, const Flat &range,
                    llvm::function_ref<void()> body);

  // In Targets.cpp.
  /// The components that `reference` names. Sets `first` to the outermost.
  Target findTarget(const Expression &reference, Component **first = nullptr);
  Target targetOf(Component &component);
  /// For what is wrong unless a condition around it leaves it out.
  Target failSoftly(Position position, const llvm::Twine &message);
  Flat valueOf(const Target &target, Position position);

  // In References.cpp.
  Flat subscript(const Flat &array, ArrayRef<Flat> subscripts,
                 Position position);
  /// The value of a subscript of a dimension of this size.
  std::optional<Known> evaluateIndex(const Flat &index, long size);
  /// One scalar of a variable, by its number.
  Flat scalarOf(Component &variable, long index, Position position);

  // In Calls.cpp.
  Flat callFunction(Definition &function, Position position,
                    ArrayRef<Flat> arguments);
  /// The size of the output of an `equalityConstraint`.
  long numResidues(Definition &constraint);

  // In Builtins.cpp.
  Flat call(StringRef builtin, Position position, ArrayRef<Flat> arguments);

  // In Variables.cpp.
  bool isPresent(Component &component);
  ArrayRef<long> sizesOf(Component &component);
  Instance &elementOf(Component &structure, long index);
  /// The value that the modifications give; empty if none does.
  std::optional<Flat> bindingOf(Component &component);
  std::optional<Flat> attributeOf(Component &variable, StringRef name);
  /// Whether the model's surroundings may give it its value.
  bool isInput(const Component &variable) const;

  Context context;
  ClassTree &tree;
  Source &source;

private:
  /// A class of the flat model. A function has one for each set of functions
  /// that it is given as arguments.
  struct FlatClass {
    Definition *definition;
    std::vector<Bound> functions;
    std::optional<Class> syntax;
    bool isInProgress = false;
  };

  struct Change {
    StringRef value;
    bool isUsed = false;
  };

  /// One name of a reference, with the subscripts behind it.
  struct Link {
    const Expression *name;
    ArrayRef<const Expression *> subscripts;
  };

  /// Loops and conditions stay as they are where they can, so `general` goes
  /// first. If it meets what only their values can resolve, such as a subscript
  /// of components, `specific` takes over.
  template <typename General, typename Specific>
  auto attempt(General general, Specific specific) {
    // The outermost attempt answers for all, or the work would double with each
    // level.
    if (context.isTentative)
      return general();
    bool neededValues = std::exchange(context.needsValues, false);
    context.isTentative = true;
    auto result = general();
    context.isTentative = false;
    if (std::exchange(context.needsValues, neededValues) && !source.hasFailed())
      result = specific();
    return result;
  }

  // In Flatten.cpp.
  void addSections(Instance &instance, Class &model);
  void addVariables(Instance &instance, int holder, bool isPublic, Class &model,
                    Balance &balance);
  void addExperiment(Class &model);
  void addWhatIsUsed(const Class &model, Class &file);
  const Declaration *findDeclaration(StringRef name) override;

  // In Expressions.cpp.
  Flat flattenChain(const Expression &expression);
  Flat flattenIf(const Expression &expression, Level decided);
  Flat flattenOperands(const Expression &expression);
  Flat fieldOf(const Flat &record, StringRef field, Position position);

  // In Iteration.cpp.
  Flat withIterator(StringRef iterator, const Flat &range,
                    llvm::function_ref<Flat()> body);
  /// The array of its values, or else their reduction by that function.
  Flat flattenComprehension(const Expression &comprehension,
                            StringRef reduction);

  // In Targets.cpp.
  Target enter(Member &member, const Link &link);
  Target pick(Component &structure, const Link &link, size_t dimension,
              long offset);
  Target descend(const Target &owner, const Link &link);
  Target follow(Member &first, ArrayRef<Link> links);
  Flat valueOfRecord(Instance &record, Position position);

  // In References.cpp.
  static const Expression *splitReference(const Expression &reference,
                                          SmallVectorImpl<Link> &links);
  Flat flattenReference(const Expression &reference);
  Flat flattenAssigned(const Expression &reference);
  Flat applyLinks(Flat value, ArrayRef<const Expression *> subscripts,
                  ArrayRef<Link> links);
  SmallVector<Flat, 0>
  flattenSubscripts(ArrayRef<const Expression *> subscripts);
  Member *skipClasses(Member *member, ArrayRef<Link> &links);
  Flat flattenClassAsValue(Definition &definition, ArrayRef<Link> links);
  Flat nameOf(Component &variable, Position position);

  // In Calls.cpp.
  Flat flattenCall(const Expression &call);
  Definition *findCallee(const Expression &name);
  FunctionValue flattenFunctionValue(const Expression &argument);
  std::vector<Member *> argumentsOf(Definition &function,
                                    Declaration::Causality causality);
  std::vector<Bound> flattenArguments(const Expression &call,
                                      const FunctionValue &callee);
  Flat callWith(Definition &function, Position position,
                ArrayRef<Bound> arguments);

  // In Externals.cpp.
  /// The absolute path for a URI or a file's name.
  StringRef pathOf(StringRef uri, Position position);
  std::optional<Flat> loadResource(Definition &function,
                                   ArrayRef<Bound> arguments,
                                   Position position);
  void flattenExternal(const Part &part, Class &result);

  // In Builtins.cpp.
  std::optional<Flat> flattenBuiltin(const Expression &call, StringRef name);
  std::optional<Flat> flattenSize(const Expression &call);

  // In Overloading.cpp.
  std::vector<Definition *> findOverloads(Definition *type, StringRef symbol);
  bool accepts(Definition &function, ArrayRef<Flat> arguments,
               bool ignoresRanks);
  std::optional<Flat> callOverload(ArrayRef<Definition *> candidates,
                                   ArrayRef<Flat> arguments, Position position,
                                   bool ignoresRanks = false);
  std::optional<Flat> constructOverloaded(Definition &record,
                                          const Expression &call);
  std::optional<Flat> construct(Definition &record, const Flat &value,
                                Position position);
  std::optional<Flat> applyOverloaded(StringRef symbol, const Flat &left,
                                      const Flat &right, Position position,
                                      bool ignoresRanks);
  Flat applyToRecords(StringRef symbol, const Flat &left, const Flat &right,
                      Position position);
  Flat multiplyRecords(const Flat &left, const Flat &right, Position position);
  Flat sumRecords(const Flat &array, Position position);

  // In Variables.cpp.
  Flat valueOf(const Layer &layer, const Expression &value);
  Flat flattenDimension(const Dimension &dimension);
  void checkAttributes(Component &variable);
  Declaration declare(Component &variable, bool isShapeOnly);

  // In FlatClasses.cpp.
  const Class *findClass(StringRef name) override;
  StringRef nameOf(Definition &given, std::vector<Bound> functions = {});
  StringRef typeNameOf(Definition &type);
  std::vector<Modification> modifiedFields(Component &record);
  Declaration declareLocal(Component &variable);
  void declareBound(StringRef prefix, const FunctionValue &value,
                    FunctionValue &inside, Class &function);
  void flattenFunction(FlatClass &flat, Class &result);
  void flattenAnnotation(const Part &part, Class &result);

  // In Clauses.cpp.
  void flatten(ArrayRef<Clause> clauses, bool isAlgorithm,
               std::vector<Clause> &result);
  std::vector<Clause> flattenBranches(const Clause &clause, bool isAlgorithm,
                                      Level decided);
  std::vector<Clause> flattenLoop(const Clause &loop, bool isAlgorithm);
  Clause flattenEquality(const Clause &clause);

  Connections &connections;
  Evaluator evaluator;
  /// The variables that have been named so far.
  llvm::StringMap<Component *> variables;
  /// Whether one of those lies outside the model.
  bool readsPackages = false;
  /// Those that the evaluator has been given.
  std::deque<Declaration> supplied;
  llvm::StringMap<FlatClass> classes;
  /// By a class's identity, and the functions that it is given.
  llvm::StringMap<StringRef> classNames;
  DenseMap<std::pair<const Expression *, const Part *>, Flat> sharedValues;
  DenseMap<const Instance *, Flat> wholeRecords;
  llvm::StringMap<Change> overrides;
  /// That values fit the arrays of components that they modify.
  std::vector<Clause> sizeChecks;
  SmallVector<Flat> resources;
};

bool isBuiltinFunction(StringRef name);

/// Calls `visit` with each expression that stands directly in the clauses.
void forEachExpression(ArrayRef<Clause> clauses,
                       llvm::function_ref<void(const Expression &)> visit);

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_FLATTEN_FLATTENER_H
