//===- Interfaces.td - Op interfaces of the dae dialect -------------------===//

#ifndef DAE_DIALECT_INTERFACES_TD
#define DAE_DIALECT_INTERFACES_TD

include "mlir/IR/OpBase.td"

def ExpressionOpInterface : OpInterface<"ExpressionOpInterface"> {
  let cppNamespace = "::dae";
  let description = [{
    A pure function of its operands. Its opcode selects the rules by which it
    is folded, evaluated and differentiated.
  }];
  let methods = [
    InterfaceMethod<"Returns the function that the op computes.", "::dae::Opcode", "getOpcode">,
    InterfaceMethod<[{
      Builds the partial derivative with respect to the real operand `index`.
    }], "::mlir::Value", "buildPartial",
      (ins "::dae::ExpressionBuilder &":$builder, "unsigned":$index), [{}], [{
      return ::dae::detail::buildPartial(builder, $_op.getOpcode(), $_op, index);
    }]>
  ];
}

def NamedOpInterface : OpInterface<"NamedOpInterface"> {
  let cppNamespace = "::dae";
  let description = [{ The declaration of a quantity that the user knows by name. }];
  let methods = [
    InterfaceMethod<"Returns the name.", "::mlir::StringAttr", "getNameAttr">
  ];
}

#endif // DAE_DIALECT_INTERFACES_TD
