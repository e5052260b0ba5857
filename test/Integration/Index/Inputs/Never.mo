model Never
  Real x(start = 0, fixed = true), y(start = -1, stateSelect = StateSelect.never);
  Real vx(start = 5, fixed = true), vy(stateSelect = StateSelect.never), tension;
  Real energy = (vx^2 + vy^2)/2 + 9.81*y;
equation
  der(x) = vx;
  der(y) = vy;
  der(vx) = -tension*x;
  der(vy) = -tension*y - 9.81;
  x^2 + y^2 = 1;
  annotation(experiment(StopTime = 3, Tolerance = 1e-10));
end Never;
