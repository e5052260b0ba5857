model Heat "A cube of cells with a cubic loss, heated on one face"
  parameter Integer n = 20;
  parameter Real rate = (n + 1)^2/100;
  Real T[n, n, n](each start = 0, each fixed = true);
equation
  for i in 1:n, j in 1:n, k in 1:n loop
    der(T[i, j, k]) = -T[i, j, k]^3 + rate*(-6*T[i, j, k]
      + (if i > 1 then T[i - 1, j, k] else 1) + (if i < n then T[i + 1, j, k] else 0)
      + (if j > 1 then T[i, j - 1, k] else 0) + (if j < n then T[i, j + 1, k] else 0)
      + (if k > 1 then T[i, j, k - 1] else 0) + (if k < n then T[i, j, k + 1] else 0));
  end for;
  annotation(experiment(StopTime = 10));
end Heat;
