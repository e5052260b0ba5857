// Two equations hold the same derivatives, which hides the constraint z = 1.
// The structure suggests three degrees of freedom; there is one.
model SharedDerivatives
  Real x(start = 0, fixed = true), y, z;
equation
  der(x) + der(y) + z = 1 + cos(time);
  der(x) + der(y) = cos(time);
  der(z) + y = time;
end SharedDerivatives;
