model VanDerPol "A stiff relaxation oscillator, over six periods"
  parameter Real mu = 1000;
  Real y[2](start = {2, 0}, each fixed = true);
equation
  der(y[1]) = y[2];
  der(y[2]) = mu*(1 - y[1]^2)*y[2] - y[1];
  annotation(experiment(StopTime = 10000));
end VanDerPol;
