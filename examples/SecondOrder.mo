// Example 1.1 of Scholz, "A derivative array approach for linear second order
// differential-algebraic systems" (2011).
model SecondOrder
  input Real f1, f2, f3;
  Real x1, x2, x3;
equation
  time*der(der(x1)) + der(x1) + x1 = f1;
  der(der(x2)) + der(der(x3)) + x2 = f2;
  time*der(der(x2)) + time*der(der(x3)) + (1 + time)*x2 + x3 = f3;
  annotation(experiment(StartTime = 1, StopTime = 2));
end SecondOrder;
