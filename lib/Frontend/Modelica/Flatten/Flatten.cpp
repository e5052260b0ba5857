//===- Flatten.cpp - From classes and components to one flat model --------===//

#include "Connections.h"
#include "Flattener.h"

#include "llvm/ADT/StringSet.h"

using namespace dae;
using namespace dae::modelica;

static constexpr size_t maxOpenConnectors = 5;

Flattener::Flattener(ClassTree &tree, Connections &connections)
    : tree(tree), source(tree.source), connections(connections),
      evaluator(tree.source, *this) {}

const Declaration *Flattener::findDeclaration(StringRef name) {
  Component *variable = variables.lookup(name);
  if (!variable)
    return nullptr;
  Declaration declaration = declare(*variable, /*isShapeOnly=*/true);
  return &supplied.emplace_back(std::move(declaration));
}

void Flattener::forEachElement(Component &structure,
                               llvm::function_ref<void(Instance &)> visit) {
  for (long k = 0, count = llvm::product_of(sizesOf(structure));
       k < count && !source.hasFailed(); ++k)
    visit(elementOf(structure, k));
}

void Flattener::forEachComponent(Instance &instance,
                                 llvm::function_ref<void(Component &)> visit) {
  // Visiting may add components: a missing `inner`, or the member of a bus.
  for (size_t k = 0; k < instance.components.size() && !source.hasFailed();
       ++k) {
    Member &member = *instance.components[k];
    Component &component = tree.componentOf(member);
    if (!isPresent(component) || !connections.isInUse(component))
      continue;
    if (member.isOuter)
      tree.innerOf(&member);
    if (!member.isOuter || member.isInner)
      visit(component);
  }
}

void Flattener::forEachInstance(Instance &instance,
                                llvm::function_ref<void(Instance &)> visit) {
  forEachComponent(instance, [&](Component &component) {
    if (!component.isVariable())
      forEachElement(component, [&](Instance &element) {
        forEachInstance(element, visit);
      });
  });
  if (!source.hasFailed())
    visit(instance);
}

/// `instance` is `holder`, or one of its connectors or records.
void Flattener::addVariables(Instance &instance, int holder, bool isPublic,
                             Class &model, Balance &balance) {
  balance.instances[instance.prefix.drop_back(!instance.prefix.empty())] =
      holder;
  int parent = balance.holders[holder].parent;
  if (connections.isEntangled(instance))
    balance.holders[holder].isEntangled = balance.holders[parent].isEntangled =
        true;
  forEachComponent(instance, [&](Component &component) {
    bool isVisible = isPublic && !component.member->isProtected;
    if (component.isVariable()) {
      bool isBound =
          model.declarations
              .emplace_back(declare(component, /*isShapeOnly=*/false))
              .modification.value;
      bool isSupplied = isVisible && !isBound &&
                        component.causality == Declaration::Causality::Input;
      balance.variables[component.name] =
          isSupplied || component.transport == Declaration::Transport::Flow
              ? parent
              : holder;
      if (isSupplied && holder != 0 && !component.isTimeInvariant() &&
          connections.isOpen(component))
        balance.holders[parent].openInputs.emplace_back(
            component.name, balance.holders[holder].position);
      auto &open = balance.openConnectors;
      Position position = balance.holders[holder].position;
      StringRef connector = instance.prefix.drop_back(!instance.prefix.empty());
      if (component.transport == Declaration::Transport::Flow && isVisible &&
          holder != 0 && open.size() < maxOpenConnectors &&
          !source.originOf(position).isForeign &&
          connections.isOpen(component) &&
          (open.empty() || open.back().first != connector))
        open.emplace_back(connector, position);
      return;
    }
    forEachElement(component, [&](Instance &element) {
      if (component.type->isRecord() || component.type->isConnector())
        return addVariables(element, holder, isVisible, model, balance);
      balance.holders.push_back({element.prefix.drop_back(),
                                 component.type->name, component.position,
                                 holder});
      addVariables(element, static_cast<int>(balance.holders.size()) - 1,
                   /*isPublic=*/true, model, balance);
    });
  });
}

void Flattener::addSections(Instance &instance, Class &model) {
  for (const Part *part : instance.distinctParts()) {
    llvm::SaveAndRestore inside(context, {part});
    const Class &syntax = *part->syntax;
    flatten(syntax.equations, /*isAlgorithm=*/false, model.equations);
    flatten(syntax.initialEquations, /*isAlgorithm=*/false,
            model.initialEquations);
    flatten(syntax.parameterEquations, /*isAlgorithm=*/false,
            model.parameterEquations);
    for (const Algorithm &algorithm : syntax.algorithms)
      flatten(algorithm.statements, /*isAlgorithm=*/true,
              model.algorithms
                  .emplace_back(
                      Algorithm{place(algorithm.position), algorithm.isInitial})
                  .statements);
  }
}

