// A circuit from components that this file defines, so it needs no library.
connector Pin
  Real v(unit = "V");
  flow Real i(unit = "A");
end Pin;

partial model TwoPin
  Pin p, n;
  Real v(unit = "V") = p.v - n.v;
  Real i(unit = "A") = p.i;
equation
  p.i + n.i = 0;
end TwoPin;

model Resistor
  extends TwoPin;
  parameter Real R(unit = "Ohm");
equation
  v = R*i;
end Resistor;

model Capacitor
  extends TwoPin;
  parameter Real C(unit = "F");
equation
  C*der(v) = i;
end Capacitor;

model Battery
  extends TwoPin;
  parameter Real V(unit = "V");
equation
  v = V;
end Battery;

model Ground
  Pin p;
equation
  p.v = 0;
end Ground;

model Circuit "Two capacitors in parallel have one state between them"
  Battery battery(V = 9);
  Resistor resistor(R = 100);
  Capacitor small(C = 1e-3, v(start = 0, fixed = true));
  Capacitor large(C = 4e-3);
  Ground ground;
equation
  connect(battery.p, resistor.p);
  connect(resistor.n, small.p);
  connect(small.p, large.p);
  connect(small.n, large.n);
  connect(large.n, battery.n);
  connect(battery.n, ground.p);
  annotation(experiment(StopTime = 2));
end Circuit;
