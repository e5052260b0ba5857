//===- Instances.h - Classes with their modifications in place --*- C++ -*-===//
//
// Chapters 4, 5 and 7 of the Modelica specification. Nothing is merged ahead of
// time. An element keeps the list of *layers* that reach it, and the first
// layer with an answer decides. In
//
//   model A  Real x(start = 1);  end A;
//   model B  A a(x = 2);         end B;
//
// the member `x` of the instance `a` has two layers: `x = 2`, in the scope of
// B, and its declaration, in the scope of A.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_LIB_FRONTEND_MODELICA_FLATTEN_INSTANCES_H
#define DAE_LIB_FRONTEND_MODELICA_FLATTEN_INSTANCES_H

#include "../Syntax/Syntax.h"

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/SmallVector.h"

#include <optional>

namespace dae::modelica {

using llvm::SmallVectorImpl;

struct Component;
struct Definition;
struct Instance;
struct Part;

/// Picks an element or a field from the value that a modification gives to a
/// whole array or record.
struct Step {
  /// Empty for an element.
  StringRef field;
  /// The element counts from zero.
  long index = 0;
  long size = 0;
  Definition *record = nullptr;
};

/// A declaration, a redeclaration or a modification of one element.
struct Layer {
  bool declares() const { return component || definition; }
  const Prefixes &prefixes() const {
    return component ? component->prefixes : definition->prefixes;
  }
  Position position() const {
    return definition ? definition->position : modification->position;
  }

  /// Null for a class that is declared.
  const Modification *modification;
  /// Where its names are looked up.
  const Part *scope;
  const Declaration *component = nullptr;
  const Class *definition = nullptr;
  llvm::SmallVector<Step, 0> path;
  /// The last steps of `path`, which `each` takes back.
  unsigned numOwnSteps = 0;
  bool isFinal = false;
  /// Only the value counts: it is that of an enclosing record.
  bool isProjection = false;
  /// It reaches the element through a second base that has it too.
  bool isFromTwin = false;
};

/// The outermost first; it overrides the others.
using Layers = llvm::SmallVector<Layer, 1>;

struct Dimension {
  const Expression *size;
  const Part *scope;
};

/// A named element of an instance: a component or a class.
struct Member {
  /// The declaration in force, which is the outermost.
  const Layer &declaration() const {
    return *llvm::find_if(layers,
                          [](const Layer &layer) { return layer.declares(); });
  }
  bool isClass() const { return declaration().definition; }

  StringRef name;
  Instance *owner;
  Layers layers;
  /// The parts whose text declares it.
  llvm::SmallVector<const Part *, 1> declarers;
  /// How many of a part's layers have been searched for this name.
  size_t numLayersSeen = 0;
  bool isProtected = false;
  bool isInner = false;
  bool isOuter = false;
  bool isInProgress = false;
  /// One of these is set when it is first needed.
  Definition *definition = nullptr;
  Component *component = nullptr;
  /// What an `outer` stands for, once that is known.
  Member *inner = nullptr;
};

/// The text of one class within an instance: its own, or that of a base.
struct Part {
  /// `at`, as a place in this instance.
  Position place(Position at) const {
    return {at.line, at.column, origin ? origin : at.origin};
  }

  const Class *syntax;
  Instance *instance;
  /// Where `syntax` is written.
  const Part *enclosing;
  /// The part that extends this one.
  const Part *derived = nullptr;
  /// Zero unless the instance is a component.
  unsigned origin = 0;
};

/// What a value is, as far as flattening needs to know.
enum class Sort : uint8_t {
  Unknown,
  Real,
  Integer,
  Boolean,
  String,
  Clock,
  Enumeration,
  ExternalObject,
  Structure
};

/// A class, with its short definitions followed to their end.
struct Definition {
  using Restriction = Class::Restriction;

  bool isStructure() const { return sort == Sort::Structure; }
  bool isFunction() const {
    return restriction == Restriction::Function ||
           restriction == Restriction::OperatorFunction;
  }
  bool isConnector() const {
    return restriction == Restriction::Connector || isExpandable();
  }
  bool isExpandable() const {
    return restriction == Restriction::ExpandableConnector;
  }
  bool isRecord() const {
    return restriction == Restriction::Record ||
           restriction == Restriction::OperatorRecord;
  }

  /// In full, with dots.
  StringRef name;
  Position position;
  Sort sort = Sort::Structure;
  Restriction restriction = Restriction::Class;
  Declaration::Causality causality = Declaration::Causality::None;
  bool isPartial = false;
  /// The long definition at the end, and where it is written. A built-in type
  /// has none.
  const Class *body = nullptr;
  const Part *enclosing = nullptr;
  /// For `model extends M`, the M that it extends.
  Definition *extended = nullptr;
  const Class *enumeration = nullptr;
  /// From the short definitions and the modifications of the class itself.
  Layers layers;
  llvm::SmallVector<Dimension, 0> dimensions;
  /// The class that this is only another name for, or else itself.
  Definition *original = this;
  /// The class as a package, a function or a type; see `ClassTree::scopeOf`.
  Instance *scope = nullptr;
};

/// The prefixes that a component hands down to its parts.
struct Qualities {
  Declaration::Variability variability = Declaration::Variability::Continuous;
  Declaration::Causality causality = Declaration::Causality::None;
  Declaration::Transport transport = Declaration::Transport::None;
};

/// A class with its bases and modifications: the model, one element of a
/// component, or a class in which names are looked up.
struct Instance {
  /// The bases first. One that is inherited twice counts once.
  llvm::SmallVector<const Part *, 2> distinctParts() const {
    llvm::SmallVector<const Part *, 2> result;
    for (const Part *part : llvm::reverse(parts))
      if (llvm::none_of(result, [&](const Part *known) {
            return known->syntax == part->syntax;
          }))
        result.push_back(part);
    return result;
  }

  /// In front of the names of its members, with the dot.
  StringRef prefix;
  Definition *definition = nullptr;
  /// Null for the model and for a class.
  Component *component = nullptr;
  Instance *parent = nullptr;
  /// Whether it is the model or lies in it, and so may have variables.
  bool isInModel = false;
  llvm::DenseMap<StringRef, Member *> members{};
  /// In the order of their declarations.
  std::vector<Member *> components;
  /// The class's own first.
  llvm::SmallVector<Part *, 2> parts;
  Layers layers;
  /// For a class that extends a built-in type, that base with all its layers.
  Definition *primitive = nullptr;
};

/// A declared component. It is a *variable* unless its type is a structure.
struct Component : Qualities {
  bool isVariable() const { return !type->isStructure(); }
  /// Whether its value is fixed before the simulation.
  bool isTimeInvariant() const {
    return variability >= Declaration::Variability::Parameter;
  }

  /// In the flat model.
  StringRef name;
  Position position;
  Member *member = nullptr;
  const Declaration *syntax = nullptr;
  Definition *type = nullptr;
  Layers layers;
  llvm::SmallVector<Dimension, 0> dimensions;
  Dimension condition{};

  // Set when they are first needed.
  std::optional<bool> isPresent;
  std::optional<llvm::SmallVector<long, 2>> sizes;
  bool isBeingSized = false;
  /// Of a structure, row by row.
  std::vector<Instance *> elements;
};

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_FLATTEN_INSTANCES_H
