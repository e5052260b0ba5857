// A point mass on a rod, in Cartesian coordinates: index 3.
model Pendulum
  parameter Real g = 9.81;
  Real x(start = 0.5, fixed = true);
  Real y(start = -0.9);
  Real force;
initial equation
  der(x) = 0;
equation
  der(der(x)) = -force*x;
  der(der(y)) = -force*y - g;
  x^2 + y^2 = 1;
  annotation(experiment(StopTime = 10, Tolerance = 1e-9));
end Pendulum;
