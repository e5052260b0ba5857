//===- ClassTree.h - Lookup and instantiation on demand ------*- C++ -*-===//

#ifndef DAE_LIB_FRONTEND_MODELICA_FLATTEN_CLASSTREE_H
#define DAE_LIB_FRONTEND_MODELICA_FLATTEN_CLASSTREE_H

#include "Instances.h"
#include "Libraries.h"

#include "llvm/ADT/DenseSet.h"

namespace dae::modelica {

/// Evaluates nothing, so it knows neither sizes nor conditions. After an error,
/// a class is `Real` and a member is null.
class ClassTree {
public:
  /// Counts a level of recursion while it lives, and refuses too many.
  class Nesting {
  public:
    Nesting(ClassTree &tree, Position position);
    ~Nesting() { --tree.depth; }

  private:
    ClassTree &tree;
  };

  /// The result of looking up a simple name.
  struct Found {
    Member *member = nullptr;
    /// Whether the search has left the class in which it began.
    bool isOutside = false;
  };

  /// Unless it `isStrict`, the rules on a class's form give warnings alone.
  ClassTree(Source &source, Libraries &libraries, bool isStrict);

  // In Lookup.cpp.
  /// Instantiates the class `name`, or else the last model of `file`.
  Instance *instantiateModel(const Class *file, StringRef name);
  Found findName(const Expression &name, const Part &scope);
  /// Any member, protected or not.
  Member *findMember(Instance &instance, StringRef name);
  /// A member that may be named from outside; an error if there is none.
  Member *selectMember(Instance &instance, StringRef name, Position position);
  /// The same, for a class in front of the dot.
  Member *selectInClass(Definition &owner, StringRef name, Position position);
  /// The class that a dotted name stands for.
  Definition &findClass(const Expression &name, const Part &scope);
  void failUndeclared(const Expression &name, const Part &scope);
  /// The `inner` element if `member` is `outer`, and otherwise itself.
  Member *innerOf(Member *member);

  // In Definitions.cpp.
  Definition &define(Member &member);
  Component &componentOf(Member &member);
  Definition &builtin(Sort sort) {
    return *builtins[static_cast<size_t>(sort)];
  }

  // In Instantiation.cpp.
  /// The class without any component's modifications.
  Instance &scopeOf(Definition &definition);
  /// One element of `component`, whose name ends in `subscripts`.
  Instance &instantiate(Component &component, StringRef subscripts,
                        Layers layers);
  /// Gives an expandable connector another member.
  Component &addComponent(Instance &connector, StringRef name, Definition &type,
                          Position position);
  /// An expandable connector without members.
  Definition &emptyConnector();

  // In Legality.cpp.
  mlir::InFlightDiagnostic illegal(Position position);

  Source &source;
  Libraries &libraries;
  const bool isStrict;
  /// Null until the model is found.
  Instance *model = nullptr;

private:
  // In Lookup.cpp.
  Member *findInPart(const Part &part, StringRef name, bool ownOnly);
  Member *findImported(const Part &part, StringRef name);
  Member *findTopLevel(StringRef name);
  Found findName(const Expression &name, const Part &scope, bool isBase);
  Member *findPath(const Expression &path, const Part &scope, bool isBase);
  Member *addMissingInner(Member &outer);
  const Part &scopeOfFile(const Class &file);
  Member *findModel(const Class *file, StringRef name);

  // In Definitions.cpp.
  void addBuiltins();
  Definition &define(Member &member, size_t firstLayer);
  void defineShort(Definition &result, const Layer &layer, const Layers &before,
                   const Layers &after);
  void derivePrimitive(Definition &result);
  Layers layersInForce(ArrayRef<Layer> layers, size_t &declaredAt);
  void qualify(Component &component);

  // In Instantiation.cpp.
  Instance &newInstance(Definition &definition, StringRef prefix,
                        Instance *parent);
  void expand(Instance &instance, Layers layers);
  void addPart(Instance &instance, Definition &definition, Layers layers,
               const Part *derived, bool isProtected);
  void addBase(Part &part, Definition &base, const Modification &modification,
               Layers layers, bool isProtected);
  Member *addElement(const Part &part, Layer declaration, StringRef name,
                     ArrayRef<Layer> layers, bool isProtected);

  // In Legality.cpp.
  void checkForm(const Class &syntax);
  void checkModification(const Modification &modification, const Part &scope);
  void checkBase(const Part &part, Definition &base, Position position);
  void checkModified(Instance &instance, const Layer &layer,
                     bool maySeeProtected);
  void checkLayers(const Member &member);
  void checkComponent(const Component &component);

  // In Subtypes.cpp.
  void checkReplacements(Member &member, Definition &actual);
  void checkInner(Member &outer, Member &inner);
  std::string whyNoSubtype(Definition &actual, Definition &wanted, int levels);

  std::deque<Instance> instances;
  std::deque<Part> parts;
  std::deque<Member> members;
  std::deque<Definition> definitions;
  std::deque<Component> components;
  std::deque<Class> madeClasses;
  std::deque<Declaration> madeDeclarations;
  std::array<Definition *, static_cast<size_t>(Sort::Enumeration)> builtins{};
  /// Holds the top-level classes.
  Part *top = nullptr;
  Instance predefined;
  DenseSet<const Class *> checkedForms;
  /// The `inner` components that no declaration gave.
  llvm::StringMap<Member *> addedInners;
  int depth = 0;
};

/// The keyword of a class, with an article: "a model".
StringRef describe(Class::Restriction restriction);

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_FLATTEN_CLASSTREE_H
