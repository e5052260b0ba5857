model Pleiades "Seven stars in a plane, where star k has the mass k"
  Real x[7](start = {3, 3, -1, -3, 2, -2, 2}, each fixed = true);
  Real y[7](start = {3, -3, 2, 0, 0, -4, 4}, each fixed = true);
  Real u[7](start = {0, 0, 0, 0, 0, 1.75, -1.5}, each fixed = true);
  Real v[7](start = {0, 0, 0, -1.25, 1, 0, 0}, each fixed = true);
protected
  Real square[7, 7], pull[7, 7];
equation
  for i in 1:7, j in 1:7 loop
    square[i, j] = if j > i then (x[j] - x[i])^2 + (y[j] - y[i])^2 else 0;
    pull[i, j] = if j > i then 1/(square[i, j]*sqrt(square[i, j])) elseif j < i then pull[j, i] else 0;
  end for;
  der(x) = u;
  der(y) = v;
  for i in 1:7 loop
    der(u[i]) = sum(j*pull[i, j]*(x[j] - x[i]) for j in 1:7);
    der(v[i]) = sum(j*pull[i, j]*(y[j] - y[i]) for j in 1:7);
  end for;
  annotation(experiment(StopTime = 3));
end Pleiades;