/// The model's own experiment, or else that of a base.
void Flattener::addExperiment(Class &model) {
  for (const Part *part : tree.model->parts) {
    const Modification *experiment =
        findModification(part->syntax->annotation, "experiment");
    if (!experiment)
      continue;
    Modification &result = model.annotation.emplace_back(
        Modification{experiment->position, experiment->name});
    for (const Modification &setting : experiment->nested)
      if (setting.value &&
          llvm::is_contained({"StartTime", "StopTime", "Interval", "Tolerance"},
                             setting.name))
        result.nested.push_back({setting.position,
                                 setting.name,
                                 {},
                                 flattenIn(*setting.value, *part).expression});
    return;
  }
}

/// Adds the classes and the constants of packages that the model reaches.
void Flattener::addWhatIsUsed(const Class &model, Class &file) {
  if (classes.empty() && !readsPackages)
    return;
  llvm::StringSet<> names;
  DenseSet<const Expression *> seen;
  SmallVector<StringRef> pendingNames;
  auto reach = [&](StringRef name) {
    const Component *variable = variables.lookup(name);
    if (((variable && !variable->member->owner->isInModel) ||
         classes.contains(name)) &&
        names.insert(name).second)
      pendingNames.push_back(name);
  };
  auto scan = [&](const Expression &root) {
    for (SmallVector<const Expression *> pending{&root}; !pending.empty();) {
      const Expression *next = pending.pop_back_val();
      if (next && next->isName())
        reach(next->text);
      else if (next && !next->operands.empty() && seen.insert(next).second)
        llvm::append_range(pending, next->operands);
    }
  };
  auto scanDeclaration = [&](const Declaration &declaration) {
    reach(declaration.type);
    for (const Expression *size : declaration.dimensions)
      scan(*size);
    for (const Modification &given :
         llvm::concat<const Modification>(ArrayRef(declaration.modification),
                                          declaration.modification.nested))
      if (given.value)
        scan(*given.value);
  };
  std::function<void(const Class &)> scanClass = [&](const Class &definition) {
    llvm::for_each(definition.declarations, scanDeclaration);
    llvm::for_each(definition.classes, scanClass);
    for (ArrayRef<Clause> section :
         {ArrayRef(definition.equations), ArrayRef(definition.initialEquations),
          ArrayRef(definition.parameterEquations)})
      forEachExpression(section, scan);
    for (const Algorithm &algorithm : definition.algorithms)
      forEachExpression(algorithm.statements, scan);
    for (const Modification &setting : definition.annotation)
      scanDeclaration({.modification = setting});
    if (definition.external)
      scan(*definition.external);
  };
  scanClass(model);
  while (!pendingNames.empty() && !source.hasFailed()) {
    StringRef name = pendingNames.pop_back_val();
    if (const Class *definition = findClass(name))
      scanClass(file.classes.emplace_back(*definition));
    if (Component *constant = variables.lookup(name);
        constant && !constant->member->owner->isInModel)
      scanDeclaration(file.declarations.emplace_back(
          declare(*constant, /*isShapeOnly=*/false)));
  }
}

FlatModel Flattener::run(ArrayRef<Override> changes) {
  for (const Override &change : changes)
    overrides[change.name] = {source.save(change.value)};
  const Definition &definition = *tree.model->definition;
  StringRef name = definition.name.substr(definition.name.rfind('.') + 1);
  if (definition.name.ends_with(definition.body->name))
    name = definition.body->name;
  Class model{.kind = Class::Kind::Model,
              .position = definition.position,
              .name = name};
  FlatModel result{{.kind = Class::Kind::Package,
                    .position = definition.position,
                    .name = name}};

  connections.collect(*this);
  result.balance.holders.push_back({"", name, model.position, 0});
  model.declarations.reserve(tree.model->components.size());
  model.equations.reserve(definition.body->equations.size());
  result.balance.variables.reserve(tree.model->components.size());
  addVariables(*tree.model, 0, /*isPublic=*/true, model, result.balance);
  forEachInstance(*tree.model,
                  [&](Instance &instance) { addSections(instance, model); });
  connections.addEquations(model.equations);
  addExperiment(model);
  llvm::append_range(model.equations, std::exchange(sizeChecks, {}));
  addWhatIsUsed(model, result.file);
  if (!resources.empty())
    model.annotation.push_back(
        {model.position,
         "__daec_resources",
         {},
         make(Kind::Array, model.position, "", resources).expression});

  llvm::StringSet<> structural = evaluator.pinnedParameters();
  for (Declaration &declaration : model.declarations)
    declaration.isStructural |=
        structural.contains(declaration.modification.name);
  for (const Override &change : changes)
    if (!overrides[change.name].isUsed)
      result.unusedOverrides.push_back(change);
  result.file.classes.push_back(std::move(model));
  return result;
}

FlatModel modelica::flatten(Source &source, const Class *file, bool isStrict,
                            const ImportOptions &options) {
  Libraries libraries(source, options);
  if (file)
    libraries.adopt(*file, source.originOf({}).file);
  ClassTree tree(source, libraries, isStrict);
  if (!tree.instantiateModel(file, options.model))
    return {};
  Connections connections;
  return Flattener(tree, connections).run(options.overrides);
}
